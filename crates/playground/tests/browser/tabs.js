// Tests of the tabs.

/** @import { Visitor } from "./visitor.js" */

import assert from "node:assert/strict";

/** @param {Visitor} visitor */
export async function pointingMarksASubtermAndItsImage(visitor) {
  const { page } = visitor;
  await visitor.open();
  await page.locator("#view .Keyword", { hasText: "if" }).hover();
  assert.deepEqual(await visitor.marked(), ["if true then x else y", "if true then x else y"]);
  await page.locator("#text .Definition", { hasText: /^id$/ }).nth(1).hover();
  assert.deepEqual(await visitor.marked(), ["id", "id [!a]"]);
  await page.locator("#view .Operator", { hasText: "!" }).hover();
  assert.deepEqual(await visitor.marked(), ["id", "id [!a]"]);
  await visitor.picture("playground");
  await page.hover("h1");
  assert.deepEqual(await visitor.marked(), ["", ""]);
}

/** @param {Visitor} visitor */
export async function theMapChoosesTheRoute(visitor) {
  const { page } = visitor;
  await visitor.open();
  assert.equal(await page.locator("#map button").count(), await page.locator("#calculus option").count());
  assert.deepEqual(await page.locator("#to-fip :is(sub, sup)").allTextContents(), ["ι", "p"]);
  await page.click("#to-f");
  await visitor.shows("emlf -> xmlf -> f (compact");
  assert.equal(await page.locator("#edges .taken").count(), 2);
  await page.uncheck("#compact");
  await visitor.shows("emlf -> xmlf -> fc -> f");
  assert.equal(await page.locator("#edges .taken").count(), 3);
  await page.selectOption("#stop", "imlf");
  await visitor.shows("emlf -> imlf");
  await page.click("#stops .via");
  await page.click("#to-lam");
  await visitor.shows("emlf -> lam");
  assert.equal(await page.locator("#edges .taken").count(), 1);
}

/** @param {Visitor} visitor */
export async function theStepperNamesEachStepAndRunsToTheEnd(visitor) {
  const { page } = visitor;
  await visitor.open({ tab: "run" });
  await visitor.shows("(1, true)");
  // By keyboard alone: along the tabs, and then down a reduction.
  await page.focus("#run");
  await visitor.press("ArrowRight");
  await page.locator(".rules button").first().focus();
  for (const taken of ["1 step taken", "2 steps taken"]) {
    await visitor.press("Enter");
    await visitor.shows(taken);
  }
  const names = await page.locator(".rules code").allTextContents();
  assert.deepEqual(names, ["choose_id (1 of 2)", "id (1 of 2)", "choose_id (2 of 2)", "id (2 of 2)"]);
  await visitor.picture("stepper");
  await page.click("#step-all");
  await visitor.shows(/^\(1, true\)$/, ".step.last");
  await page.click("#step-back");
  await page.locator(".step.last .redex").waitFor();

  await visitor.open({ tab: "steps", calculus: "lam", text: "eval (fun x -> x x) (fun x -> x x)" });
  await page.click("#step-all");
  await visitor.shows("500 steps taken. It has not ended");
}

/** @param {Visitor} visitor */
export async function theStepperOfFthFiresAllAtOnce(visitor) {
  await visitor.open({ tab: "steps", calculus: "fth", text: "eval (1 + 1, 2 + 2, 3 + 3)" });
  await visitor.page.getByRole("button", { name: "all at once" }).click();
  await visitor.shows("(2, 4, 6)", ".step.last");
  await visitor.shows("1 step taken");
}

/** @param {Visitor} visitor */
export async function aProofTreeFoldsAndMarksItsSubterms(visitor) {
  const { page } = visitor;
  await visitor.open({ tab: "derivation", name: "both" });
  await page.getByRole("button", { name: "Fold all", exact: true }).click();
  const judgments = page.locator(".judgment:visible");
  assert.equal(await judgments.count(), 1);
  await judgments.click();
  assert.equal(await judgments.count(), 2);
  await page.getByRole("button", { name: "Unfold all" }).click();
  await judgments.filter({ hasText: "⊢ f true : Bool" }).hover();
  assert.equal((await visitor.marked())[0], "f true");
  await visitor.picture("derivation");
}

/** @param {Visitor} visitor */
export async function verifyStartsWithASummary(visitor) {
  const { page } = visitor;
  await visitor.open({ tab: "verify", calculus: "fcc", text: "eval (fun (x : Int) -> block (| true). x) (1 + 1)" });
  await visitor.shows("This program agrees with the theorems");
  assert.equal(await page.locator(":is(.check, .step):visible").count(), 0);
  await page.locator("summary", { hasText: "confluence" }).first().click();
  await visitor.shows("block. 2", ".step:visible");
  await visitor.picture("verify");
}

/** @param {Visitor} visitor */
export async function onlyTheTabsThatApplyAreOffered(visitor) {
  const { page } = visitor;
  await visitor.open({ tab: "graph", name: "both" });
  await page.locator("#view svg [stroke-dasharray='7 3']").waitFor({ state: "attached" });
  await page.selectOption("#examples", { label: "A wedge" });
  assert(await page.locator("#graph").isHidden());
  await page.selectOption("#calculus", "lam");
  assert.deepEqual(await page.locator("#tabs button:visible").allTextContents(), ["Run", "Stepper", "Verify"]);
}

/** @param {Visitor} visitor */
export async function aProgramStaysText(visitor) {
  const { page } = visitor;
  const html = "<img src=x onerror=alert(1)></div><script>alert(2)</script>&amp;𝔸";
  await visitor.open({ name: "it", text: `-- ${html}\nlet it = ((fun x -> x) "${html}", 1 + 2)\neval it` });
  for (const tab of ["translation", "run", "derivation", "steps"]) {
    await page.click(`#${tab}`);
    await visitor.shows(tab === "derivation" ? "<img src=x" : html);
    assert.equal(await page.locator("main img, main script").count(), 0);
  }
  await page.locator(".step.last .redex", { hasText: "1 + 2" }).click();
  await visitor.shows(`"${html}", 3)`, ".step.last");
}
