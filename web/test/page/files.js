// The user's own files: the pixels that they give, and the words and controls that come with them.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { fileURLToPath } from "node:url";
import { piste } from "../harness.js";
import { assertSameAsNative, button, frames, hill, onPage, pick, pressed, ready, scratch, screenshot, write } from "./visit.js";

/** @import { Page } from "playwright-core" */

/** A flag, a key of a scene file, an unfilled placeholder, or advice that was cut in the middle. */
const JARGON = /--|`|scene file|\badd\b|UTF|[\uFDD0-\uFDEF]|changes it/;

const mercator = fileURLToPath(new URL("../../../tests/files/maps/mercator_esri.tif", import.meta.url));
const roof = write("roof.obj", "mtllib roof.mtl\nusemtl red\nv 0 0 0\nv 0 1 4\nv 4 0 0\nf 1 2 3\n");
const game = process.env.PISTE_OPENARENA ?? "/usr/share/games/openarena/baseoa";

/** @type {(page: Page, file: string, ...flags: string[]) => Promise<void>} */
async function assertOpened(page, file, ...flags) {
  await page.waitForSelector("#piste[data-ready]");
  await assertSameAsNative(page, file, ...flags);
  assert.doesNotMatch(await page.locator("#panel").innerText(), JARGON);
}

/** @type {(page: Page, ...files: string[]) => Promise<string>} */
async function refusal(page, ...files) {
  await pick(page, ...files);
  const words = await page.locator("#error:not([hidden])").innerText();
  assert.doesNotMatch(words, JARGON);
  return words;
}

onPage("?still holds the pixels of piste render, and the controls do what its flags do", {}, async (page, visit) => {
  await visit("?still");
  await ready(page, "course");
  await assertSameAsNative(page);

  await pick(page, mercator);
  await assertOpened(page, mercator);
  assert.match(await page.locator("#notes").innerText(), /^Web Mercator stretches .* m$/);

  await pick(page, hill);
  await assertOpened(page, hill);
  await page.getByLabel("Metres between samples").pressSequentially("7");
  await page.keyboard.press("Enter");
  await assertOpened(page, hill, "--cell", "7");

  await pick(page, roof, write("roof.mtl", "newmtl red\nKd 1 0 0\n"));
  await assertOpened(page, roof);
  await page.getByLabel("Up is").selectOption("Z");
  await assertOpened(page, roof, "--up", "z");
});

onPage("a file that is refused gets a visitor's words, and a way on if there is one", {}, async (page, visit) => {
  const photograph = join(scratch, "photograph.png");
  execFileSync(piste, ["render", hill, "--size", "48x32", "-o", photograph], { stdio: "pipe" });
  await visit("?still");
  assert.match(await refusal(page, photograph), /If it is a photograph/);
  await screenshot(page, "photograph-refused");
  await button(page, "Open").click();
  await assertOpened(page, photograph, "--encoding", "grey");

  const damaged = write("<img src=x> &amp;.tif", readFileSync(mercator).fill(7, 0, 2));
  assert.match(await refusal(page, damaged), /open <img src=x> &amp;\.tif\s+It is damaged/);
  assert.equal(await page.locator("#error :is(img, input, select)").count(), 0);

  const bare = write("bare.hgt", Uint8Array.from({ length: 2 * 9 * 5 }, (_, at) => (at % 2) * at));
  await refusal(page, bare);
  await page.locator("#error").getByLabel("Type and size").fill("256");
  await button(page, "Open").click();
  assert.doesNotMatch(await page.locator("#error:not([hidden])").innerText(), JARGON);
  await page.locator("#error").getByLabel("Type and size").fill("i16be:9x6");
  await button(page, "Open").click();
  assert.match(await page.locator("#error:not([hidden])").innerText(), /“i16be:9x6” takes 108 bytes, not 90/);
  await page.locator("#error").getByLabel("Type and size").fill("i16be:9x5");
  await page.keyboard.press("Enter");
  await assertOpened(page, bare, "--raw", "i16be:9x5");
});

onPage("a file says what it lacks, and keeps its view when it is read another way", { viewport: { width: 900, height: 400 } }, async (page, visit) => {
  await visit();
  await pick(page, roof);
  await ready(page, "roof.obj");
  await page.getByText("Showing roof.obj").waitFor();
  const note = await page.locator("#notes li", { hasText: "roof.mtl is missing" }).boundingBox();
  assert.ok(note && note.y + note.height < 400, JSON.stringify(note));
  await button(page, "Wireframe").click();
  await frames(page, 3);
  await page.getByLabel("Up is").selectOption("Z");
  await ready(page, "roof.obj");
  await frames(page, 3);
  await pressed(page, "Wireframe");
});

if (existsSync(game)) {
  onPage("an archive of levels gets a list to choose from", {}, async (page, visit) => {
    // Copies, so that the program finds these archives beside each other, and no more.
    const [pictures, maps] = ["pak0.pk3", "pak1-maps.pk3"].map((name) => write(name, readFileSync(join(game, name))));
    await visit("?still");
    await refusal(page, pictures, maps);
    assert.equal(await page.locator("#remedies button").count(), 50);
    await screenshot(page, "levels");
    await button(page, "oa_dm1").click();
    await assertOpened(page, maps, "--map", "oa_dm1");
    await page.getByLabel(/^Level/).selectOption("oa_dm2");
    await assertOpened(page, maps, "--map", "oa_dm2");
  });
} else {
  test("an archive of levels gets a list to choose from", { skip: `${game} is missing` });
}
