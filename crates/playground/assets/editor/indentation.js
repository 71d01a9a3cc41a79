// What Enter, Tab and Backspace do to indentation. Each function gives an edit, and changes nothing.

/** @import { Edit, Extent } from "../server.js" */

const STEP = "  ";
/** A line that ends like this goes on in the next, one step further in. */
const OPENS_BLOCK = /(?:[=([{.→]|->|\bthen|\belse)$/;

/**
 * @param {string} text
 * @param {number} offset
 */
function lineStart(text, offset) {
  return offset === 0 ? 0 : text.lastIndexOf("\n", offset - 1) + 1;
}

/**
 * A new line in place of the selection. After a line of spaces alone, it starts at the margin again.
 * @param {string} text
 * @param {Extent} selection
 * @returns {Edit}
 */
export function newLine(text, [from, to]) {
  const before = text.slice(lineStart(text, from), from);
  const rest = text.slice(to).split("\n", 1)[0];
  if (before.trim() === "") {
    return { range: [from - before.length, to], text: rest.trim() === "" ? "\n" : `\n${before}` };
  }
  const code = before.replace(/"(?:[^"\\]|\\.)*"/g, '""').replace(/--.*/, "").trimEnd();
  const margin = before.slice(0, before.length - before.trimStart().length);
  return {
    range: [from - (before.length - before.trimEnd().length), to + (rest.length - rest.trimStart().length)],
    text: `\n${margin}${OPENS_BLOCK.test(code) ? STEP : ""}`,
  };
}

/**
 * Moves the selected lines one step in or out. With only a caret, a step in is inserted at the caret.
 * @param {string} text
 * @param {Extent} selection
 * @param {"in" | "out"} direction
 * @returns {Edit}
 */
export function shift(text, [from, to], direction) {
  if (from === to && direction === "in") return { range: [from, to], text: STEP };
  const start = lineStart(text, from);
  const margin = text.slice(start).match(/^ */)?.[0] ?? "";
  const end = Math.max(to, start + margin.length);
  const lines = text.slice(start, end);
  return { range: [start, end], text: direction === "in" ? lines.replace(/^(?=.)/gm, STEP) : lines.replace(/^ {1,2}/gm, "") };
}

/**
 * Backspace within a line's indentation takes a whole step.
 * @param {string} text
 * @param {Extent} selection
 * @returns {Edit | undefined}
 */
export function stepBack(text, [from, to]) {
  const before = text.slice(lineStart(text, from), from);
  if (from !== to || !/^ +$/.test(before)) return undefined;
  return { range: [from - (before.length % STEP.length || STEP.length), to], text: "" };
}
