// The mouse and the keyboard.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { button, cutShort, eye, frames, hill, onPage, pick, pressed, ready, screenshot, travel } from "./visit.js";

const desktop = { viewport: { width: 1280, height: 760 } };

onPage("a desktop flies, rides, and survives a bad file", desktop, async (page, visit) => {
  await visit();
  await page.waitForSelector("#piste[data-painted]:not([data-ready]) ~ #loading progress[value]");
  await screenshot(page, "loading");
  await ready(page, "course");
  await page.getByRole("button", { name: "Wireframe" }).click();
  await pressed(page, "Wireframe");
  await pressed(page, "Tour");
  await page.locator("#budget").fill("4");
  await page.getByText("10,000").waitFor();
  for (const key of ["1", "+", "+", "+"]) await page.keyboard.press(key);
  await page.getByText("30,000").waitFor();
  await page.keyboard.down("e");
  await pressed(page, "Fly");
  await travel(page, ([x, y, z]) => y > 1 && x === 0 && z === 0);
  await page.keyboard.up("e");

  await page.keyboard.press("r");
  await pressed(page, "Ride");
  await travel(page, ([, y]) => y < -10);
  await screenshot(page, "desktop");
  for (const [from, to] of [["Console", "PS2"], ["PS2", "PS1"]]) {
    await page.getByRole("button", { name: from }).click();
    await pressed(page, to);
    const shape = await page.locator("#piste").evaluate((/** @type {HTMLCanvasElement} */ it) => it.width / it.height);
    assert.ok(Math.abs(shape - 4 / 3) < 0.01, `${to}: ${shape}`);
    await screenshot(page, to.toLowerCase());
  }
  await page.getByRole("button", { name: "PS1" }).click();
  await page.getByRole("button", { name: "Console" }).waitFor();

  await pick(page, cutShort);
  await page.getByRole("alert").waitFor();
  assert.match(await page.locator("#error-cause").innerText(), /^Line 4: cut short/);
  await screenshot(page, "bad-file");
  await travel(page, ([, y]) => y < -1);

  await page.evaluate((text) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([text], "dropped.asc"));
    document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
  }, readFileSync(hill, "utf8"));
  await ready(page, "dropped.asc");
  assert.ok(await page.getByRole("alert").isHidden());
  await screenshot(page, "heightmap");
});

onPage("the panel works by double clicks and by the keyboard alone, and has its own help", desktop, async (page, visit) => {
  await visit();
  await pick(page, hill);
  await ready(page, "hill.asc");
  for (const mode of ["Ride", "Tour", "Walk", "Fly"]) {
    await button(page, mode).dblclick();
    await pressed(page, mode);
  }

  const focused = () => page.evaluate(() => document.activeElement?.id || document.activeElement?.textContent);
  await page.keyboard.press("Escape");
  for (let tabs = 0; tabs < 20 && (await focused()) !== "Ride"; tabs++) await page.keyboard.press("Tab");
  await page.keyboard.press("Enter");
  await pressed(page, "Ride");
  assert.equal(await focused(), "piste");
  // The viewer is all that cancels a key.
  await page.evaluate(() => addEventListener("keydown", (it) => (document.title = `${it.code} ${it.defaultPrevented}`)));
  await page.keyboard.press("Space");
  assert.equal(await page.title(), "Space true");

  await page.keyboard.press("h");
  const help = await page.locator("dialog[open]").innerText();
  assert.match(help, /Esc\s+Leave the picture/);
  assert.doesNotMatch(help, /quit|window/i);
  await screenshot(page, "help");
  const paused = await eye(page);
  await page.waitForTimeout(200);
  assert.deepEqual(await eye(page), paused);
  await page.keyboard.press("Escape");
  await frames(page, 2);
  assert.equal(await focused(), "piste");
});
