// The map of the calculi, and the row below it that spells the route out. Both choose where to translate.

/** @import { Settings } from "./address.js" */

import { button, byId, element, typeset } from "./dom.js";
import { calculusNamed, menu } from "./server.js";

/** Every calculus erases to this one, so the map has one arrow to it, from a frame around the others. */
const UNTYPED = "lam";

/**
 * Where each calculus is on the map, in per cent, and a few words on it.
 * @type {Record<string, [number, number, string]>}
 */
const PLACES = {
  emlf: [9, 15, "ML with first-class polymorphism"],
  imlf: [9, 85, "MLF without annotations"],
  xmlf: [29, 15, "MLF with all types written"],
  fc: [39, 47, "System F with linear coercions"],
  f: [34, 85, "explicit polymorphism"],
  fip: [55, 15, "coercion abstraction"],
  fil: [55, 52, "retyping functions"],
  fsub: [77, 15, "subtyping"],
  fcc: [72, 50, "coercion constraints"],
  fth: [60, 85, "hidden assumptions"],
  mlsub: [78, 85, "subtyping constraints"],
  lam: [95.5, 50, "untyped"],
};

/**
 * The name of a calculus or of a dialect, such as `fip:full`, as it is printed in the papers.
 * @param {string} name
 */
export function title(name) {
  const [calculus, dialect] = name.split(":");
  const text = calculus === UNTYPED ? "λ" : (calculusNamed(calculus)?.title ?? calculus);
  return [...typeset(text), dialect ? ` (${dialect})` : ""];
}

/**
 * An entry of a drop-down list, which can hold no subscript.
 * @param {string} name
 */
function calculusOption(name) {
  return new Option(element("span", "", ...title(name)).textContent ?? name, name);
}

/**
 * The same, with a few words on the calculus.
 * @param {string} name
 */
export function describedOption(name) {
  const option = calculusOption(name);
  if (name in PLACES) option.append(` · ${PLACES[name][2]}`);
  return option;
}

/**
 * The calculi that `from` translates into, itself among them.
 * @param {string} from
 */
export function reachable(from) {
  const found = new Set([from]);
  for (const name of found) for (const [start, end] of menu.edges) if (start === name) found.add(end);
  return found;
}

export class RouteMap {
  /** The calculi that the last translation passed, from its source to its target. @type {string[]} */
  #taken = [];
  #root = byId("map", HTMLElement);
  #settings;
  #change;

  /**
   * @param {Settings} settings
   * @param {(changes: Partial<Settings>) => void} change
   */
  constructor(settings, change) {
    this.#settings = settings;
    this.#change = change;
    for (const [name, [x, y]] of Object.entries(PLACES)) {
      const made = button("", (event) => (event.shiftKey ? this.#toggleStop(name) : this.#aimAt(name)), ...title(name));
      [made.id, made.style.left, made.style.top] = [`to-${name}`, `${x}%`, `${y}%`];
      this.#root.append(made);
    }
    const [target, stop] = [byId("target", HTMLSelectElement), byId("stop", HTMLSelectElement)];
    target.onchange = () => this.#aimAt(target.value);
    stop.onchange = () => this.#toggleStop(stop.value);
    const toggle = byId("show-map", HTMLInputElement);
    // A small screen needs its room for the result.
    toggle.checked = matchMedia("(min-width: 801px) and (min-height: 560px)").matches;
    toggle.onchange = () => (this.#root.hidden = !toggle.checked);
    this.#root.hidden = !toggle.checked;
    new ResizeObserver(() => this.#drawArrows()).observe(this.#root);
  }

  /** @param {string} to */
  #aimAt(to) {
    this.#change({ to, via: this.#settings.via.filter((stop) => stop !== to && reachable(stop).has(to.split(":")[0])) });
  }

  /** @param {string} name */
  #toggleStop(name) {
    const { via } = this.#settings;
    this.#change({ via: via.includes(name) ? via.filter((stop) => stop !== name) : [...via, name] });
  }

  /**
   * Shows the route that is asked for.
   * @param {string} source
   */
  showChoice(source) {
    const { to, via } = this.#settings;
    const [target, targets] = [to.split(":")[0], reachable(source)];
    for (const [name, [, , words]] of Object.entries(PLACES)) {
      const place = byId(`to-${name}`, HTMLButtonElement);
      place.ariaPressed = String(name === target);
      place.disabled = !targets.has(name);
      place.title = place.disabled ? `${words}: a source language, which nothing translates into` : words;
      place.className = name === source ? "source" : via.includes(name) ? "via" : "";
    }
    /** @param {string} name */
    const drawStop = (name) => {
      const made = button("via", () => this.#toggleStop(name), ...title(name), " ×");
      made.title = "Remove this stop";
      return [made, "→"];
    };
    byId("stops", HTMLElement).replaceChildren(element("b", "", ...title(source)), "→", ...via.flatMap(drawStop));
    const last = via.at(-1) ?? source;
    const onTheWay = [...reachable(last)].filter((it) => ![last, target, ...via].includes(it) && reachable(it).has(target));
    byId("stop", HTMLSelectElement).replaceChildren(new Option("Add a stop", ""), ...onTheWay.map(calculusOption));
    const list = byId("target", HTMLSelectElement);
    list.replaceChildren(...[...new Set([...targets, to])].map(calculusOption));
    list.value = to;
  }

  /**
   * Shows the route that the translation took.
   * @param {string[]} calculi
   */
  showTaken(calculi) {
    this.#taken = calculi;
    this.#drawArrows();
  }

  #drawArrows() {
    const origin = this.#root.getBoundingClientRect();
    if (origin.width === 0) return;
    /** @type {(id: string) => DOMRect} */
    const box = (id) => byId(id, HTMLElement).getBoundingClientRect();
    /** @type {(from: DOMRect, to: DOMRect, isTaken: boolean) => Element} */
    const arrow = (from, to, isTaken) => {
      const line = document.createElementNS("http://www.w3.org/2000/svg", "line");
      const [[x1, y1], [x2, y2]] = [exit(from, to), exit(to, from)];
      const ends = { x1: x1 - origin.x, y1: y1 - origin.y, x2: x2 - origin.x, y2: y2 - origin.y };
      for (const [name, value] of Object.entries(ends)) line.setAttribute(name, value.toFixed(1));
      line.classList.toggle("taken", isTaken);
      return line;
    };
    // Edges between dialects would repeat those between their calculi.
    const edges = new Map(menu.edges.map((edge) => [String(edge), edge])).values();
    const typed = [...edges].filter(([from, to]) => from !== to && to !== UNTYPED && from in PLACES && to in PLACES);
    const arrows = typed.map(([from, to]) => {
      const isTaken = this.#taken.some((it, n) => it === from && this.#taken[n + 1] === to);
      return arrow(box(`to-${from}`), box(`to-${to}`), isTaken);
    });
    const untyped = box(`to-${UNTYPED}`);
    const frameEdge = new DOMRect(box("typed").right - 2, untyped.y, 0, untyped.height);
    arrows.push(arrow(frameEdge, untyped, this.#taken.at(-1) === UNTYPED));
    byId("edges", SVGElement).replaceChildren(...arrows.toSorted((a, b) => a.classList.length - b.classList.length));
  }
}

/**
 * Where the line between the centres of two boxes leaves the first, which has round ends.
 * @param {DOMRect} box
 * @param {DOMRect} other
 */
function exit(box, other) {
  const GAP = 2;
  const [[x, y], [otherX, otherY]] = [box, other].map((it) => [it.x + it.width / 2, it.y + it.height / 2]);
  const [length, radius] = [Math.hypot(otherX - x, otherY - y), Math.min(box.width, box.height) / 2];
  const [dx, dy] = [(otherX - x) / length, (otherY - y) / length];
  let distance = 0;
  while (Math.hypot(Math.max(Math.abs(dx) * distance - (box.width / 2 - radius), 0), dy * distance) < radius + GAP) distance++;
  return [x + dx * distance, y + dy * distance];
}
