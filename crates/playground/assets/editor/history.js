// Undo and redo. Each entry is a whole program, so choosing an example is undone like any edit.

/** @import { Extent, Program } from "../server.js" */

/** @typedef {Program & { selection: Extent }} Snapshot */

/** Keystrokes of one kind are undone together, unless there is a pause of this many milliseconds. */
const PAUSE = 800;
const MOST_ENTRIES = 500;

export class History {
  /** @type {Snapshot[]} */
  past = [];
  /** @type {Snapshot[]} */
  future = [];
  #last = { kind: "", time: 0, caret: -1 };

  /**
   * Notes an edit.
   * @param {Snapshot} before
   * @param {number} caret Where it leaves the caret.
   * @param {string} kind The kind of keystroke, or "" for an edit that is always undone by itself.
   */
  record(before, caret, kind) {
    const [last, time] = [this.#last, performance.now()];
    const goesOn = kind && kind === last.kind && time - last.time < PAUSE && before.selection.every((end) => end === last.caret);
    if (!goesOn) this.past = [...this.past.slice(-MOST_ENTRIES), before];
    this.future = [];
    this.#last = { kind, time, caret };
  }

  /**
   * The snapshot to go to from `now`, if there is one.
   * @param {"undo" | "redo"} direction
   * @param {Snapshot} now
   */
  travel(direction, now) {
    const [from, to] = direction === "undo" ? [this.past, this.future] : [this.future, this.past];
    if (from.length > 0) to.push(now);
    this.#last.kind = "";
    return from.pop();
  }
}
