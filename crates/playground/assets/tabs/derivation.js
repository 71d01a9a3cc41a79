// The tab of the typing derivation, as a proof tree: premises stand above a line, and their conclusion below.

/** @import { Page } from "../results.js" */
/** @import { Extent } from "../server.js" */

import { button, element, onAim, prose, unbroken } from "../dom.js";

/**
 * @typedef {object} Judgment
 * @property {string} rule A side condition has none.
 * @property {number | null} context The position of its last hypothesis.
 * @property {string | null} term
 * @property {string} claim
 * @property {number[]} premises
 * @property {Extent | null} source
 * @typedef {{ calculus: string, judgments: Judgment[], hypotheses: { after: number | null, text: string }[] }} Derivation
 */

/** A longer context gets a name, such as Γ₁. */
const LONGEST_CONTEXT = 14;
/** How many rules are unfolded at first, if they fit, and by each press of "Unfold all". */
const UNFOLDED_AT_FIRST = 40;
const UNFOLDED_AT_ONCE = 300;
const SMALLEST_SCALE = 0.8;

/** @param {Page} page */
export async function showDerivation({ result, show, pane, markSource, onPointing }) {
  /** @type {Derivation | undefined} */
  const derivation = await result("judgments");
  if (!derivation) return;
  const tree = new ProofTree(derivation, markSource);
  const showRoot = () => {
    // A tree that is a little too wide is made smaller, and one that is much too wide scrolls.
    tree.root.style.zoom = "1";
    const scale = pane.scrollWidth > pane.clientWidth ? (pane.clientWidth - 30) / pane.scrollWidth : 1;
    tree.root.style.zoom = String(Math.max(scale, SMALLEST_SCALE));
    tree.conclusion(0)?.scrollIntoView({ block: "nearest", inline: "center" });
  };
  /** @type {(words: string, action: () => void) => HTMLElement} */
  const tool = (words, action) => button("", () => (action(), showRoot()), words);
  const hint = `The rules are those of ${derivation.calculus}. Click a judgment to fold or unfold its premises.`;
  const tools = [tool("Unfold all", () => tree.unfoldWhile(UNFOLDED_AT_ONCE, () => true)), tool("Fold all", () => tree.foldAll())];
  const widen = tool("Widen", () => (widen.textContent = tree.root.classList.toggle("widened") ? "Narrow" : "Widen"));
  widen.className = "widen";
  show(element("div", "proof-tools", ...tools, widen, element("span", "hint", ...prose(hint))), tree.root, tree.legend);
  tree.unfoldWhile(UNFOLDED_AT_FIRST, () => pane.scrollWidth <= pane.clientWidth && pane.scrollHeight <= pane.clientHeight);
  tree.setOpen(0, true);
  showRoot();
  onPointing((offset) => tree.pointAt(offset));
}

/**
 * A part of a judgment. In a tree that is short of room it breaks into rows, but stays wider than it is high.
 * @param {...(Node | string)} children
 */
function paragraph(...children) {
  const made = element("span", "", ...children);
  const length = made.textContent?.length ?? 0;
  made.style.minWidth = `${Math.min(length, Math.max(18, 3 * Math.sqrt(length)))}ch`;
  return made;
}

/** Judgments go by their positions. Each is drawn when its conclusion is first unfolded. */
class ProofTree {
  legend = element("div", "contexts");
  /** @type {Map<number, { premises: HTMLElement, conclusion: HTMLElement, isOpen: boolean }>} */
  #drawn = new Map();
  /** The names of long contexts, by their text. @type {Map<string, string>} */
  #names = new Map();
  #derivation;
  #markSource;

  /**
   * @param {Derivation} derivation
   * @param {Page["markSource"]} markSource
   */
  constructor(derivation, markSource) {
    this.#derivation = derivation;
    this.#markSource = markSource;
    this.root = element("div", "proof", this.#draw(0));
  }

  /** @param {number} position */
  conclusion(position) {
    return this.#drawn.get(position)?.conclusion;
  }

  /**
   * @param {number} position
   * @param {boolean} isOpen
   */
  setOpen(position, isOpen) {
    const [drawn, { premises }] = [this.#drawn.get(position), this.#derivation.judgments[position]];
    if (!drawn || premises.length === 0) return;
    if (isOpen && !this.#drawn.has(premises[0])) for (const premise of premises) drawn.premises.append(this.#draw(premise));
    drawn.isOpen = isOpen;
    drawn.conclusion.ariaExpanded = String(isOpen);
    drawn.premises.classList.toggle("folded", !isOpen);
  }

  foldAll() {
    for (const position of this.#drawn.keys()) this.setOpen(position, false);
  }

  /**
   * Unfolds up to `most` more rules, nearest to the root first, each only if the tree then `fits`.
   * @param {number} most
   * @param {() => boolean} fits
   */
  unfoldWhile(most, fits) {
    const queue = [0];
    for (const position of queue) {
      const { premises } = this.#derivation.judgments[position];
      if (premises.length > 0 && !this.#drawn.get(position)?.isOpen) {
        if (most-- === 0) return;
        this.setOpen(position, true);
        if (!fits()) this.setOpen(position, false);
      }
      if (this.#drawn.get(position)?.isOpen) queue.push(...premises);
    }
  }

  /**
   * Marks the nearest judgment on the screen about a place of the program.
   * @param {number | undefined} offset
   */
  pointAt(offset = -1) {
    const { judgments } = this.#derivation;
    /** @param {number} position */
    const holds = (position) => {
      const { source, term } = judgments[position];
      return term !== null && source !== null && source[0] <= offset && offset < source[1];
    };
    let found = [0].find(holds);
    for (let next = found; next !== undefined; next = this.#drawn.get(next)?.isOpen ? judgments[next].premises.find(holds) : undefined) {
      found = next;
    }
    for (const [position, { conclusion }] of this.#drawn) conclusion.classList.toggle("aimed", position === found);
    const source = found === undefined ? null : judgments[found].source;
    this.#markSource(source ? [source] : []);
  }

  /** @param {number} position */
  #draw(position) {
    const { rule, context, term, claim, premises, source } = this.#derivation.judgments[position];
    const toggle = () => {
      // The judgment stays under the pointer, while the tree grows around it.
      const before = conclusion.getBoundingClientRect();
      this.setOpen(position, !this.#drawn.get(position)?.isOpen);
      const after = conclusion.getBoundingClientRect();
      conclusion.closest("#view")?.scrollBy(after.x - before.x, after.y - before.y);
    };
    const turnstile = element("span", "faint", `${this.#context(context)} ⊢ `.trimStart());
    const type = element("span", "Type", ...unbroken(claim));
    const parts = term === null ? [paragraph(turnstile, type)] : [paragraph(turnstile, ...unbroken(term)), " ", paragraph(": ", type)];
    const conclusion = button("judgment", toggle, ...parts);
    onAim(conclusion, (isOn) => this.#markSource(isOn && source ? [source] : []));
    const above = element("div", "premises");
    above.onclick = (event) => event.target === above && above.classList.contains("folded") && toggle();
    this.#drawn.set(position, { premises: above, conclusion, isOpen: false });
    if (premises.length > 0) this.setOpen(position, false);
    if (!rule) return element("div", "condition", conclusion);
    return element("div", "inference", above, element("span", "bar"), element("span", "rule", rule), conclusion);
  }

  /**
   * The context that ends with the hypothesis `last`, or its name if it is long.
   * @param {number | null} last
   */
  #context(last) {
    const entries = [];
    for (let at = last; at !== null; at = this.#derivation.hypotheses[at].after) entries.push(this.#derivation.hypotheses[at].text);
    entries.reverse();
    const whole = entries.join(", ");
    if (whole.length <= LONGEST_CONTEXT) return whole;
    let name = this.#names.get(whole);
    if (!name) {
      name = `Γ${String(this.#names.size + 1).replace(/\d/g, (digit) => "₀₁₂₃₄₅₆₇₈₉"[Number(digit)])}`;
      // It is written as an extension of the longest context that has a name already.
      const [start, startName] = [...this.#names].findLast(([text]) => whole.startsWith(`${text}, `)) ?? ["", ""];
      this.legend.append(element("p", "", `${name} = ${startName}${whole.slice(start.length)}`));
      this.#names.set(whole, name);
    }
    return name;
  }
}
