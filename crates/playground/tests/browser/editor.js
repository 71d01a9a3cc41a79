// Tests of the editor.

/** @import { Visitor } from "./visitor.js" */

import assert from "node:assert/strict";

/** @param {Visitor} visitor */
export async function coloursAndTypesStayWhileTyping(visitor) {
  const { page } = visitor;
  await visitor.open({ tab: "types", text: "let one = 1\nlet same x = x" });
  await page.focus("#text");
  // No answer of the server comes, so all that is seen has moved with the text.
  await page.route("**/api/check", () => {});
  await visitor.press("Control+Home", "End", "2", "Enter", "Control+End", "(");
  assert.equal(await visitor.program(), "let one = 12\n\nlet same x = x(");
  assert.deepEqual(await page.locator("#text :is(.Keyword, .Number)").allTextContents(), ["let", "12", "let"]);
  assert.deepEqual(await visitor.types(), [": Int", ": forall a. a -> a"]);
  await page.unroute("**/api/check");
  await visitor.press("x");
  await visitor.shows("let same", "#text .stale[data-remark]");
}

/** @param {Visitor} visitor */
export async function aLongTypeTakesRowsOfItsOwn(visitor) {
  await visitor.open({ tab: "types", text: `let wide a b c d e f g h i j k l m = (a, b, c, d, e, f, g, h, i, j, k, l, m)\nlet n = 1` });
  const heights = await visitor.page.locator("#text .line").evaluateAll((lines) => lines.map((line) => line.clientHeight));
  assert(heights[0] > 2.5 * heights[1], String(heights));
  assert(await visitor.page.locator("#text").evaluate((text) => text.scrollWidth <= text.clientWidth));
  // The caret passes over the type, in both directions.
  await visitor.page.focus("#text");
  await visitor.press("Control+End", "ArrowUp", "End", "ArrowDown", "End", "2", "Home", "ArrowLeft", "!");
  assert.match(await visitor.program(), /m\)!\nlet n = 12$/);
}

/** @param {Visitor} visitor */
export async function typingIndentsAndCompletes(visitor) {
  const { page } = visitor;
  await visitor.open({ tab: "types", text: "type P = { width : Int }\n" });
  await page.focus("#text");
  await visitor.press("Control+End");
  await page.keyboard.type("let area p =\np.");
  await visitor.shows("width : P -> Int", "#completions:visible");
  await visitor.press("Enter", "Enter", "Enter");
  await page.keyboard.type("eval ar");
  await visitor.shows("area : P -> Int", "#completions:visible");
  await visitor.picture("completion");
  await visitor.press("Tab");
  assert.equal(await visitor.program(), "type P = { width : Int }\nlet area p =\n  p.width\n\neval area");
  await visitor.press("Home", "Tab", "Tab", "Backspace");
  assert.match(await visitor.program(), /\n {2}eval area$/);
  await visitor.press("Shift+Tab", "Escape", "Tab");
  assert.match(await visitor.program(), /\neval area$/);
  assert.equal(await page.locator("#text:focus").count(), 0);
}

/** @param {Visitor} visitor */
export async function theClipboardAndAnInputMethodEditTheText(visitor) {
  const { page } = visitor;
  await visitor.open({ tab: "types", text: "let a = 1\n\nlet b = \"𝔸\"" });
  await page.focus("#text");
  await visitor.press("Control+a", "Control+x", "Control+v", "Enter", "Control+v", "ArrowLeft", "Backspace");
  const input = await page.context().newCDPSession(page);
  await input.send("Input.imeSetComposition", { text: "e", selectionStart: 1, selectionEnd: 1 });
  await input.send("Input.insertText", { text: "é" });
  await visitor.press("!");
  assert.equal(await visitor.program(), 'let a = 1\n\nlet b = "𝔸"\nlet a = 1\n\nlet b = "é!"');
}

/** @param {Visitor} visitor */
export async function thePointerAndTheCaretShowTypes(visitor) {
  await visitor.open({ tab: "types", text: "let id x = x\neval id 1" });
  const use = visitor.page.locator("#text .Definition").last();
  await use.hover();
  await visitor.shows("id : forall a. a -> aused at Int -> Int", "#tooltip:visible");
  await use.click();
  await visitor.shows("used at Int -> Int", "#hover");
}

/** @param {Visitor} visitor */
export async function formattingAndChoosingAnExampleCanBeUndone(visitor) {
  const { page } = visitor;
  await visitor.open({ tab: "types", text: "let   x=1" });
  await page.click("#format");
  await visitor.shows("let x = 1", "#text");
  await page.selectOption("#examples", { label: "Hiding an assumption" });
  await visitor.shows("cast :");
  await page.click("#undo");
  assert.deepEqual([await page.inputValue("#calculus"), await visitor.program()], ["emlf", "let x = 1\n"]);
  await visitor.press("Control+z");
  assert.equal(await visitor.program(), "let   x=1");
  await visitor.press("Control+y", "Control+Shift+Z");
  assert.equal(await page.inputValue("#calculus"), "fth");
  await page.goBack();
  await visitor.shows("let x = 1", "#text");
}

/** @param {Visitor} visitor */
export async function anErrorIsWordedOnceAndMayHaveAFix(visitor) {
  const { page } = visitor;
  await visitor.open({ text: "let fine = 1\nlet pair = fun f -> (f 1, f true)" });
  await visitor.shows("line 2", "#obstacle:visible");
  assert.equal((await page.innerText("body")).split("is used at two types").length, 2);
  assert.equal((await page.locator("#text .wrong").allTextContents()).join(""), "f true");
  await visitor.picture("error");

  // The letter in the comment takes two UTF-16 units.
  await page.fill("#text", "-- 𝔸\nlet next (n : int) : int = n + 1");
  await visitor.shows("W0004", "#report");
  assert.deepEqual(await page.locator("#text .doubtful").allTextContents(), ["int"]);
  await page.getByRole("button", { name: "Fix it" }).click();
  assert.equal(await visitor.program(), "-- 𝔸\nlet next (n : Int) : Int = n + 1");
  await page.locator("#report").waitFor({ state: "hidden" });
}
