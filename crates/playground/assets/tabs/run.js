// The tab of each `eval`'s value.

/** @import { Page } from "../results.js" */
/** @import { Message } from "../server.js" */

import { element, notice, onAim, prose, shortened } from "../dom.js";
import { advice } from "../editor/problems.js";

/** @param {Page} page */
export async function showValues({ text, checked, result, show, markSource }) {
  /** @type {{ values: { value?: string, failure?: Message }[], warnings: Message[] } | undefined} */
  const run = await result("values");
  if (!run) return;
  if (run.values.length === 0) return show(notice("There is nothing to run. Add a line such as `eval 1 + 2`."));
  /** @type {(severity: string, message: Message) => HTMLElement} */
  const drawMessage = (severity, message) =>
    element("div", `problem ${severity}`, element("p", "heading", `Line ${message.line}: `, ...prose(message.message)), ...advice(message));
  const evals = checked.symbols.filter(({ kind }) => kind === "Evaluation");
  const rows = run.values.map(({ value = "", failure }, n) => {
    const { whole } = evals[n];
    const outcome = failure ? drawMessage("error", failure) : element("p", "value", value);
    const row = element("div", "entry", element("p", "faint", shortened(text.slice(...whole), 90)), outcome);
    onAim(row, (isOn) => markSource(isOn ? [whole] : []));
    return row;
  });
  show(...rows, ...run.warnings.map((warning) => drawMessage("warning", warning)));
}
