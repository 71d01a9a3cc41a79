// Coloured text with one element for each line, and the way between its offsets and the screen.

/** @import { Colour, Extent } from "./server.js" */

import { element } from "./dom.js";

/** @typedef {{ at: number, text: string, isStale?: boolean }} Remark It is shown after the line that holds `at`. */

export class Code {
  text = "";
  /** The offset at which each line starts. */
  #starts = [0];
  /** What each line's element shows, to tell which lines need a new one. @type {string[]} */
  #drawn = [];
  /** @type {Extent[]} */
  #marked = [];
  #highlightName;

  /**
   * @param {HTMLElement} root
   * @param {string} highlightName The name by which the style sheet colours what is marked here.
   */
  constructor(root, highlightName) {
    this.root = root;
    this.#highlightName = highlightName;
  }

  /**
   * Shows `text`, and says whether any line has changed. Colours that overlap add up.
   * @param {string} text
   * @param {Colour[]} colours
   * @param {Remark[]} [remarks]
   */
  draw(text, colours, remarks = []) {
    if (text !== this.text) this.#marked = [];
    this.text = text;
    this.#starts = [0, ...[...text.matchAll(/\n/g)].map((match) => match.index + 1)];
    /** @type {string[]} */
    const classes = Array(text.length).fill("");
    for (const { range, kind } of colours) {
      for (let at = range[0]; at < Math.min(range[1], text.length); at++) classes[at] += ` ${kind}`;
    }
    const remarksByLine = Map.groupBy(remarks, ({ at }) => this.lineOf(at));
    const lines = this.#starts.map((start, n) => {
      const end = (this.#starts[n + 1] ?? text.length + 1) - 1;
      const own = remarksByLine.get(n) ?? [];
      const remark = own.map((it) => it.text).join("  ");
      return { runs: runs(text, classes, [start, end]), remark, isStale: own.some((it) => it.isStale) };
    });

    const [before, now] = [this.#drawn, lines.map((line) => JSON.stringify(line))];
    const { start, oldEnd, newEnd } = difference(before, now);
    const old = [...this.root.children];
    const fresh = new DocumentFragment();
    for (const line of lines.slice(start, newEnd)) fresh.append(drawLine(line));
    for (const line of old.slice(start, oldEnd)) line.remove();
    this.root.insertBefore(fresh, old[oldEnd] ?? null);
    this.#drawn = now;
    this.mark(this.#marked);
    return start < oldEnd || start < newEnd;
  }

  /** Forgets the lines, after the browser has changed them. The next `draw` makes them all again. */
  clear() {
    this.#drawn = [];
    this.root.replaceChildren();
  }

  /**
   * The number of the line that holds `offset`, from 0.
   * @param {number} offset
   */
  lineOf(offset) {
    let [low, high] = [0, this.#starts.length];
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      if (this.#starts[middle] <= offset) low = middle;
      else high = middle;
    }
    return low;
  }

  /**
   * The place in the document that `offset` is.
   * @param {number} offset
   * @returns {[Node, number]}
   */
  place(offset) {
    const number = this.lineOf(offset);
    const line = this.root.children[number] ?? this.root;
    const texts = document.createTreeWalker(line, NodeFilter.SHOW_TEXT);
    let rest = offset - this.#starts[number];
    for (let node; (node = texts.nextNode()) instanceof Text; rest -= node.length) {
      if (rest <= node.length) return [node, rest];
    }
    return [line.firstChild ?? line, 0];
  }

  /**
   * The offset of a place in the document. It is counted there, so it holds after the browser's own edits.
   * @param {Node} node
   * @param {number} within
   */
  offsetOf(node, within) {
    const before = new Range();
    before.setStart(this.root, 0);
    before.setEnd(node, within);
    const lines = [...this.root.childNodes];
    const breaks = node === this.root ? Math.min(within, lines.length - 1) : lines.findIndex((it) => it.contains(node));
    return before.toString().length + Math.max(breaks, 0);
  }

  /** @param {Extent} extent */
  range([from, to]) {
    const range = new Range();
    range.setStart(...this.place(from));
    range.setEnd(...this.place(to));
    return range;
  }

  /**
   * Where the caret would be drawn at `offset`.
   * @param {number} offset
   */
  caretBox(offset) {
    const line = this.root.children[this.lineOf(offset)];
    return this.range([offset, offset]).getClientRects()[0] ?? (line.querySelector("br") ?? line).getBoundingClientRect();
  }

  /**
   * The offset of the character under the pointer, if there is one.
   * @param {MouseEvent} event
   */
  offsetUnder({ clientX: x, clientY: y }) {
    const position = document.caretPositionFromPoint?.(x, y);
    const range = position ? null : document.caretRangeFromPoint?.(x, y);
    const node = position?.offsetNode ?? range?.startContainer;
    if (!node || !this.root.contains(node)) return undefined;
    const nearest = this.offsetOf(node, position?.offset ?? range?.startOffset ?? 0);
    /** @param {DOMRect} box */
    const isHit = (box) => box.left <= x && x <= box.right && Math.abs(y - box.top - box.height / 2) < box.height * 0.75;
    const isCharacter = (/** @type {number} */ at) => (this.text[at] ?? "\n") !== "\n";
    return [nearest, nearest - 1].find((at) => isCharacter(at) && [...this.range([at, at + 1]).getClientRects()].some(isHit));
  }

  /**
   * Marks `extents`, and nothing else.
   * @param {Extent[]} extents
   */
  mark(extents) {
    this.#marked = extents;
    CSS.highlights?.set(this.#highlightName, new Highlight(...extents.map((extent) => this.range(extent))));
  }

  /**
   * Scrolls `pane` just far enough to show the line of `offset`.
   * @param {number} offset
   * @param {Element} pane
   */
  reveal(offset, pane) {
    const [{ top, bottom, height }, frame] = [this.caretBox(offset), pane.getBoundingClientRect()];
    pane.scrollTop += Math.min(top - height / 2 - frame.top, 0) || Math.max(bottom + height / 2 - frame.bottom, 0);
  }
}

/**
 * The stretch in which two sequences differ: it ends at `oldEnd` in one, and at `newEnd` in the other.
 * @param {ArrayLike<string>} before
 * @param {ArrayLike<string>} after
 */
export function difference(before, after) {
  let [start, oldEnd, newEnd] = [0, before.length, after.length];
  while (start < Math.min(oldEnd, newEnd) && before[start] === after[start]) start++;
  while (start < Math.min(oldEnd, newEnd) && before[oldEnd - 1] === after[newEnd - 1]) [oldEnd, newEnd] = [oldEnd - 1, newEnd - 1];
  return { start, oldEnd, newEnd };
}

/**
 * A line of `text`, cut wherever its class changes.
 * @param {string} text
 * @param {string[]} classes
 * @param {Extent} line
 */
function runs(text, classes, [start, end]) {
  /** @type {[string, string][]} */
  const all = [];
  for (let at = start + 1; at <= end; at++) {
    if (at < end && classes[at] === classes[start]) continue;
    all.push([classes[start].trim(), text.slice(start, at)]);
    start = at;
  }
  return all;
}

/** @param {{ runs: [string, string][], remark: string, isStale: boolean }} line */
function drawLine({ runs, remark, isStale }) {
  const row = element("div", "row");
  for (const [className, text] of runs) row.append(className ? element("span", className, text) : text);
  if (runs.length === 0) row.append(element("br", ""));
  const line = element("div", isStale ? "line stale" : "line", row);
  // The style sheet draws it, so it is no part of the text. A word joiner keeps each arrow in one piece.
  if (remark) line.dataset.remark = remark.replaceAll("->", "-\u2060>");
  return line;
}
