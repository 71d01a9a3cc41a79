// The stepper: a reduction in which the reader chooses each step.

/** @import { Page } from "../results.js" */
/** @import { Extent } from "../server.js" */
/** @import { Settings } from "../address.js" */

import { button, byId, counted, element, onAim, prose, shortened, unbroken } from "../dom.js";

/**
 * @typedef {{ rule: string, range: Extent, administrative: boolean }} Redex
 * @typedef {{ term: string, redexes: Redex[] }} Step
 */

/** "Run to the end" stops after this many, in case there is no end. */
const STEPS_AT_A_TIME = 500;
const MOST_ROWS = 60;

/**
 * What the rules of the common language do. The other rules are described by their kind.
 * @type {Record<string, string>}
 */
const EFFECTS = {
  unfold: "replace the name by its definition",
  β: "pass the argument to the function",
  "type-β": "pass the type to the type abstraction",
  let: "put the value in place of its name",
  rec: "unfold the recursive definitions",
  fix: "unfold the recursion once",
  if: "take the branch that the test chooses",
  match: "take the first arm that fits",
  field: "read the field",
  with: "update the record",
  annotation: "drop the annotation",
};

/** @param {Redex} redex */
function effect({ rule, administrative }) {
  return EFFECTS[rule] ?? (administrative ? "simplify types or coercions, which keeps the erasure" : "compute the result");
}

/**
 * The first redex of a term is the leftmost outermost one, so choosing 0 is normal order.
 * @param {Settings} settings
 * @param {(changes: Partial<Settings>) => void} change
 */
export function wireStepButtons(settings, change) {
  /** @type {(count: number) => () => void} */
  const advance = (count) => () => change({ choices: [...settings.choices, ...Array(count).fill(0)] });
  byId("step-restart", HTMLElement).onclick = () => change({ choices: [] });
  byId("step-back", HTMLElement).onclick = () => change({ choices: settings.choices.slice(0, -1) });
  byId("step-once", HTMLElement).onclick = advance(1);
  byId("step-all", HTMLElement).onclick = advance(STEPS_AT_A_TIME);
}

/** @param {Page} page */
export async function showSteps({ result, show, settings, change, pane }) {
  const hadFocus = pane.contains(document.activeElement);
  /** @type {{ steps: Step[], ending: string, parallel: boolean } | undefined} */
  const trace = await result("steps");
  // A choice past the end of the reduction is no step.
  if (trace) settings.choices = settings.choices.slice(0, trace.steps.length - 1);
  const last = trace?.steps.at(-1);
  for (const id of ["step-restart", "step-back"]) byId(id, HTMLButtonElement).disabled = settings.choices.length === 0;
  for (const id of ["step-once", "step-all"]) byId(id, HTMLButtonElement).disabled = !last?.redexes.length;
  if (!trace || !last) return;

  /** @param {number | number[]} choice */
  const fire = (choice) => change({ choices: [...settings.choices, choice] });
  const taken = trace.steps.length - 1;
  const { row, marks } = drawStep(last, "");
  row.classList.add("last");
  marks.forEach((mark, n) => {
    mark.onclick = (event) => {
      event.stopPropagation();
      fire(n);
    };
  });
  /** @type {(chosen: number[], ...words: Node[]) => HTMLElement} */
  const offer = (chosen, ...words) => {
    const made = button("", () => fire(chosen.length > 1 ? chosen : chosen[0]), ...words);
    onAim(made, (isOn) => marks.forEach((mark, n) => mark.classList.toggle("aimed", isOn && chosen.includes(n))));
    return made;
  };
  const offers = last.redexes.map((_, n) => offer([n], ...describe(last, n)));
  if (trace.parallel && marks.length > 1) {
    offers.push(offer([...marks.keys()], element("b", "", "all at once"), element("span", "faint", "fire all of these in one parallel step")));
  }
  const next = taken >= STEPS_AT_A_TIME ? "It has not ended, and may never." : "Choose the next, or click its redex in the term.";
  const status = element("p", "status", `${counted(taken, "step")} taken. `, ...prose(trace.ending || next));
  show(...drawReduction(trace.steps.slice(0, -1)), row, status, element("div", "rules", ...offers));
  pane.scrollTop += row.getBoundingClientRect().top - pane.getBoundingClientRect().top - pane.clientHeight / 3;
  if (hadFocus) (offers[0] ?? pane).focus({ preventScroll: true });
}

/**
 * The words on the button of a redex: its rule, its text, which one it is if others look the same, and its effect.
 * @param {Step} step
 * @param {number} position
 */
function describe({ term, redexes }, position) {
  const redex = redexes[position];
  /** @param {Redex} it */
  const excerpt = (it) => shortened(term.slice(...it.range), 44);
  const alike = redexes.filter((it) => it.rule === redex.rule && excerpt(it) === excerpt(redex)).sort((a, b) => a.range[0] - b.range[0]);
  const which = alike.length > 1 ? ` (${alike.indexOf(redex) + 1} of ${alike.length})` : "";
  return [element("b", "", redex.rule), element("code", "", excerpt(redex), which), element("span", "faint", effect(redex))];
}

/**
 * A row for each of `steps`, with the rule that it fires. A long reduction shows its start and its end.
 * @param {Step[]} steps
 * @returns {HTMLElement[]}
 */
export function drawReduction(steps) {
  /** @param {Step} step */
  const draw = (step) => drawStep(step, step.redexes.length > 1 ? `${step.redexes.length} at once` : (step.redexes[0]?.rule ?? "")).row;
  if (steps.length <= MOST_ROWS) return steps.map(draw);
  const middle = steps.slice(1, -MOST_ROWS / 2);
  const gap = button("link", () => gap.replaceWith(...middle.map(draw)), `Show the ${middle.length} steps in between`);
  return [draw(steps[0]), gap, ...steps.slice(-MOST_ROWS / 2).map(draw)];
}

/**
 * One term, with a mark around each of its redexes, which nest.
 * @param {Step} step
 * @param {string} label
 */
function drawStep({ term, redexes }, label) {
  const open = [{ node: element("span", ""), end: term.length }];
  const row = element("div", "step", element("span", "faint", label), open[0].node);
  let written = 0;
  /** Writes the term up to `offset`, and closes the marks that end there. @param {number} offset */
  const writeUpTo = (offset) => {
    for (; ; open.pop()) {
      const { node, end } = open[open.length - 1];
      node.append(...unbroken(term.slice(written, Math.min(offset, end))));
      written = Math.max(written, Math.min(offset, end));
      if (end > offset || open.length === 1) return;
    }
  };
  const marks = redexes.map(() => element("span", "redex"));
  const outermostFirst = [...redexes.entries()].sort(([, a], [, b]) => a.range[0] - b.range[0] || b.range[1] - a.range[1]);
  for (const [position, redex] of outermostFirst) {
    writeUpTo(redex.range[0]);
    marks[position].title = `${redex.rule}: ${effect(redex)}`;
    open[open.length - 1].node.append(marks[position]);
    open.push({ node: marks[position], end: redex.range[1] });
  }
  writeUpTo(term.length);
  return { row, marks };
}
