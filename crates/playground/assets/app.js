// The playground's page: it joins the editor, the tabs and the tour, and keeps the settings that they share.

/** @import { Checked, Program } from "./server.js" */
/** @import { Settings } from "./address.js" */

import { readAddress, settingsIn, writeAddress } from "./address.js";
import { byId, element, notice } from "./dom.js";
import { Completion } from "./editor/completion.js";
import { Editor } from "./editor/editor.js";
import { describeAtCaret, describeUnderPointer } from "./editor/hover.js";
import { drawProblems } from "./editor/problems.js";
import { describedOption, reachable } from "./map.js";
import { Results } from "./results.js";
import { Channel, menu } from "./server.js";
import { makeSplitter } from "./splitter.js";
import { Tour } from "./tour.js";

// Colours and types follow each keystroke. The rest waits until typing has paused for this many
// milliseconds, and for longer if there is an error, as there is in most half-written lines.
const PAUSE = 120;
const PAUSE_BEFORE_ERRORS = 500;
const SWITCHES = /** @type {const} */ (["compact", "simplify", "unicode"]);

const calculi = byId("calculus", HTMLSelectElement);
const examples = byId("examples", HTMLSelectElement);
const statusLine = byId("hover", HTMLElement);

const settings = settingsIn(new URLSearchParams());
const editor = new Editor(byId("text", HTMLElement));
const newChannel = () => new Channel(() => ({ ...editor.program, unicode: settings.unicode }));
const results = new Results(editor, newChannel(), settings, change);
const tour = new Tour(goToStep, (program) => open(program));
const checking = newChannel();

/** What the server says of the current text, once it has answered. @type {Checked | undefined} */
let checked;
/** @type {ReturnType<typeof setTimeout> | undefined} */
let timer;

/** @param {Partial<Settings>} changes */
function change(changes) {
  Object.assign(settings, changes);
  showSettings();
  void (checked && !("unicode" in changes) ? showResults(checked) : check());
}

/** Replaces the settings that do not fit the program's calculus, and shows them all. */
function showSettings() {
  const targets = reachable(editor.calculus);
  if (!results.offered.includes(settings.tab)) settings.tab = results.offered[0];
  if (!targets.has(settings.to.split(":")[0])) settings.to = [...targets][1] ?? editor.calculus;
  settings.via = settings.via.filter((stop) => targets.has(stop));
  for (const name of SWITCHES) byId(name, HTMLInputElement).checked = settings[name];
  calculi.value = editor.calculus;
  results.showControls();
  tour.show(settings.step);
}

/** @param {Checked} current */
async function showResults(current) {
  writeAddress(editor.program, settings);
  const asked = settings.choices;
  await results.show(current);
  // The stepper drops the choices that lie past the end.
  if (asked.length !== settings.choices.length) writeAddress(editor.program, settings);
}

async function check(isTyping = false) {
  clearTimeout(timer);
  const answer = await checking.ask("check");
  if (!answer) return;
  /** @type {Checked} */
  const current = answer.result ?? { errors: [], warnings: [], symbols: [], highlights: [] };
  checked = current;
  if (answer.result) editor.annotate(current);
  const showRest = () => {
    editor.underline(current);
    byId("report", HTMLElement).replaceChildren(...(answer.error ? [notice(answer.error)] : drawProblems(current, editor)));
    void showResults(current);
  };
  if (isTyping) timer = setTimeout(showRest, current.errors.length > 0 ? PAUSE_BEFORE_ERRORS : PAUSE);
  else showRest();
}

/** @param {boolean} isTyping */
function programChanged(isTyping) {
  checking.cancel();
  [checked, settings.choices] = [undefined, []];
  byId("undo", HTMLButtonElement).disabled = editor.history.past.length === 0;
  byId("redo", HTMLButtonElement).disabled = editor.history.future.length === 0;
  clearTimeout(timer);
  timer = setTimeout(() => check(isTyping));
}

/**
 * Puts `program` in the editor. The one that it replaces stays one step back, for Undo and for the browser.
 * @param {Program} program
 * @param {Partial<Settings>} [changes]
 */
function open(program, changes = {}) {
  writeAddress(editor.program, settings);
  history.pushState(null, "", location.href);
  const to = settings.to.split(":")[0] === program.calculus ? (program.calculus === "f" ? "xmlf" : "f") : settings.to;
  Object.assign(settings, { name: "", via: [], to }, changes);
  editor.open(program);
}

/**
 * What a step of the tour asks to be shown.
 * @param {number} step
 * @returns {Settings}
 */
function settingsOfStep(step) {
  const view = Object.entries(menu.tour[step].view).map(([name, value]) => [name, String(value)]);
  return { ...settingsIn(new URLSearchParams(view)), unicode: settings.unicode, step };
}

/** @param {number | undefined} step */
function goToStep(step) {
  const program = step === undefined ? null : menu.tour[step].program;
  if (step !== undefined && program) open(program, settingsOfStep(step));
  else change({ step });
}

/** Takes the program and the view from the address. `#step=3` alone opens that step of the tour. */
function openAddress() {
  const { program, settings: given } = readAddress();
  const ofStep = program || given.step === undefined ? null : menu.tour[given.step].program;
  Object.assign(settings, ofStep ? settingsOfStep(given.step ?? 0) : given);
  editor.open(program ?? ofStep ?? menu.examples[0]);
  settings.choices = given.choices;
}

function fillMenus() {
  calculi.append(...menu.calculi.map(({ name }) => describedOption(name)));
  calculi.onchange = () => open({ calculus: calculi.value, text: editor.text });
  for (const [paper, group] of Map.groupBy(menu.examples, (example) => example.paper)) {
    // A drop-down list can hold no subscript.
    const options = group.map((it) => new Option(it.title.replace("F_", "F"), String(menu.examples.indexOf(it))));
    examples.append(Object.assign(element("optgroup", "", ...options), { label: paper }));
  }
  examples.onchange = () => {
    open(menu.examples[Number(examples.value)], { step: undefined });
    examples.value = "";
  };
}

function wireButtons() {
  for (const name of SWITCHES) {
    const box = byId(name, HTMLInputElement);
    box.onchange = () => change({ [name]: box.checked });
  }
  byId("undo", HTMLElement).onclick = () => editor.travel("undo");
  byId("redo", HTMLElement).onclick = () => editor.travel("redo");
  const formatting = newChannel();
  byId("format", HTMLElement).onclick = async () => {
    const { text } = editor;
    const answer = await formatting.ask("format");
    if (!answer || text !== editor.text) return;
    if (answer.result !== undefined && answer.result !== text) editor.reformat(answer.result);
    else statusLine.textContent = answer.error ?? "The program is already formatted.";
  };
  byId("share", HTMLElement).onclick = async () => {
    writeAddress(editor.program, settings);
    const isCopied = await navigator.clipboard.writeText(location.href).then(() => true, () => false);
    statusLine.textContent = isCopied ? "The link is copied." : "The address of this page is the link.";
  };
  byId("theme", HTMLElement).onclick = () => {
    const root = document.documentElement;
    const isDark = root.className ? root.className === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
    root.className = isDark ? "light" : "dark";
  };
}

editor.addEventListener("edit", () => programChanged(true));
editor.addEventListener("open", () => {
  byId("report", HTMLElement).replaceChildren();
  programChanged(false);
  showSettings();
});
new Completion(editor, newChannel(), byId("completions", HTMLElement));
describeUnderPointer(editor, newChannel(), byId("tooltip", HTMLElement));
describeAtCaret(editor, newChannel(), statusLine);
makeSplitter(byId("splitter", HTMLElement), byId("left", HTMLElement), byId("right", HTMLElement));
fillMenus();
wireButtons();
onpopstate = openAddress;
openAddress();
