// The page's address holds the program and all the settings, so a link opens on the same view.

/** @import { Program } from "./server.js" */

import { calculusNamed, menu } from "./server.js";

/**
 * @typedef {object} Settings
 * @property {string} tab
 * @property {string} to The target of the translation, such as `f` or `f:let`.
 * @property {string[]} via The stops on the way there.
 * @property {boolean} compact
 * @property {boolean} simplify
 * @property {boolean} unicode
 * @property {string} name The definition that a tab is about, or the number of the `eval`. Without one, it is the last.
 * @property {(number | number[])[]} choices For each step of the stepper, its redex, or all those that it fires at once.
 * @property {number | undefined} step The step of the tour, if that is open.
 */

/**
 * The settings that `given` has, and the default of each other one.
 * @param {URLSearchParams} given
 * @returns {Settings}
 */
export function settingsIn(given) {
  /** @type {(key: string) => string[]} */
  const list = (key) => given.get(key)?.split(",").filter(Boolean) ?? [];
  const choices = list("choices").filter((it) => /^\d+(\.\d+)*$/.test(it));
  const step = Number(given.get("step") ?? NaN);
  return {
    tab: given.get("tab") ?? "translation",
    to: given.get("to") ?? "xmlf",
    via: list("via").filter(calculusNamed),
    compact: given.get("compact") !== "false",
    simplify: given.get("simplify") === "true",
    unicode: given.get("unicode") === "true",
    name: given.get("name") ?? "",
    choices: choices.map((it) => (it.includes(".") ? it.split(".").map(Number) : Number(it))),
    step: step in menu.tour ? step : undefined,
  };
}

/** @returns {{ program: Program | undefined, settings: Settings }} */
export function readAddress() {
  const given = new URLSearchParams(location.hash.slice(1));
  const [text, calculus] = [given.get("text"), calculusNamed(given.get("calculus") ?? "")?.name];
  const program = text === null ? undefined : { text, calculus: calculus ?? menu.examples[0].calculus };
  return { program, settings: settingsIn(given) };
}

/**
 * @param {Program} program
 * @param {Settings} settings
 */
export function writeAddress({ calculus, text }, settings) {
  const choices = settings.choices.map((choice) => [choice].flat().join("."));
  const entries = Object.entries({ calculus, ...settings, choices }).map(([key, value]) => [key, String(value ?? "")]);
  const address = new URLSearchParams([...entries.filter(([, value]) => value), ["text", text]]);
  try {
    history.replaceState(null, "", `#${address}`);
  } catch {
    // A browser may refuse many changes in a short time. The next one brings the address up to date.
  }
}
