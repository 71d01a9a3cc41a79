// The tour's panel. Its steps are those of the manual's tutorial, which the server renders.

/** @import { Program, TourStep } from "./server.js" */

import { button, byId, element, typeset } from "./dom.js";
import { calculusNamed, menu } from "./server.js";

/** Code of up to this many characters fits the narrowest panel, so it is kept on one line. */
const SHORT_CODE = 26;

export class Tour {
  /** @type {number | undefined} */
  #shown;
  #list = byId("tour-steps", HTMLSelectElement);
  #go;
  #open;

  /**
   * @param {(step: number | undefined) => void} go Goes to a step, or closes the tour.
   * @param {(program: Program) => void} open Puts a program in the editor.
   */
  constructor(go, open) {
    this.#go = go;
    this.#open = open;
    const list = this.#list;
    list.append(...menu.tour.map(({ title }, n) => new Option(n === 0 ? "Introduction" : title, String(n))));
    list.onchange = () => go(list.selectedIndex);
    byId("tour-back", HTMLElement).onclick = () => go(list.selectedIndex - 1);
    byId("tour-next", HTMLElement).onclick = () => go(list.selectedIndex + 1);
    byId("tour-close", HTMLElement).onclick = () => go(undefined);
    byId("take-tour", HTMLElement).onclick = () => go(this.#shown === undefined ? list.selectedIndex : undefined);
  }

  /** @param {number | undefined} step */
  show(step) {
    if (step === this.#shown) return;
    this.#shown = step;
    byId("tour", HTMLElement).hidden = step === undefined;
    byId("take-tour", HTMLElement).ariaPressed = String(step !== undefined);
    if (step === undefined) return;
    this.#list.selectedIndex = step;
    const next = menu.tour[step + 1];
    byId("tour-back", HTMLButtonElement).disabled = step === 0;
    byId("tour-next", HTMLButtonElement).disabled = !next;
    const page = byId("tour-text", HTMLElement);
    // This is the manual's own text, and holds nothing of the user's.
    page.innerHTML = menu.tour[step].html;
    this.#adapt(page, menu.tour[step]);
    page.prepend(element("h2", "", menu.tour[step].title));
    if (next) page.append(button("primary", () => this.#go(step + 1), step === 0 ? "Start" : `Next: ${next.title}`));
    typesetWithin(page);
    page.scrollTop = 0;
  }

  /**
   * Fits a part of the manual to a narrow panel beside an editor.
   * @param {HTMLElement} page
   * @param {TourStep} step
   */
  #adapt(page, { program }) {
    if (program) page.querySelector(".program")?.append("The program is in the editor. ", button("link", () => this.#open(program), "Reset it"));
    for (const code of page.querySelectorAll("pre > code")) {
      const [block, tag, text] = [code.parentElement ?? code, code.className.replace("language-", ""), code.textContent ?? ""];
      if (calculusNamed(tag)) {
        block.after(button("", () => this.#open({ calculus: tag, text }), "Put this in the editor"));
      } else if (block.parentElement === page) {
        // The tabs show the same, so a terminal's output is folded away.
        const fold = element("details", "terminal", element("summary", "", "On the command line"));
        block.replaceWith(fold);
        fold.append(block);
      }
    }
    for (const code of page.querySelectorAll(":not(pre) > code")) {
      code.classList.toggle("short", (code.textContent ?? "").length <= SHORT_CODE);
    }
    // The other pages of the manual are not in the program, so a link says where its page is.
    for (const link of page.querySelectorAll("a")) {
      const path = new URL(link.getAttribute("href") ?? "", "file:///docs/tutorial.md").pathname.slice(1);
      link.replaceWith(...link.childNodes, element("span", "faint", ` (${path})`));
    }
    for (const lead of page.querySelectorAll("p > strong:first-child")) {
      if (lead.textContent === "Try:") lead.parentElement?.classList.add("exercise");
    }
  }
}

/**
 * Gives the names of calculi their subscripts, outside code.
 * @param {Node} parent
 */
function typesetWithin(parent) {
  for (const node of [...parent.childNodes]) {
    if (node instanceof Text) node.replaceWith(...typeset(node.data));
    else if (node.nodeName !== "CODE") typesetWithin(node);
  }
}
