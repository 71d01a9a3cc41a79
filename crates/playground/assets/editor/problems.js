// The list of errors and warnings below the editor. It is the one place where they are worded.

/** @import { Checked, Label, Message, Problem } from "../server.js" */
/** @import { Editor } from "./editor.js" */

import { button, counted, element, onAim, prose, shortened } from "../dom.js";

const MOST_SHOWN = 20;

/**
 * The notes and the help of a message.
 * @param {Message} message
 */
export function advice({ notes, help }) {
  const lines = notes.map((note) => element("p", "faint", ...prose(note)));
  return help ? [...lines, element("p", "", "Help: ", ...prose(help))] : lines;
}

/**
 * @param {Checked} checked What the server says of the editor's current text.
 * @param {Editor} editor
 */
export function drawProblems({ errors, warnings }, editor) {
  const all = [...errors, ...warnings];
  const cards = all.slice(0, MOST_SHOWN).map((problem, n) => drawProblem(problem, n < errors.length ? "error" : "warning", editor));
  const rest = all.length - cards.length;
  return rest > 0 ? [...cards, element("p", "faint", `And ${counted(rest, "other")}.`)] : cards;
}

/**
 * @param {Problem} problem
 * @param {string} severity
 * @param {Editor} editor
 */
function drawProblem(problem, severity, editor) {
  const { message, line, code, range, labels, edits } = problem;
  const { text } = editor;
  /**
   * Its places are those of the text that was checked, so it does nothing after an edit.
   * @type {(action: () => void) => () => void}
   */
  const unlessEdited = (action) => () => void (editor.text === text && action());
  /** @type {(label: Label["range"], words: Node | string) => HTMLElement} */
  const link = (place, words) => {
    const made = button("link", unlessEdited(() => editor.select(place)), words);
    onAim(made, (isOn) => editor.code.mark(isOn && editor.text === text ? [place] : []));
    return made;
  };
  /** @param {Label} label */
  const drawLabel = ({ range, message }) => {
    const excerpt = shortened(text.slice(...range), 28) || "here";
    return element("p", "", link(range, element("code", "", excerpt)), " — ", ...prose(message));
  };
  const heading = element("p", "heading", link(range, `Line ${line}`), ": ", ...prose(message), " ", element("span", "faint", code));
  const inOrder = labels.toSorted((a, b) => a.range[0] - b.range[0]);
  const card = element("div", `problem ${severity}`, heading, ...inOrder.map(drawLabel), ...advice(problem));
  if (edits.length > 0) card.lastElementChild?.append(" ", button("fix", unlessEdited(() => editor.edit(edits)), "Fix it"));
  return card;
}
