// The tab that draws an MLF type as a graph.

/** @import { Page } from "../results.js" */

import { element } from "../dom.js";

const LEGEND = "Solid edges go down from a type to its parts, and ⊥ is a variable. "
  + "An arrow goes up to where a type is bound: dotted if the bound is flexible, and dashed if it is rigid.";

/** @param {Page} page */
export async function showGraph({ result, show }) {
  /** @type {string | undefined} */
  const svg = await result("graph");
  if (svg === undefined) return;
  const picture = new DOMParser().parseFromString(svg, "image/svg+xml").documentElement;
  // Larger than in print, to be read from the back of a room.
  for (const side of ["width", "height"]) picture.setAttribute(side, String(1.3 * Number(picture.getAttribute(side))));
  show(element("p", "hint", LEGEND), picture);
}
