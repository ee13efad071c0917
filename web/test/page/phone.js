// Small touch screens, with one finger and with two.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { button, eye, frames, hill, onPage, pick, pressed, ready, screenshot, travel, write } from "./visit.js";

/** @import { Locator, Page } from "playwright-core" */
/** @typedef {{ x: number, y: number, id: number }} Finger */

/** @type {(width: number, height: number) => import("playwright-core").BrowserContextOptions} */
const phone = (width, height) => ({ viewport: { width, height }, deviceScaleFactor: 2, hasTouch: true, isMobile: true });

/** @type {(on: Locator, id: number, across?: number, down?: number) => Promise<Finger>} At shares of its size. */
async function finger(on, id, across = 0.5, down = 0.5) {
  const box = await on.boundingBox();
  assert.ok(box);
  return { x: box.x + box.width * across, y: box.y + box.height * down, id };
}

/** @param {Page} page */
async function touchScreen(page) {
  const session = await page.context().newCDPSession(page);
  /** @type {(type: "touchStart" | "touchMove" | "touchEnd", ...touchPoints: Finger[]) => Promise<unknown>} */
  const touch = (type, ...touchPoints) => session.send("Input.dispatchTouchEvent", { type, touchPoints });
  /** @type {(from: Finger, right: number, down: number) => Promise<void>} */
  const swipe = async (from, right, down) => {
    await touch("touchStart", from);
    for (const share of [0.25, 0.5, 0.75, 1]) await touch("touchMove", { ...from, x: from.x + right * share, y: from.y + down * share });
    // A finger that rests first flings nothing, and the next tap would only stop a fling.
    await page.waitForTimeout(200);
    await touch("touchEnd");
  };
  return { touch, swipe };
}

/** @type {(control: Locator) => Promise<boolean>} Whether a finger would land on it, unscrolled. */
const isOnTop = (control) =>
  control.evaluate((it) => {
    const { x, y, width, height } = it.getBoundingClientRect();
    return [0.2, 0.8].every((share) => it.contains(document.elementFromPoint(x + width * share, y + height * share)));
  });

/** @type {(page: Page) => Promise<string[]>} The HUD's white pixels in the top rows, as text. */
const whiteText = (page) =>
  page.locator("#piste").evaluate((/** @type {HTMLCanvasElement} */ it) => {
    const data = it.getContext("2d")?.getImageData(0, 0, it.width, 24).data ?? new Uint8ClampedArray();
    const row = (/** @type {number} */ y) =>
      Array.from({ length: it.width }, (_, x) => (`${data.subarray(4 * (y * it.width + x)).subarray(0, 3)}` === "244,248,255" ? "#" : " "));
    return Array.from({ length: 24 }, (_, y) => row(y).join(""));
  });

onPage("a phone fits the page, and steers and taps with two fingers", phone(360, 720), async (page, visit) => {
  await visit("?scene=island");
  await ready(page, "island");
  const { touch } = await touchScreen(page);
  const thumb = await finger(page.locator("#stick"), 0, 0.5, 0.1);
  const resting = await finger(page.locator("#stick"), 0);
  /** @param {string} name */
  const tapBesideThumb = async (name) => {
    const other = await finger(button(page, name), 1);
    await touch("touchStart", thumb, other);
    await touch("touchEnd", other);
  };
  await button(page, "Fly").tap();
  await touch("touchStart", resting);
  await touch("touchMove", thumb);
  await travel(page, ([x, , z]) => Math.hypot(x, z) > 5);
  const flying = await whiteText(page);
  await tapBesideThumb("Ride");
  await pressed(page, "Ride");
  // The budget ends the meter's first line, so its last digits are what the dials would cover.
  const first = flying.findIndex((row) => row.includes("#"));
  const end = flying[first].lastIndexOf("#") + 2;
  const digits = (/** @type {string[]} */ rows) => rows.slice(first, first + 8).map((row) => row.slice(end - 24, end));
  assert.deepEqual(digits(await whiteText(page)), digits(flying));
  const top = await eye(page);
  await travel(page, (moved) => Math.hypot(...moved) > 30);
  const from = await eye(page);
  await tapBesideThumb("Again");
  await frames(page, 3);
  const [before, after] = [from, await eye(page)].map((at) => Math.hypot(...at.map((part, axis) => part - top[axis])));
  assert.ok(after < before / 2, `from ${before} m below the top to ${after} m`);
  await touch("touchEnd");

  for (const [name, width, height] of /** @type {const} */ ([["phone", 360, 720], ["phone-sideways", 750, 360]])) {
    await page.setViewportSize({ width, height });
    await frames(page, 3);
    const needed = await page.evaluate(() => [document.body.scrollWidth, document.body.scrollHeight]);
    assert.deepEqual(needed, [width, height]);
    await screenshot(page, name);
  }
});

onPage("a phone's panel scrolls from the slider, and its cards stay in reach", phone(390, 720), async (page, visit) => {
  await visit();
  await pick(page, hill);
  await ready(page, "hill.asc");
  const { swipe } = await touchScreen(page);
  const [slider, panel] = [page.locator("#budget"), page.locator("#panel")];
  const budget = async () => (await frames(page, 3), [await page.locator("#triangles").innerText(), await slider.inputValue()]);
  for (const name of ["Save", "Help", "More"]) assert.ok(await isOnTop(button(page, name)), name);

  await swipe(await finger(slider, 0, 0.7), -60, 0);
  const slid = await budget();
  assert.notEqual(slid[0], "30,000");
  await swipe(await finger(slider, 0, 0.1), 4, -70);
  assert.deepEqual(await budget(), slid);
  assert.ok((await panel.evaluate((it) => it.scrollTop)) > 30);
  await panel.evaluate((it) => it.scrollTo(0, it.scrollHeight));
  await button(page, "More").waitFor({ state: "hidden" });
  await screenshot(page, "phone-options");

  const [download] = await Promise.all([page.waitForEvent("download"), button(page, "Save").tap()]);
  const [png, width] = [readFileSync(await download.path()), await page.getAttribute("#piste", "width")];
  assert.deepEqual([download.suggestedFilename(), `${png.readUInt32BE(16)}`], ["piste.png", width]);
  await button(page, "Help").tap();
  await page.getByText("By touch").waitFor();
  await screenshot(page, "phone-help");
  await button(page, "Close").tap();

  await pick(page, write("long.toml", `[[surface]]\nfile = "${"a long name ".repeat(120)}.png"\n`));
  await page.getByRole("alert").waitFor();
  await screenshot(page, "phone-error");
  assert.ok(await isOnTop(button(page, "Close")));
  await swipe(await finger(page.locator("#error-text"), 0), 0, -80);
  await page.waitForFunction(() => document.getElementById("error-text")?.scrollTop);
  await button(page, "Close").tap();
  await page.getByRole("alert").waitFor({ state: "hidden" });
});
