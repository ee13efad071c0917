// Opens scenes in workers, asks the current one for frames, and puts them on the canvas.

import * as cards from "./cards.js";
import { buttons, canvas, element, focusPicture, make } from "./dom.js";
import * as download from "./download.js";
import * as input from "./input.js";
import * as panel from "./panel.js";

/** @import { Action, Choices, Reply, Request, Size, Source } from "./messages" */
/** @typedef {{ name: string, source: Source, levels: string[], worker: Worker }} Scene */

/** @type {Size} The default of `piste render`. */
const STILL_SIZE = [640, 448];
/** A larger canvas is drawn with this many pixels and scaled, since one thread fills them. */
const MAX_PIXELS = 380_000;

const query = new URLSearchParams(location.search);
const still = query.has("still");
/** @type {(name: string) => Source} */
const builtIn = (name) => ({ builtIn: name, files: [], options: {} });
const first = builtIn(buttons("[data-scene]").map((it) => it.dataset.scene).find((it) => it === query.get("scene")) ?? "course");
const context = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d", { alpha: false }));

/** @type {Scene | undefined} The one that is being drawn. */
let current;
/** @type {Scene | undefined} The last that opened, which is the one to go back to. */
let lastGood;
/** @type {Scene[]} Oldest first. Each goes on until a later one proves to be good. */
let loading = [];
/** @type {Partial<Choices>} What the panel asked for. During a load it is kept for the new scene. */
let wishes = {};
/** @type {Action[]} */
let actions = [];
/** Whether a frame is being drawn, and whether the display has been ready for one since it began. */
let [drawing, due] = [false, true];
let lastFrame = 0;

/** @type {(scene: Scene, request: Request) => void} */
const ask = ({ worker }, request) => worker.postMessage(request);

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
  if (!current || drawing || !due || still || cards.help.open) return;
  const now = performance.now();
  const [size, full] = [sizeWithin(MAX_PIXELS), sizeWithin(Infinity, devicePixelRatio)];
  const hints = !document.body.classList.contains("touch");
  ask(current, { type: "frame", wishes, actions, seconds: (now - lastFrame) / 1000, hints, size, full });
  [actions, drawing, due, lastFrame] = [[], true, false, now];
  if (!loading.length) wishes = {};
}

function everyRefresh() {
  due = true;
  requestFrame();
  requestAnimationFrame(everyRefresh);
}

function saveScreenshot() {
  make("a", { href: canvas.toDataURL(), download: "piste.png" }).click();
}

/** @param {Scene} scene */
function end(scene) {
  scene.worker.terminate();
  loading = loading.filter((it) => it !== scene);
  if (scene === current) current = undefined;
  const latest = loading.at(-1);
  cards.showProgress(latest && `${latest.name}: reading`);
}

/** @param {Scene} scene A good one, to which the older ones give up their processor and their memory. */
function endThoseBefore(scene) {
  if (current) end(current);
  loading.slice(0, loading.indexOf(scene)).forEach(end);
}

/** @type {(scene: Scene, reply: Reply) => void} */
function hear(scene, reply) {
  if (scene !== current && !loading.includes(scene)) return;
  const { name, source } = scene;
  switch (reply.type) {
    case "progress":
      if (scene === loading.at(-1)) cards.showProgress(`${name}: ${reply.stage}`, reply.share);
      return;
    case "preview":
      endThoseBefore(scene);
      return paint(reply.pixels, reply.size);
    case "opened":
      endThoseBefore(scene);
      [current, lastGood, actions, drawing, lastFrame] = [loading.shift(), scene, [], false, performance.now()];
      panel.showScene(scene, reply);
      if (!loading.length) cards.showProgress();
      return still ? ask(scene, { type: "still" }) : requestFrame();
    case "frame":
      panel.show({ ...reply.state.choices, ...wishes });
      if (reply.state.help) cards.help.showModal();
      drawing = false;
      requestFrame();
      paint(reply.pixels, reply.state.size);
      canvas.dataset.eye = reply.state.eye.join();
      if (!loading.length) canvas.dataset.ready = name;
      if (reply.state.screenshot) saveScreenshot();
      return;
    case "unstarted":
      end(scene);
      download.forget();
      return cards.showUnstarted(reply.message, !!current, download.missingFeature() ? undefined : () => open(source, scene.levels));
    case "failed": {
      const heading = `piste could not ${scene === current ? "draw" : "open"} ${name}`;
      end(scene);
      cards.showRefusal(heading, reply.message, source, (options, levels) => {
        open({ ...source, options }, levels.length ? levels : scene.levels);
      });
      if (source === lastGood?.source) lastGood = undefined;
      // One that failed late had already ended the scene before it.
      const back = lastGood?.source ?? first;
      if (!current && !loading.length && back !== source) load(back, lastGood?.levels ?? []);
      else if (current && still && !loading.length) canvas.dataset.ready = current.name;
    }
  }
}

/** @type {(source: Source, levels: string[]) => void} */
function load(source, levels) {
  const { files } = source;
  const name = source.builtIn || files[0].name + (files.length > 1 ? ` and ${files.length - 1} more` : "");
  const scene = { name, source, levels, worker: new Worker("worker.js", { type: "module" }) };
  const unstarted = (/** @type {string} */ message) => hear(scene, { type: "unstarted", message });
  scene.worker.addEventListener("message", ({ data }) => hear(scene, data));
  scene.worker.addEventListener("error", ({ message }) => unstarted(message || "The download of its scripts failed."));
  loading.push(scene);
  delete canvas.dataset.ready;
  cards.showProgress("painted" in canvas.dataset ? `${name}: reading` : "fetching piste");
  download.compiled().then(
    (module) => ask(scene, { type: "open", module, source, still, size: still ? STILL_SIZE : sizeWithin(MAX_PIXELS) }),
    (error) => unstarted(error.message),
  );
}

/** @type {(source: Source, levels?: string[]) => void} `levels` are those of the files, if they are known. */
function open(source, levels = []) {
  cards.hideError();
  // A double click asks for the same scene twice.
  if (!source.builtIn || source.builtIn !== loading.at(-1)?.source.builtIn) load(source, levels);
}

function listenForFiles() {
  const picker = element("files", HTMLInputElement);
  /** @param {FileList | null | undefined} files */
  const openFiles = (files) => {
    if (!files?.length) return;
    focusPicture();
    open({ builtIn: "", files: [...files], options: {} });
  };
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

/** @param {Partial<Choices>} more */
function wish(more) {
  wishes = { ...wishes, ...more };
  panel.show(more);
}

document.body.classList.toggle("still", still);
input.listen((action) => void (current && !still && actions.push(action)));
panel.listen(wish, (options) => lastGood && open({ ...lastGood.source, options }, lastGood.levels));
cards.listen();
listenForFiles();
for (const button of buttons("[data-scene]")) {
  button.addEventListener("click", () => open(builtIn(button.dataset.scene ?? "")));
}
element("save", HTMLButtonElement).addEventListener("click", () => "painted" in canvas.dataset && saveScreenshot());
open(first);
everyRefresh();
