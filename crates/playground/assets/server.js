// Asking the server, and the shapes of its answers. `src/api.rs` is the other end.

/**
 * @typedef {[number, number]} Extent From one offset of a text up to another.
 * @typedef {{ range: Extent, kind: string }} Colour
 * @typedef {{ name: string, kind: string, range: Extent, whole: Extent, type: string | null }} Item
 * @typedef {{ range: Extent, text: string }} Edit
 * @typedef {{ range: Extent, message: string }} Label
 * @typedef {{ message: string, line: number, notes: string[], help: string | null }} Message
 * @typedef {Message & { range: Extent, code: string, labels: Label[], edits: Edit[] }} Problem
 * @typedef {{ errors: Problem[], warnings: Problem[], symbols: Item[], highlights: Colour[] }} Checked
 * @typedef {{ calculus: string, text: string }} Program
 * @typedef {Program & { paper: string, title: string }} Example
 * @typedef {{ name: string, title: string, tabs: string[] }} Calculus
 * @typedef {{ title: string, html: string, program: Program | null, view: Record<string, string | true> }} TourStep
 * @typedef {{ calculi: Calculus[], edges: [string, string][], examples: Example[], tour: TourStep[] }} Menu
 * @typedef {{ result?: any, error?: string }} Answer
 * @typedef {(question: string, more?: object) => Promise<Answer | undefined>} Ask Asks about the current program.
 */

/** @type {Menu} */
export const menu = await (await fetch("api/menu")).json();

/** @param {string} name */
export function calculusNamed(name) {
  return menu.calculi.find((calculus) => calculus.name === name);
}

/** Questions of which only the latest matters. */
export class Channel {
  #underWay = new AbortController();
  #about;

  /** @param {() => Program} about Gives what every question says. */
  constructor(about) {
    this.#about = about;
  }

  /** Drops the question under way, which stops the server's work on it. It then gives `undefined`. */
  cancel() {
    this.#underWay.abort();
  }

  /** @type {Ask} */
  ask = async (question, more = {}) => {
    this.cancel();
    const { signal } = (this.#underWay = new AbortController());
    const body = JSON.stringify({ ...this.#about(), ...more });
    const request = { method: "POST", headers: { "Content-Type": "application/json" }, body, signal };
    const answer = await fetch(`api/${question}`, request)
      .then((response) => response.json())
      .catch(() => ({ error: "The server does not answer. Is `retype serve` running?" }));
    return signal.aborted ? undefined : answer;
  };
}
