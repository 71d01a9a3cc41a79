// What the tests do with the page.

/** @import { Page } from "playwright-core" */

export class Visitor {
  /** What must never happen. @type {string[]} */
  faults = [];
  #visits = 0;

  /**
   * @param {Page} page
   * @param {string} url
   * @param {string} pictures The folder for screenshots.
   */
  constructor(page, url, pictures) {
    this.page = page;
    this.url = url;
    this.pictures = pictures;
    page.on("pageerror", (error) => this.faults.push(error.message));
    page.on("dialog", (dialog) => this.faults.push(`a script ran: ${dialog.message()}`));
    page.on("request", (request) => request.url().startsWith(url) || this.faults.push(`it fetched ${request.url()}`));
    page.on("response", (response) => response.status() === 404 && this.faults.push(`${response.url()} is missing`));
  }

  /**
   * Follows a link with `settings`, which by default has the first example.
   * @param {Record<string, string>} [settings]
   */
  async open(settings = {}) {
    // The page is loaded only once, and a link that it is already at would do nothing.
    const link = new URLSearchParams({ visit: String(this.#visits++), ...settings });
    await this.page.goto(`${this.url}#${link}`);
    await this.page.waitForFunction(() => !location.hash.includes("visit="));
    await this.shows("");
  }

  /**
   * Waits for a text, by default in a tab that is up to date.
   * @param {string | RegExp} wanted
   */
  shows(wanted, where = "#view[aria-busy=false]") {
    return this.page.locator(where, { hasText: wanted }).first().waitFor({ state: "attached" });
  }

  /** The text in the editor. */
  async program() {
    return (await this.page.locator("#text .line").allTextContents()).join("\n");
  }

  /** The types that the editor shows. */
  types() {
    return this.page.locator("#text [data-remark]").evaluateAll((lines) => lines.map((line) => line.dataset.remark?.replaceAll("\u2060", "")));
  }

  /** The text that is marked in the editor, and in the translation. */
  marked() {
    return this.page.evaluate(() => ["source", "image"].map((name) => [...(CSS.highlights.get(name) ?? [])].join(" | ")));
  }

  /** @param {...string} keys */
  async press(...keys) {
    for (const key of keys) await this.page.keyboard.press(key);
  }

  /** @param {string} name */
  picture(name) {
    return this.page.screenshot({ path: `${this.pictures}/${name}.png` });
  }
}
