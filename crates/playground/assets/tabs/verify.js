// The tab of the papers' theorems, checked on the program: a summary, which opens into each check.

/** @import { Page } from "../results.js" */
/** @import { Step } from "./steps.js" */

import { counted, element, notice, prose } from "../dom.js";
import { title } from "../map.js";
import { drawReduction } from "./steps.js";

/**
 * @typedef {{ subject: string, reason: string, reductions: Step[][] }} Counterexample
 * @typedef {object} Finding
 * @property {string} route
 * @property {string} theorem
 * @property {string} source
 * @property {string} outcome
 * @property {string | null} why The reason that it does not apply.
 * @property {number} terms
 * @property {number} steps
 * @property {Counterexample | null} counterexample
 * @typedef {{ findings: Finding[], notes: string[] }} Report
 */

/**
 * For each outcome of the server: its class, its name here, and what it means.
 * @type {Record<string, [string, string, string]>}
 */
const OUTCOMES = {
  FAILED: ["bad", "failed", "This is a fault of Retype."],
  held: ["good", "held", "Checked in full, on every order of reduction."],
  "out of budget": ["partial", "held so far", "True on the orders that were tried. There are too many to try them all."],
  "fails, as known": ["known", "failed as expected", "The claim is known to be false for some programs, and this is one."],
  "does not apply": ["idle", "did not apply", "The program has nothing that the claim is about."],
};

/** @param {Page} page */
export async function showFindings({ result, ask, show, pane }) {
  /** @type {Report | undefined} */
  const sampled = await result("findings");
  if (!sampled) return;
  if (sampled.findings.every(({ why }) => why)) return show(notice("Write a `let` or an `eval` to check the theorems on it."));
  if (!sampled.findings.some(({ outcome }) => outcome === "out of budget")) return show(...drawReport(sampled));

  // A sample comes at once. Trying every order takes a few seconds.
  const progress = element("p", "hint working", "Trying the remaining orders of reduction…");
  show(...drawReport(sampled, progress));
  const thorough = await ask("findings", { thorough: true });
  if (thorough?.result) {
    const opened = new Set([...pane.querySelectorAll("details[open]")].map((it) => it.getAttribute("data-key")));
    show(...drawReport(thorough.result));
    for (const details of pane.querySelectorAll("details")) details.open = opened.has(details.getAttribute("data-key"));
  } else if (thorough) {
    progress.replaceWith(element("p", "hint", ...prose(`The remaining orders were not tried: ${thorough.error}.`)));
  }
}

/**
 * @param {Report} report
 * @param {...HTMLElement} remarks
 */
function drawReport({ findings, notes }, ...remarks) {
  const isBroken = findings.some(({ outcome }) => outcome === "FAILED");
  const byRoute = Map.groupBy(findings, ({ route }) => route);
  const failures = findings.flatMap((it) => (it.counterexample ? [drawFailure(it, it.counterexample)] : []));
  /** @type {(tally: [string, number]) => HTMLElement} */
  const drawTally = ([outcome, count]) => element("li", "", badge(outcome, count), " ", element("span", "faint", OUTCOMES[outcome][2]));
  return [
    element("h2", isBroken ? "bad" : "", isBroken ? "A theorem fails on this program" : "This program agrees with the theorems"),
    element("p", "", `${counted(findings.length, "check")}, on the program and on ${counted(byRoute.size - 1, "translation")} of it.`),
    element("ul", "tallies", ...tallies(findings).map(drawTally)),
    ...remarks,
    ...notes.map((note) => element("p", "hint", ...prose(note))),
    ...(failures.length > 0 ? [element("h3", "", "Counterexamples"), ...failures] : []),
    element("h3", "", "All checks"),
    ...[...byRoute].map(([route, own]) => drawStop(route, own)),
  ];
}

/**
 * How often each outcome occurs, if it does.
 * @param {Finding[]} findings
 * @returns {[string, number][]}
 */
function tallies(findings) {
  const groups = Map.groupBy(findings, ({ outcome }) => outcome);
  return Object.keys(OUTCOMES).filter((it) => groups.has(it)).map((it) => [it, groups.get(it)?.length ?? 0]);
}

/**
 * @param {string} outcome
 * @param {number} [count]
 */
function badge(outcome, count) {
  const [className, name] = OUTCOMES[outcome];
  return element("span", `badge ${className}`, count ? `${count} ${name}` : name);
}

/** @param {string} route Such as `emlf -> xmlf (compact)`. */
function drawRoute(route) {
  const stops = route.split(" -> ").map((stop) => stop.split(/(?= \()/));
  return stops.flatMap(([name, remark = ""], n) => [n > 0 ? " → " : "", ...title(name), remark]);
}

/**
 * @param {string} key Tells it from the others, so that it stays open in the next report.
 * @param {(Node | string)[]} summary
 * @param {Node[]} body
 */
function fold(key, summary, body) {
  const details = element("details", "finding", element("summary", "", ...summary), ...body);
  details.dataset.key = key;
  return details;
}

/**
 * @param {Finding} finding
 * @param {Counterexample} counterexample
 */
function drawFailure({ route, theorem, source, outcome }, { subject, reason, reductions }) {
  return fold(`${route}: ${theorem}`, [element("span", "", element("b", "", theorem), " in ", ...drawRoute(route)), badge(outcome)], [
    element("p", "", "On ", element("code", "", subject), ", ", ...prose(reason), "."),
    ...reductions.map((steps) => element("div", "reduction", ...drawReduction(steps))),
    element("p", "hint", ...prose(source)),
  ]);
}

/**
 * @param {string} route
 * @param {Finding[]} findings
 */
function drawStop(route, findings) {
  /** @param {Finding} finding */
  const drawRow = ({ theorem, outcome, why, terms, steps, source }) => {
    const extent = counted(terms, "term") + (steps ? ` and ${counted(steps, "step")}` : "");
    return element("div", "check", element("span", "", theorem), badge(outcome), element("span", "hint", ...prose(why ?? `${extent}. ${source}`)));
  };
  return fold(route, [element("span", "", ...drawRoute(route)), ...tallies(findings).map((it) => badge(...it))], findings.map(drawRow));
}
