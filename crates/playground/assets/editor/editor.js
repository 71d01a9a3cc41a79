// The editor. It is an editable element and not a text area, so that a long type can take a row of its own.
//
// The text is kept here. Each edit that the browser announces is cancelled, made on the text, and drawn.
// Only an input method, such as a phone's keyboard, edits the element itself, which is then read back.

/** @import { Checked, Edit, Extent, Program } from "../server.js" */
/** @import { Snapshot } from "./history.js" */

import { Code, difference } from "../code.js";
import { Annotations } from "./annotations.js";
import { History } from "./history.js";
import { newLine, shift, stepBack } from "./indentation.js";

/** A type that an error has made stale goes this many milliseconds after the last check. */
const STALE_FOR = 2500;

/**
 * It sends the events "edit" for a change to the program, "open" for another program in its place, "typed"
 * after the edit that a keystroke makes, and "caret".
 */
export class Editor extends EventTarget {
  calculus = "";
  history = new History();
  #annotations = new Annotations();
  /** @type {Extent} */
  #selection = [0, 0];
  #isComposing = false;
  /** After Escape, Tab leaves the editor. */
  #letsTabLeave = false;
  /** @type {ReturnType<typeof setTimeout> | undefined} */
  #staleTimer;

  /** @param {HTMLElement} root */
  constructor(root) {
    super();
    this.root = root;
    this.code = new Code(root, "source");
    this.#draw("");
    root.addEventListener("beforeinput", (event) => this.#beforeInput(event));
    root.addEventListener("input", () => this.#isComposing || this.#readBack());
    root.addEventListener("compositionstart", () => this.#startComposing());
    root.addEventListener("compositionend", () => this.#readBack());
    root.addEventListener("keydown", (event) => this.#keyDown(event));
    root.addEventListener("dragstart", (event) => event.preventDefault());
    root.oncopy = root.oncut = (event) => this.#copy(event);
    document.addEventListener("selectionchange", () => {
      if (document.activeElement === root && !this.#isComposing && this.#readSelection()) this.#send("caret");
    });
  }

  get text() {
    return this.code.text;
  }

  /** @returns {Program} */
  get program() {
    return { calculus: this.calculus, text: this.text };
  }

  /** From its lower end to its upper. @returns {Extent} */
  get selection() {
    return [Math.min(...this.#selection), Math.max(...this.#selection)];
  }

  /**
   * Selects from an anchor to the caret, and scrolls there.
   * @param {Extent} selection
   */
  select(selection) {
    this.#selection = selection;
    this.root.focus({ preventScroll: true });
    this.#showSelection();
    this.code.reveal(selection[1], this.root);
  }

  /**
   * Puts another program in the editor, which can be undone.
   * @param {Program} program
   */
  open({ calculus, text }) {
    text = text.replace(/\r\n?/g, "\n");
    if (this.calculus && (calculus !== this.calculus || text !== this.text)) this.history.record(this.#snapshot(), 0, "");
    [this.calculus, this.#annotations, this.#selection] = [calculus, new Annotations(), [0, 0]];
    this.#draw(text);
    this.root.scrollTop = 0;
    this.#send("open");
  }

  /**
   * Makes `edits`, which are in order, as one entry of the history.
   * @param {Edit[]} edits
   * @param {{ kind?: string, selection?: Extent }} [how] The kind of keystroke, and what to select if not the end of the last edit.
   */
  edit(edits, { kind = "", selection } = {}) {
    let text = this.text;
    for (const edit of edits.toReversed()) {
      text = text.slice(0, edit.range[0]) + edit.text + text.slice(edit.range[1]);
      this.#annotations.follow(edit);
    }
    const caret = text.length - (this.text.length - edits[edits.length - 1].range[1]);
    const hasChanged = text !== this.text;
    if (hasChanged) this.history.record(this.#snapshot(), selection?.[1] ?? caret, kind);
    this.#selection = selection ?? [caret, caret];
    this.#draw(text);
    this.select(this.#selection);
    if (hasChanged) this.#send("edit");
    if (hasChanged && kind) this.#send("typed");
  }

  /**
   * Takes `text`, which differs only in its spaces, and keeps the caret at the same token.
   * @param {string} text
   */
  reformat(text) {
    const solidBefore = this.text.slice(0, this.#selection[1]).replace(/\s/g, "").length;
    const caret = ([...text.matchAll(/\S/g)][solidBefore - 1]?.index ?? -1) + 1;
    this.edit([this.#editTo(text)], { selection: [caret, caret] });
  }

  /** @param {"undo" | "redo"} direction */
  travel(direction) {
    const snapshot = this.history.travel(direction, this.#snapshot());
    if (!snapshot) return;
    const isOtherCalculus = snapshot.calculus !== this.calculus;
    this.#annotations.follow(this.#editTo(snapshot.text));
    [this.calculus, this.#selection] = [snapshot.calculus, snapshot.selection];
    this.#draw(snapshot.text);
    this.select(snapshot.selection);
    this.#send(isOtherCalculus ? "open" : "edit");
  }

  /**
   * Shows the colours and the types that the server gives the current text.
   * @param {Checked} checked
   */
  annotate(checked) {
    this.#annotations.update(checked, (offset) => this.code.lineOf(offset));
    this.#redraw();
    clearTimeout(this.#staleTimer);
    this.#staleTimer = setTimeout(() => {
      this.#annotations.dropStale();
      this.#redraw();
    }, STALE_FOR);
  }

  /**
   * Underlines its errors and warnings.
   * @param {Checked} checked
   */
  underline(checked) {
    this.#annotations.underline(checked);
    this.#redraw();
  }

  /**
   * Whether the character before `offset` is in a comment or a string.
   * @param {number} offset
   */
  isInProse(offset) {
    const before = this.text.slice(0, offset).split("\n").at(-1) ?? "";
    return /--|"/.test(before.replace(/"(?:[^"\\]|\\.)*"/g, ""));
  }

  /** @param {string} name */
  #send(name) {
    this.dispatchEvent(new Event(name));
  }

  /** @returns {Snapshot} */
  #snapshot() {
    return { ...this.program, selection: this.#selection };
  }

  /**
   * The one edit that turns the text into `text`.
   * @param {string} text
   * @returns {Edit}
   */
  #editTo(text) {
    const { start, oldEnd, newEnd } = difference(this.text, text);
    return { range: [start, oldEnd], text: text.slice(start, newEnd) };
  }

  /** @param {string} text */
  #draw(text) {
    const { colours, underlines, types } = this.#annotations;
    const hasChanged = this.code.draw(text, [...colours, ...underlines], types);
    if (hasChanged && document.activeElement === this.root) this.#showSelection();
  }

  #redraw() {
    if (this.#isComposing) return;
    this.#readSelection();
    this.#draw(this.text);
  }

  #showSelection() {
    getSelection()?.setBaseAndExtent(...this.code.place(this.#selection[0]), ...this.code.place(this.#selection[1]));
  }

  /** Takes the browser's selection if it is in the editor, and says whether it has moved. */
  #readSelection() {
    const { anchorNode, anchorOffset = 0, focusNode, focusOffset = 0 } = getSelection() ?? {};
    if (!anchorNode || !focusNode || !this.root.contains(anchorNode) || !this.root.contains(focusNode)) return false;
    const old = this.#selection;
    this.#selection = [this.code.offsetOf(anchorNode, anchorOffset), this.code.offsetOf(focusNode, focusOffset)];
    return String(old) !== String(this.#selection);
  }

  /** @param {InputEvent} event */
  #beforeInput(event) {
    if (this.#isComposing || !event.cancelable) return;
    event.preventDefault();
    this.#readSelection();
    const [kind, [target]] = [event.inputType, event.getTargetRanges()];
    /** @type {Extent} */
    const range = target
      ? [this.code.offsetOf(target.startContainer, target.startOffset), this.code.offsetOf(target.endContainer, target.endOffset)]
      : this.selection;
    if (kind === "historyUndo" || kind === "historyRedo") {
      this.travel(kind === "historyUndo" ? "undo" : "redo");
    } else if (kind === "insertParagraph" || kind === "insertLineBreak") {
      this.edit([newLine(this.text, this.selection)]);
    } else if (kind.startsWith("delete")) {
      const step = kind === "deleteContentBackward" ? stepBack(this.text, this.selection) : undefined;
      this.edit([step ?? { range, text: "" }], { kind });
    } else if (kind.startsWith("insert")) {
      const text = (event.data ?? event.dataTransfer?.getData("text/plain") ?? "").replace(/\r\n?/g, "\n");
      this.edit([{ range, text }], { kind: kind === "insertText" && text.length <= 2 ? kind : "" });
    }
  }

  #startComposing() {
    this.#readSelection();
    // The browser would join lines in a way of its own.
    if (this.text.slice(...this.selection).includes("\n")) this.edit([{ range: this.selection, text: "" }]);
    this.#isComposing = true;
  }

  /** Takes an edit that the browser has made in the element. */
  #readBack() {
    this.#isComposing = false;
    const text = [...this.root.childNodes].map((line) => line.textContent).join("\n").replaceAll("\u00a0", " ");
    const before = this.#selection;
    this.#readSelection();
    const selection = this.#selection;
    this.#selection = before;
    this.code.clear();
    this.edit([this.#editTo(text)], { kind: "insertText", selection });
  }

  /** @param {KeyboardEvent} event */
  #keyDown(event) {
    if (event.defaultPrevented || event.isComposing || event.key === "Shift") return;
    const letsTabLeave = this.#letsTabLeave;
    this.#letsTabLeave = event.key === "Escape";
    this.#readSelection();
    const shortcut = (event.ctrlKey || event.metaKey) && !event.altKey ? event.key.toLowerCase() : "";
    if (shortcut === "z" || shortcut === "y") {
      event.preventDefault();
      this.travel(shortcut === "y" || event.shiftKey ? "redo" : "undo");
    } else if (event.key === "Tab" && !letsTabLeave) {
      event.preventDefault();
      const edit = shift(this.text, this.selection, event.shiftKey ? "out" : "in");
      const [start, isCaret] = [edit.range[0], this.#selection[0] === this.#selection[1]];
      this.edit([edit], { selection: isCaret ? undefined : [start, start + edit.text.length] });
    }
  }

  /** @param {ClipboardEvent} event */
  #copy(event) {
    this.#readSelection();
    const selected = this.text.slice(...this.selection);
    if (!selected) return;
    event.preventDefault();
    event.clipboardData?.setData("text/plain", selected);
    if (event.type === "cut") this.edit([{ range: this.selection, text: "" }]);
  }
}
