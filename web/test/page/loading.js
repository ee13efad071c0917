// The download, and what happens while a scene loads.

import assert from "node:assert/strict";
import { EventEmitter, once } from "node:events";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { site } from "../harness.js";
import { button, cutShort, hill, onPage, pick, pressed, ready, screenshot, server, travel } from "./visit.js";

const MODULE = "piste_bg.wasm";
const half = readFileSync(join(site, MODULE)).subarray(0, 1 << 20);

test("the site is under 2.5 MB gzipped", () => assert.ok(server.bytes < 2.5e6, `${server.bytes} bytes`));

onPage("choices made during a load are applied, and a bad file does not stop it", {}, async (page, visit) => {
  const gate = new EventEmitter();
  const allowed = once(gate, "open");
  server.mishaps.set(MODULE, (_, send) => void allowed.then(send));
  await visit();
  await page.locator("#budget").fill("4");
  await button(page, "Wireframe").click();
  await pick(page, cutShort);
  gate.emit("open");
  await page.getByRole("alert").waitFor();
  await button(page, "Close").click();
  await page.waitForSelector("#piste[data-painted]");
  await pick(page, cutShort);
  await button(page, "Ride").click();
  await ready(page, "course");
  await Promise.all([pressed(page, "Wireframe"), pressed(page, "Ride")]);
  assert.equal(await page.locator("#triangles").innerText(), "10,000");
  await travel(page, ([, y]) => y < -1);
});

onPage("a failed download gives its true cause, and can be tried again", {}, async (page, visit) => {
  /** @type {[string, import("../harness.js").Mishap, RegExp][]} */
  const mishaps = [
    ["piste.js", (response) => response.writeHead(503).end(), /download of its scripts failed/],
    [MODULE, (response) => response.writeHead(503).end(), /server answered 503/],
    [MODULE, (response) => response.destroy(), /download of piste_bg.wasm failed/],
    [MODULE, (response) => response.write(half, () => response.destroy()), /download of piste_bg.wasm (was cut short|failed)/],
    // The cache keeps this one, so the next try must get past it.
    [MODULE, (response) => response.setHeader("Cache-Control", "max-age=600").end(half), /was cut short/],
  ];
  for (const [index, [file, mishap, cause]] of mishaps.entries()) {
    server.mishaps.clear();
    server.mishaps.set(file, mishap);
    await (index ? button(page, "Try again").click() : visit());
    assert.match(await page.locator("#error:not([hidden])").innerText(), cause);
  }
  await screenshot(page, "download");
  assert.ok(await button(page, "Close").isHidden(), "there is nothing behind the card to go back to");
  server.mishaps.set(MODULE, (_, send) => send());
  await button(page, "Try again").click();
  await pick(page, hill);
  await ready(page, "hill.asc");

  await page.addInitScript(() => (WebAssembly.validate = () => false));
  await visit();
  assert.match(await page.locator("#error:not([hidden])").innerText(), /lacks WebAssembly SIMD/);
  assert.ok(await button(page, "Try again").isHidden());
});
