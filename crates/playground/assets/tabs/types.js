// The tab of each definition's type.

/** @import { Page } from "../results.js" */

import { element, notice, onAim, unbroken } from "../dom.js";

/** @param {Page} page */
export function showTypes({ checked, show, markSource }) {
  const rows = checked.symbols.map(({ name, kind, type, whole }) => {
    const isRejected = checked.errors.some(({ range }) => whole[0] <= range[0] && range[0] <= whole[1]);
    const label = kind === "Evaluation" ? element("span", "faint", `eval ${name}`) : element("span", kind, name);
    const claim = type && !isRejected ? [" : ", element("span", "Type", ...unbroken(type))] : [element("span", "faint", " has no type yet")];
    const row = element("p", "entry", label, ...claim);
    onAim(row, (isOn) => markSource(isOn ? [whole] : []));
    return row;
  });
  show(...(rows.length > 0 ? rows : [notice("Write a `let` to see its type here.")]));
}
