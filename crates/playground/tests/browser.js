// The playground in headless Chromium. `cargo xtask clients` runs it, with a folder for its screenshots.

import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { chromium } from "playwright-core";
import * as editor from "./browser/editor.js";
import * as page from "./browser/page.js";
import * as tabs from "./browser/tabs.js";
import { Visitor } from "./browser/visitor.js";

const [retype, pictures] = process.argv.slice(2);
const server = spawn(retype, ["serve", "--port", "0", "--no-open"], { stdio: ["ignore", "pipe", "inherit"] });
const url = String((await once(server.stdout, "data"))[0]).match(/http\S+/)?.[0] ?? "";
const executablePath = process.env.CHROMIUM ?? execFileSync("which", ["chromium"], { encoding: "utf8" }).trim();
const browser = await chromium.launch({ executablePath });

try {
  const visitor = new Visitor(await browser.newPage({ permissions: ["clipboard-read", "clipboard-write"] }), url, pictures);
  for (const [name, test] of Object.entries({ ...editor, ...tabs, ...page })) {
    await visitor.page.setViewportSize({ width: 1280, height: 620 });
    await test(visitor).catch(async (/** @type {Error} */ error) => {
      await visitor.picture("failure");
      throw new Error(`${name} failed`, { cause: error });
    });
    assert.deepEqual(visitor.faults, [], name);
  }
  console.log("Chromium: all passed");
} finally {
  await browser.close();
  server.kill();
}
