// Tests of links, the tour and the layout.

/** @import { Visitor } from "./visitor.js" */

import assert from "node:assert/strict";

/** @param {Visitor} visitor */
export async function aLinkKeepsTheProgramAndTheOptions(visitor) {
  const { page } = visitor;
  await visitor.open({ text: "let a = 1 + 2 + 3\neval a" });
  await page.click("#to-f");
  await page.selectOption("#stop", "fc");
  for (const name of ["compact", "simplify", "unicode"]) await page.click(`#${name}`);
  await page.click("#steps");
  await page.selectOption("#subject", "a");
  await page.click("#step-once");
  await visitor.shows("1 step taken");
  await page.reload();
  await visitor.shows(/^3 \+ 3$/, ".step.last");
  await page.click("#translation");
  await visitor.shows("emlf -> xmlf -> fc -> f");
  assert.deepEqual(await page.locator("input:checked").evaluateAll((all) => all.map((it) => it.id)), ["unicode", "simplify", "show-map"]);
  assert.equal(await page.locator("#stops .via").count(), 1);
}

/** @param {Visitor} visitor */
export async function eachStepOfTheTourShowsAResult(visitor) {
  const { page } = visitor;
  await visitor.open({ text: "let mine = 1" });
  await page.click("#take-tour");
  await page.selectOption("#tour-steps", { label: "Introduction" });
  const titles = await page.locator("#tour-steps option").allTextContents();
  assert(titles.length > 12);
  for (const title of titles.slice(1)) {
    await page.locator("#tour-text > .primary").click();
    await visitor.shows(title, "#tour-text h2");
    await visitor.shows(/./);
    assert.equal(await page.locator("#right .notice:visible").count(), 0, title);
  }
  await visitor.open({ step: "1" });
  await visitor.picture("tour");
  const exercise = await visitor.program();
  await page.getByText("Answer", { exact: true }).click();
  await page.getByRole("button", { name: "Put this in the editor" }).first().click();
  assert.notEqual(await visitor.program(), exercise);
  await page.getByRole("button", { name: "Reset it" }).click();
  assert.equal(await visitor.program(), exercise);
}

/** @param {Visitor} visitor */
export async function aPhoneHasTheProgramAndItsResultInView(visitor) {
  const { page } = visitor;
  await page.setViewportSize({ width: 390, height: 740 });
  await page.emulateMedia({ colorScheme: "dark" });
  for (const [name, value] of [["tab", "translation"], ["step", "2"]]) {
    await visitor.open({ [name]: value });
    for (const id of ["#text", "#view"]) {
      const box = await page.locator(id).boundingBox();
      assert(box && box.height > 100 && box.y + box.height <= 741 && box.x + box.width <= 391, `${id}: ${JSON.stringify(box)}`);
    }
  }
  await visitor.picture("phone");
  await page.emulateMedia({ colorScheme: "light" });
}
