// The tab of the translation. Pointing at a subterm, here or in the editor, marks it on both sides.

/** @import { Page } from "../results.js" */
/** @import { Colour, Extent } from "../server.js" */

import { Code } from "../code.js";
import { element } from "../dom.js";

/** @typedef {{ source: Extent, image: Extent }} Link */

/** @param {Page} page */
export async function showTranslation({ result, show, map, pane, markSource, onPointing }) {
  /** @type {{ text: string, highlights: Colour[], links: Link[] } | undefined} */
  const translation = await result("translation");
  if (!translation) return;
  const { text, highlights, links } = translation;
  const route = text.match(/^-- Route: ([^(\n]*)/)?.[1] ?? "";
  map.showTaken(route.split("->").map((stop) => stop.trim().split(":")[0]));
  const code = new Code(element("div", "code"), "image");
  code.draw(text.trimEnd(), highlights);
  show(code.root, element("p", "hint", "Point at a subterm, here or in the program, to see it marked on both sides."));

  /** @type {(side: keyof Link, offset: number | undefined) => void} */
  const pointAt = (side, offset) => {
    const link = smallestAround(links, side, offset);
    // A translation may copy a subterm, and each copy is marked.
    const images = link ? links.filter(({ source }) => source[0] === link.source[0] && source[1] === link.source[1]) : [];
    code.mark(images.map(({ image }) => image));
    markSource(link ? [link.source] : []);
    if (link && side === "source") code.reveal(link.image[0], pane);
  };
  onPointing((offset) => pointAt("source", offset));
  code.root.onmousemove = (event) => pointAt("image", code.offsetUnder(event));
  code.root.onmouseleave = () => pointAt("image", undefined);
}

/**
 * @param {Link[]} links
 * @param {keyof Link} side
 * @param {number | undefined} offset
 * @returns {Link | undefined}
 */
function smallestAround(links, side, offset = -1) {
  /** @param {Link} link */
  const width = (link) => link[side][1] - link[side][0];
  return links.filter((link) => link[side][0] <= offset && offset < link[side][1]).sort((a, b) => width(a) - width(b))[0];
}
