// Opens scenes in workers, asks the current one for frames, and puts them on the canvas.

import { buttons, canvas, element } from "./dom.js";
import * as input from "./input.js";
import * as panel from "./panel.js";

/** @import { Action, Reply, Request, Size } from "./messages" */

/** @type {Size} The default of `piste render`. */
const STILL_SIZE = [640, 448];
/** A larger canvas is drawn with this many pixels and scaled, since one thread fills them. */
const MAX_PIXELS = 380_000;

const query = new URLSearchParams(location.search);
const still = query.has("still");
const context = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d", { alpha: false }));
const module = compile();

/** @type {Worker | undefined} The one whose scene is shown. */
let current;
/** @type {Worker | undefined} The one that will replace it, if it succeeds. */
let loading;
/** @type {Action[]} */
let actions = [];
/** Whether a frame is being drawn, and whether the display has been ready for one since it began. */
let [drawing, due] = [false, true];
let lastFrame = 0;

async function compile() {
  const response = await fetch("piste_bg.wasm");
  if (!response.ok) throw new Error(`piste_bg.wasm: the server answered ${response.status}`);
  const streams = response.headers.get("Content-Type") === "application/wasm";
  return streams ? WebAssembly.compileStreaming(response) : WebAssembly.compile(await response.arrayBuffer());
}

/** @type {(worker: Worker, request: Request) => void} */
const ask = (worker, request) => worker.postMessage(request);

/** @type {(most: number, density?: number) => Size} */
function sizeWithin(most, density = 1) {
  const [width, height] = [canvas.clientWidth, canvas.clientHeight].map((side) => Math.max(side, 1));
  const scale = Math.min(density, Math.sqrt(most / (width * height)));
  return [Math.ceil(width * scale), Math.ceil(height * scale)];
}

/** @type {(pixels: ArrayBuffer, size: Size) => void} */
function paint(pixels, [width, height]) {
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  context.putImageData(new ImageData(new Uint8ClampedArray(pixels), width, height), 0, 0);
  canvas.dataset.painted = "";
}

function requestFrame() {
  if (!current || drawing || !due || still) return;
  const now = performance.now();
  const [size, full] = [sizeWithin(MAX_PIXELS), sizeWithin(Infinity, devicePixelRatio)];
  const hints = !document.body.classList.contains("touch");
  ask(current, { type: "frame", actions, seconds: (now - lastFrame) / 1000, hints, size, full });
  [actions, drawing, due, lastFrame] = [[], true, false, now];
}

function everyRefresh() {
  due = true;
  requestFrame();
  requestAnimationFrame(everyRefresh);
}

/** @type {(text?: string, share?: number) => void} With no text, it hides the bar. */
function showProgress(text, share) {
  element("loading", HTMLElement).hidden = text === undefined;
  element("stage", HTMLElement).textContent = text ?? "";
  const bar = element("progress", HTMLProgressElement);
  if (share) bar.value = share;
  else bar.removeAttribute("value");
}

/** @type {(heading?: string, cause?: string) => void} With no heading, it hides the message. */
function showError(heading, cause = "") {
  element("error", HTMLElement).hidden = heading === undefined;
  element("error-heading", HTMLElement).textContent = heading ?? "";
  element("error-cause", HTMLElement).textContent = cause;
}

function saveScreenshot() {
  Object.assign(document.createElement("a"), { href: canvas.toDataURL(), download: "piste.png" }).click();
}

/** @type {(worker: Worker, name: string, reply: Reply) => void} */
function hear(worker, name, reply) {
  if (worker !== loading && worker !== current) return;
  switch (reply.type) {
    case "progress":
      return showProgress(`${name}: ${reply.stage}`, reply.share);
    case "preview":
      // The file is good, so the old scene gives up its processor and its memory.
      current?.terminate();
      current = undefined;
      return paint(reply.pixels, reply.size);
    case "opened":
      current?.terminate();
      [current, loading, actions, drawing, lastFrame] = [worker, undefined, [], false, performance.now()];
      panel.showScene(name, reply.notes);
      showProgress();
      return still ? ask(worker, { type: "still" }) : requestFrame();
    case "frame":
      drawing = false;
      requestFrame();
      paint(reply.pixels, reply.state.size);
      panel.show(reply.state);
      canvas.dataset.eye = reply.state.eye.join();
      if (!loading) canvas.dataset.ready = name;
      if (reply.state.screenshot) saveScreenshot();
      return;
    case "failed":
      worker.terminate();
      showError(`piste could not ${worker === loading ? "open" : "draw"} ${name}`, reply.message);
      if (worker === loading) loading = undefined;
      else current = undefined;
      if (!loading) showProgress();
  }
}

/** @param {string | File[]} source A built-in's name, or files. */
async function open(source) {
  const [builtIn, files] = typeof source === "string" ? [source, []] : ["", source];
  const name = builtIn || files[0].name + (files.length > 1 ? ` and ${files.length - 1} more` : "");
  loading?.terminate();
  const worker = (loading = new Worker("worker.js", { type: "module" }));
  const fail = (/** @type {string} */ message) => hear(worker, name, { type: "failed", message });
  worker.addEventListener("message", ({ data }) => hear(worker, name, data));
  worker.addEventListener("error", ({ message }) => fail(message ?? "Its worker did not start."));
  delete canvas.dataset.ready;
  showError();
  showProgress(current ? `${name}: reading` : "fetching piste");
  try {
    const size = still ? STILL_SIZE : sizeWithin(MAX_PIXELS);
    ask(worker, { type: "open", module: await module, builtIn, files, size });
  } catch (error) {
    fail(error instanceof WebAssembly.CompileError ? "This browser lacks WebAssembly SIMD." : `${error}`);
  }
}

function listenForFiles() {
  const picker = element("files", HTMLInputElement);
  const openFiles = (/** @type {FileList | null | undefined} */ files) => files?.length && open([...files]);
  picker.addEventListener("change", () => {
    openFiles(picker.files);
    // So that the same file can be picked again after an edit.
    picker.value = "";
  });
  for (const type of /** @type {const} */ (["dragover", "dragleave", "drop"])) {
    addEventListener(type, (event) => {
      event.preventDefault();
      document.body.classList.toggle("dropping", type === "dragover");
      if (type === "drop") openFiles(event.dataTransfer?.files);
    });
  }
}

const act = (/** @type {Action} */ action) => void (current && !still && actions.push(action));
document.body.classList.toggle("still", still);
input.listen(act);
panel.listen(act);
listenForFiles();
for (const button of buttons("[data-scene]")) {
  button.addEventListener("click", () => open(button.dataset.scene ?? ""));
}
element("dismiss", HTMLButtonElement).addEventListener("click", () => showError());
open(query.get("scene") === "island" ? "island" : "course");
everyRefresh();
