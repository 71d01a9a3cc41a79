// The tabs, and the pane that shows the chosen one. Each tab is a module of `tabs/`.

/** @import { Ask, Channel, Checked, Extent } from "./server.js" */
/** @import { Settings } from "./address.js" */
/** @import { Editor } from "./editor/editor.js" */

import { byId, element, notice } from "./dom.js";
import { RouteMap } from "./map.js";
import { calculusNamed } from "./server.js";
import { showDerivation } from "./tabs/derivation.js";
import { showGraph } from "./tabs/graph.js";
import { showValues } from "./tabs/run.js";
import { showSteps, wireStepButtons } from "./tabs/steps.js";
import { showTranslation } from "./tabs/translation.js";
import { showTypes } from "./tabs/types.js";
import { showFindings } from "./tabs/verify.js";

/**
 * What a tab works with.
 * @typedef {object} Page
 * @property {string} text The program.
 * @property {Checked} checked
 * @property {Settings} settings
 * @property {HTMLElement} pane The element that scrolls.
 * @property {RouteMap} map
 * @property {Ask} ask
 * @property {(question: string, more?: object) => Promise<any>} result As `ask`, but it shows any refusal itself, and then gives `undefined`.
 * @property {(...nodes: Node[]) => void} show
 * @property {(changes: Partial<Settings>) => void} change
 * @property {(extents: Extent[]) => void} markSource
 * @property {(listener: (offset: number | undefined) => void) => void} onPointing Tells of each place of the program that is pointed at.
 */

/** @type {Record<string, (page: Page) => Promise<void> | void>} */
const TABS = {
  types: showTypes,
  translation: showTranslation,
  run: showValues,
  steps: showSteps,
  derivation: showDerivation,
  graph: showGraph,
  verify: showFindings,
};

export class Results {
  #pane = byId("view", HTMLElement);
  #content = byId("content", HTMLElement);
  #obstacle = byId("obstacle", HTMLElement);
  #subject = byId("subject", HTMLSelectElement);
  /** The tab whose result is in the pane. */
  #shownTab = "";
  /** Counts the times that the pane was asked for something new. */
  #turn = 0;
  /** @type {((offset: number | undefined) => void) | undefined} */
  #pointAt;
  #editor;
  #channel;
  #settings;
  #change;
  #map;

  /**
   * @param {Editor} editor
   * @param {Channel} channel
   * @param {Settings} settings
   * @param {(changes: Partial<Settings>) => void} change
   */
  constructor(editor, channel, settings, change) {
    this.#editor = editor;
    this.#channel = channel;
    this.#settings = settings;
    this.#change = change;
    this.#map = new RouteMap(settings, change);
    wireStepButtons(settings, change);
    for (const tab in TABS) {
      byId(tab, HTMLElement).onclick = () => change({ tab });
      byId(tab, HTMLElement).onkeydown = ({ key }) => this.#moveAlongTabs({ ArrowLeft: -1, ArrowRight: 1 }[key]);
    }
    this.#subject.onchange = () => change({ name: this.#subject.value, choices: [] });
    editor.root.addEventListener("mousemove", (event) => this.#pointAt?.(editor.code.offsetUnder(event)));
    editor.root.addEventListener("mouseleave", () => this.#pointAt?.(undefined));
    editor.addEventListener("caret", () => this.#pointAt?.(editor.selection[0]));
    editor.addEventListener("edit", () => this.#outdate());
    editor.addEventListener("open", () => {
      this.#outdate();
      this.#shownTab = "";
    });
  }

  /** The tabs that apply to the program's calculus. */
  get offered() {
    return calculusNamed(this.#editor.calculus)?.tabs ?? [];
  }

  /** @param {number | undefined} step */
  #moveAlongTabs(step) {
    const { offered } = this;
    const tab = step && offered.at((offered.indexOf(this.#settings.tab) + step) % offered.length);
    if (!tab) return;
    this.#change({ tab });
    byId(tab, HTMLElement).focus();
  }

  /** What the pane shows is no longer what is wanted. */
  #outdate() {
    this.#turn++;
    this.#channel.cancel();
    this.#pointAt?.(undefined);
    this.#pointAt = undefined;
    this.#editor.code.mark([]);
    this.#pane.ariaBusy = "true";
  }

  /** Brings the tabs and their tools in line with the settings. */
  showControls() {
    const { tab } = this.#settings;
    for (const name in TABS) {
      const button = byId(name, HTMLElement);
      [button.hidden, button.ariaSelected, button.tabIndex] = [!this.offered.includes(name), String(name === tab), name === tab ? 0 : -1];
    }
    byId(tab, HTMLElement).scrollIntoView({ block: "nearest", inline: "nearest" });
    this.#pane.setAttribute("aria-labelledby", tab);
    for (const tool of document.querySelectorAll("[data-tabs]")) {
      tool.toggleAttribute("hidden", !tool.getAttribute("data-tabs")?.split(" ").includes(tab));
    }
    this.#map.showChoice(this.#editor.calculus);
  }

  /**
   * Lists the items that the tab can be about, and keeps the chosen one if it is among them.
   * @param {Checked} checked
   */
  #listSubjects({ symbols }) {
    // A name means the last item that has it.
    const visible = [...new Map(symbols.map((symbol) => [symbol.name, symbol])).values()];
    const fitting = visible.filter(({ kind }) => kind !== (this.#settings.tab === "graph" ? "Evaluation" : "Assumption"));
    this.#subject.replaceChildren(...fitting.map(({ name, kind }) => new Option(kind === "Evaluation" ? `eval ${name}` : name, name)));
    this.#subject.value = (fitting.find(({ name }) => name === this.#settings.name) ?? fitting.at(-1))?.name ?? "";
    this.#subject.disabled = fitting.length === 0;
  }

  /**
   * Shows the chosen tab.
   * @param {Checked} checked What the server says of the editor's current text.
   */
  async show(checked) {
    this.#outdate();
    this.#listSubjects(checked);
    const [turn, settings, editor] = [this.#turn, this.#settings, this.#editor];
    /** @type {Ask} */
    const ask = (question, more) => this.#channel.ask(question, { ...settings, name: this.#subject.value, ...more });
    await TABS[settings.tab]({
      text: editor.text,
      checked,
      settings,
      pane: this.#pane,
      map: this.#map,
      change: this.#change,
      ask,
      result: async (question, more) => {
        const answer = await ask(question, more);
        if (answer?.error !== undefined) this.#showRefusal(answer.error, checked);
        return answer?.result;
      },
      show: (...nodes) => this.#fill(nodes),
      markSource: (extents) => {
        if (turn !== this.#turn) return;
        editor.code.mark(extents);
        if (extents.length > 0 && !editor.root.matches(":hover, :focus")) editor.code.reveal(extents[0][0], editor.root);
      },
      onPointing: (listener) => (this.#pointAt = listener),
    });
  }

  /** @param {Node[]} nodes */
  #fill(nodes) {
    this.#content.replaceChildren(...nodes);
    if (this.#shownTab !== this.#settings.tab) this.#pane.scrollTo(0, 0);
    [this.#shownTab, this.#content.inert, this.#obstacle.hidden] = [this.#settings.tab, false, true];
    this.#pane.ariaBusy = "false";
  }

  /**
   * @param {string} reason
   * @param {Checked} checked
   */
  #showRefusal(reason, { errors }) {
    this.#map.showTaken([]);
    if (errors.length === 0) {
      const sentence = reason.charAt(0).toUpperCase() + reason.slice(1) + (/[.?]$/.test(reason) ? "" : ".");
      return this.#fill([reason.includes("\n") ? element("pre", "notice", reason.trimEnd()) : notice(sentence)]);
    }
    // The error itself is below the editor. The last result stays, faded, so that typing does not make it flash.
    if (this.#shownTab !== this.#settings.tab) this.#fill([]);
    this.#obstacle.textContent = `This will show once the error on line ${errors[0].line} is fixed.`;
    [this.#content.inert, this.#obstacle.hidden, this.#pane.ariaBusy] = [true, false, "false"];
  }
}
