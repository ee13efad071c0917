// Visits the page as a user does, beside the native `piste`. Screenshots go to target/web-test.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { after, test } from "node:test";
import { launch, piste, serve, target } from "../harness.js";

/** @import { Browser, BrowserContextOptions, Page } from "playwright-core" */

export const scratch = join(target, "web-test");
mkdirSync(scratch, { recursive: true });
export const server = await serve();

/** @type {Record<string, Browser>} Those that a test has needed. */
const browsers = {};
after(async () => {
  await Promise.all(Object.values(browsers).map((browser) => browser.close()));
  server.stop();
});

/** @type {(name: string, content: string | Uint8Array) => string} */
export function write(name, content) {
  writeFileSync(join(scratch, name), content);
  return join(scratch, name);
}

const heights = Array.from({ length: 33 * 33 }, (_, at) => {
  const [x, z] = [(at % 33) - 16, Math.floor(at / 33) - 16];
  return (120 / (1 + (x * x + z * z) / 60)).toFixed(1);
});
export const hill = write("hill.asc", `ncols 33\nnrows 33\nxllcorner 0\nyllcorner 0\ncellsize 20\n${heights.join(" ")}\n`);

export const cutShort = write("cut.asc", "ncols 33\nnrows 33\ncellsize 1\n1 2 3\n");

/**
 * Runs a test on a new page, which must raise no error and send nothing anywhere. It runs in both
 * browsers, or on a touch screen in Chromium alone, since only that takes several fingers.
 * @param {string} name
 * @param {BrowserContextOptions} device
 * @param {(page: Page, visit: (query?: string) => Promise<unknown>) => Promise<void>} body
 */
export function onPage(name, device, body) {
  for (const kind of device.hasTouch ? /** @type {const} */ (["Chromium"]) : /** @type {const} */ (["Chromium", "Firefox"])) {
    test(`${kind}: ${name}`, { timeout: 600_000 }, async () => {
      const page = await (browsers[kind] ??= await launch(kind)).newPage(device);
      page.setDefaultTimeout(180_000);
      /** @type {string[]} */
      const faults = [];
      page.on("pageerror", (error) => faults.push(error.message));
      // A browser logs each download that fails.
      page.on("console", (message) => message.type() === "error" && !server.mishaps.size && faults.push(message.text()));
      page.on("request", (request) => {
        const isOwn = request.url().startsWith(server.url) || request.url().startsWith("data:");
        if (request.method() !== "GET" || !isOwn) faults.push(request.url());
      });
      try {
        await body(page, (query = "") => page.goto(server.url + query, { waitUntil: "domcontentloaded" }));
        assert.deepEqual(faults, []);
      } finally {
        server.mishaps.clear();
        await page.close();
      }
    });
  }
}

/** @type {(page: Page, name: string) => import("playwright-core").Locator} */
export const button = (page, name) => page.getByRole("button", { name, exact: true });

/** @type {(page: Page, ...files: string[]) => Promise<void>} */
export const pick = (page, ...files) => page.setInputFiles("#files", files);

/** @type {(page: Page, count: number) => Promise<void>} Waits until the viewer has drawn so many more frames. */
export const frames = (page, count) =>
  page.evaluate(
    (left) =>
      new Promise((done) => {
        const watcher = new MutationObserver(() => --left || done());
        watcher.observe(document.body, { subtree: true, attributeFilter: ["data-eye"] });
      }),
    count,
  );

/** @type {(page: Page, name: string) => Promise<unknown>} */
export const ready = (page, name) => page.waitForSelector(`#piste[data-ready^="${name}"]`);

/** @type {(page: Page, name: string) => Promise<void>} */
export async function pressed(page, name) {
  // A button lights at once. By the third frame it shows the viewer's own state.
  await frames(page, 3);
  assert.equal(await button(page, name).getAttribute("aria-pressed"), "true", name);
}

/** @type {(page: Page, name: string) => Promise<void>} */
export async function screenshot(page, name) {
  // In Firefox it would add a style, which the page's policy refuses.
  if (page.context().browser() === browsers.Chromium) await page.screenshot({ path: join(scratch, `${name}.png`) });
}

/** @type {(page: Page) => Promise<number[]>} */
export const eye = async (page) => `${await page.getAttribute("#piste", "data-eye")}`.split(",").map(Number);

/** @type {(page: Page, arrived: (moved: number[]) => boolean) => Promise<void>} */
export async function travel(page, arrived) {
  const from = await eye(page);
  for (let tries = 0; tries < 1200; tries++) {
    if (arrived((await eye(page)).map((at, axis) => at - from[axis]))) return;
    await page.waitForTimeout(100);
  }
  assert.fail(`the camera never arrived: ${arrived}`);
}

/** @type {(page: Page, ...scene: string[]) => Promise<void>} */
export async function assertSameAsNative(page, ...scene) {
  const file = join(scratch, "native.png");
  execFileSync(piste, ["render", ...scene, "-o", file], { stdio: "pipe" });
  const found = await page.evaluate(async (png) => {
    const blob = new Blob([Uint8Array.from(atob(png), (sign) => sign.charCodeAt(0))]);
    const image = await createImageBitmap(blob, { colorSpaceConversion: "none" });
    const sources = [image, /** @type {HTMLCanvasElement} */ (document.getElementById("piste"))];
    const [native, shown] = sources.map((source) => {
      const { width, height } = source;
      const copy = new OffscreenCanvas(width, height).getContext("2d");
      copy?.drawImage(source, 0, 0);
      return copy?.getImageData(0, 0, width, height).data ?? new Uint8ClampedArray();
    });
    return [native.length, shown.length, native.filter((byte, at) => byte !== shown[at]).length];
  }, readFileSync(file, "base64"));
  assert.deepEqual(found, [640 * 448 * 4, 640 * 448 * 4, 0], "bytes in each, and those that differ");
}
