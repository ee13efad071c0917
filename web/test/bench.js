// Times the page in Chromium, and the same frames of the course in a native release build on one
// thread. Then it times a map and a picture beside ones ten times as large.

import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { launch, serve, target } from "./harness.js";

const FRAMES = 400;

/** @param {number[]} values */
const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

const piste = process.env.PISTE ?? join(target, "release", "piste");
const profile = ["profile", "--threads", "1", "--frames", `${FRAMES}`, "--csv", "-"];
const table = execFileSync(piste, profile, { encoding: "utf8", stdio: "pipe" });
const [headings, ...rows] = table.trim().split("\n").map((line) => line.split(","));
const column = (/** @type {string} */ name) => rows.map((row) => Number(row[headings.indexOf(name)]));
const native = median(column("frame_ms"));

const [browser, { url, bytes, stop }] = [await launch(), await serve()];
const page = await browser.newPage();
await page.goto(`${url}?still`, { waitUntil: "commit" });
/** @param {string} attribute */
async function secondsUntil(attribute) {
  const when = (/** @type {string} */ name) => document.querySelector(`#piste[${name}]`) && performance.now();
  return (Number(await (await page.waitForFunction(when, attribute)).jsonValue()) / 1000).toFixed(2);
}
const [unlit, lit] = [await secondsUntil("data-painted"), await secondsUntil("data-ready")];
const backdrop = await page.evaluate(() => performance.getEntriesByName("first-contentful-paint")[0].startTime);

const times = await page.evaluate(
  async ({ bindings, frames, step }) => {
    const { default: init, Files, Viewer } = await import(bindings);
    await init({ module_or_path: bindings.replace(/\.js$/, "_bg.wasm") });
    const viewer = new Viewer("course", new Files(), 640, 448, { progress() {}, preview() {} });
    return Array.from({ length: frames }, (_, frame) => {
      const begun = performance.now();
      viewer.update(frame && step, false);
      viewer.still();
      return performance.now() - begun;
    });
  },
  { bindings: `${url}piste.js`, frames: FRAMES, step: column("seconds")[1] },
);
const larger = await page.evaluate(async (bindings) => {
  const { Files, Viewer } = await import(bindings);
  /** @param {number} side @param {number} scale Seconds to open a map, and milliseconds a frame. */
  const timed = (side, scale) => {
    const height = (/** @type {number} */ at) => 40 * Math.sin((at % side) / 37) * Math.cos(at / side / 53);
    const [files, opened] = [new Files(), performance.now()];
    files.add("map.r32", new Uint8Array(Float32Array.from({ length: side * side }, (_, at) => height(at)).buffer));
    const viewer = new Viewer("", files, 640 * scale, 448 * scale, { progress() {}, preview() {} });
    viewer.still();
    const drawn = performance.now();
    for (let frame = 0; frame < 20; frame++) {
      viewer.update(0.1, false);
      viewer.still();
    }
    viewer.free();
    return [(drawn - opened) / 1000, (performance.now() - drawn) / 20];
  };
  return [timed(700, 1), timed(2214, 1), timed(700, Math.sqrt(10))];
}, `${url}piste.js`);
await browser.close();
stop();

const frame = median(times);
console.log(`download     ${(bytes / 1e6).toFixed(2)} MB gzipped`);
console.log(`first paint  ${(backdrop / 1000).toFixed(2)} s; the unlit scene ${unlit} s; the first lit frame ${lit} s`);
console.log(`frame        ${frame.toFixed(1)} ms; native ${native.toFixed(1)} ms; ${(frame / native).toFixed(2)} times`);
const [usual, wider, sharper] = larger;
console.log(`a map        ${usual[0].toFixed(2)} s to open, and ${wider[0].toFixed(2)} s with ten times the samples`);
console.log(`its frame    ${usual[1].toFixed(1)} ms, and ${sharper[1].toFixed(1)} ms with ten times the pixels`);
