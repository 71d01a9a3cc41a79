// The list of names that opens at the caret while a word is typed, or on Ctrl-Space.

/** @import { Channel } from "../server.js" */
/** @import { Editor } from "./editor.js" */

import { element } from "../dom.js";
import { placeBeside } from "./hover.js";

/** @typedef {{ name: string, kind: string, type: string | null }} Offer */

/** A shorter word opens the list only on request, since most variables are that short. */
const SHORTEST_WORD = 2;

export class Completion {
  /** @type {Offer[]} */
  #offers = [];
  #chosen = 0;
  #editor;
  #channel;
  #list;

  /**
   * @param {Editor} editor
   * @param {Channel} channel
   * @param {HTMLElement} list
   */
  constructor(editor, channel, list) {
    this.#editor = editor;
    this.#channel = channel;
    this.#list = list;
    editor.addEventListener("typed", () => this.#open(false));
    for (const name of ["edit", "open", "caret"]) editor.addEventListener(name, () => this.#close());
    for (const name of ["blur", "wheel"]) editor.root.addEventListener(name, () => this.#close(), { passive: true });
    // It sees each key before the editor does.
    editor.root.addEventListener("keydown", (event) => this.#keyDown(event), { capture: true });
    list.onmousedown = (event) => event.preventDefault();
  }

  /** What has been typed of the word at the caret. */
  #word() {
    const caret = this.#editor.selection[0];
    return this.#editor.text.slice(Math.max(caret - 200, 0), caret).match(/[\p{L}\p{N}_']*$/u)?.[0] ?? "";
  }

  /** @param {boolean} isRequested */
  async #open(isRequested) {
    const [editor, word] = [this.#editor, this.#word()];
    const offset = editor.selection[0];
    const followsDot = editor.text[offset - word.length - 1] === ".";
    if (!isRequested && (editor.isInProse(offset) || (word.length < SHORTEST_WORD && !followsDot))) return;
    /** @type {Offer[]} */
    let offers = (await this.#channel.ask("complete", { offset }))?.result ?? [];
    // The dot of `forall a.` should open nothing.
    if (!isRequested && word.length < SHORTEST_WORD) offers = offers.filter(({ kind }) => kind === "Field");
    // After a whole name, Enter must start a new line.
    if (offers.length === 0 || (!isRequested && offers.some(({ name }) => name === word))) return;
    this.#offers = offers;
    this.#list.replaceChildren(...offers.map((offer, n) => this.#drawOffer(offer, n)));
    placeBeside(this.#list, editor.code.caretBox(offset - word.length), "below");
    this.#choose(0);
  }

  /**
   * @param {Offer} offer
   * @param {number} position
   */
  #drawOffer({ name, kind, type }, position) {
    const row = element("li", "", element("span", kind, name), element("span", "faint", type ? ` : ${type}` : ""));
    [row.id, row.role] = [`offer-${position}`, "option"];
    row.onclick = () => this.#accept(name);
    return row;
  }

  #close() {
    this.#channel.cancel();
    this.#list.hidden = true;
    this.#editor.root.removeAttribute("aria-activedescendant");
  }

  /** @param {number} position */
  #choose(position) {
    this.#chosen = (position + this.#offers.length) % this.#offers.length;
    const rows = [...this.#list.children];
    rows.forEach((row, n) => (row.ariaSelected = String(n === this.#chosen)));
    rows[this.#chosen].scrollIntoView({ block: "nearest" });
    this.#editor.root.setAttribute("aria-activedescendant", rows[this.#chosen].id);
  }

  /** @param {string} name */
  #accept(name) {
    const [from, to] = this.#editor.selection;
    this.#editor.edit([{ range: [from - this.#word().length, to], text: name }]);
    this.#close();
  }

  /** @param {KeyboardEvent} event */
  #keyDown(event) {
    if (event.key === " " && event.ctrlKey) void this.#open(true);
    else if (this.#list.hidden || event.isComposing) return;
    else if (event.key === "ArrowDown") this.#choose(this.#chosen + 1);
    else if (event.key === "ArrowUp") this.#choose(this.#chosen - 1);
    else if (event.key === "Enter" || event.key === "Tab") this.#accept(this.#offers[this.#chosen].name);
    else if (event.key === "Escape") this.#close();
    else return;
    event.preventDefault();
  }
}
