// The colours, underlines and types of the editor. They move with each edit, so they stay on the screen
// until the server has checked the new text.

/** @import { Checked, Colour, Edit, Problem } from "../server.js" */
/** @import { Remark } from "../code.js" */

export class Annotations {
  /** @type {Colour[]} */
  colours = [];
  /** @type {Colour[]} */
  underlines = [];
  /** @type {Remark[]} */
  types = [];

  /**
   * Takes the colours and the types of the text. While there are errors, a line that has lost its type
   * keeps the old one, marked as stale.
   * @param {Checked} checked
   * @param {(offset: number) => number} lineOf
   */
  update({ highlights, errors, symbols }, lineOf) {
    this.colours = highlights;
    const typed = symbols.filter(({ type, kind }) => type && kind !== "Assumption");
    const lines = new Set(typed.map(({ range }) => lineOf(range[0])));
    const kept = this.types.filter(({ at }) => errors.length > 0 && !lines.has(lineOf(at)));
    this.types = [
      ...typed.map(({ range, type }) => ({ at: range[0], text: `: ${type}` })),
      ...kept.map((remark) => ({ ...remark, isStale: true })),
    ];
  }

  /** @param {Checked} checked */
  underline({ errors, warnings }) {
    /** @type {(kind: string) => (problem: Problem) => Colour} */
    const underline = (kind) => ({ range: [from, to] }) => ({ kind, range: [from < to ? from : Math.max(from - 1, 0), to] });
    this.underlines = [...warnings.map(underline("doubtful")), ...errors.map(underline("wrong"))];
  }

  dropStale() {
    this.types = this.types.filter(({ isStale }) => !isStale);
  }

  /** @param {Edit} edit */
  follow({ range: [from, to], text }) {
    const growth = text.length - (to - from);
    /** Whether what is typed at the end of a token is more of that token. @param {string} kind */
    const continues = (kind) => (kind === "Comment" ? /^.*$/ : kind === "Operator" ? /^$/ : /^[\p{L}\p{N}_']*$/u).test(text);
    /** @type {(colour: Colour) => Colour[]} */
    const moved = ({ range: [start, end], kind }) => {
      const newStart = start < from ? start : Math.max(start, to) + growth;
      const newEnd = end > to || (end === to && continues(kind)) ? end + growth : Math.min(end, from);
      return newStart < newEnd ? [{ range: [newStart, newEnd], kind }] : [];
    };
    [this.colours, this.underlines] = [this.colours.flatMap(moved), this.underlines.flatMap(moved)];
    const surviving = this.types.filter(({ at }) => at < from || at >= to || to - from === 1);
    this.types = surviving.map((remark) => (remark.at < to ? remark : { ...remark, at: remark.at + growth }));
  }
}
