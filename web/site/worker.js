// Loads and draws one scene, away from the page's thread. Each scene gets a worker of its own, so a
// file that fails leaves the last one running, and ending a worker frees all of its memory.

import init, { Files, Viewer } from "./piste.js";

/** @import { Choices, Reply, Request, State } from "./messages" */

const VIEWS = ["shaded", "wireframe", "lod", "texture", "lightmap", "overdraw", "depth", "objects"];
/** @type {Record<string, string>} The key of each switch, and of each mode but flight. */
const KEYS = { console: "c", frozen: "f", native: "n", hud: "\t", tour: "t", walk: "v", ride: "r" };
/** No key has more states than this to go through. */
const MAX_PRESSES = 4;

/** @type {Viewer} */
let viewer;

/** @param {Reply} reply */
function send(reply) {
  postMessage(reply, { transfer: "pixels" in reply ? [reply.pixels] : [] });
}

/** @param {Uint8Array} pixels */
const bufferOf = (pixels) => /** @type {ArrayBuffer} */ (pixels.buffer);

/** @returns {State} */
const state = () => JSON.parse(viewer.state());

/** @param {Uint8Array} pixels */
function sendFrame(pixels) {
  send({ type: "frame", pixels: bufferOf(pixels), state: state() });
}

/** @param {Request & { type: "open" }} request */
async function open({ module, source: { builtIn, files, options }, size, still }) {
  try {
    await init({ module_or_path: module });
  } catch (error) {
    return send({ type: "unstarted", message: `Its program did not start. (${error})` });
  }
  const given = new Files();
  for (const [name, word] of Object.entries(options)) given.set(name, word);
  for (const file of files) {
    const bytes = await file.arrayBuffer().catch(() => {
      throw new Error(`${file.name}: the browser could not read it; for a folder, pick its files`);
    });
    given.add(file.name, new Uint8Array(bytes));
  }
  let last = "";
  viewer = new Viewer(builtIn, given, ...size, {
    /** @type {(stage: string, share: number) => void} */
    progress(stage, share) {
      const step = `${stage} ${Math.floor(share * 100)}`;
      if (step !== last) send({ type: "progress", stage, share });
      last = step;
    },
    /** @param {Uint8Array} pixels */
    preview: (pixels) => send({ type: "preview", pixels: bufferOf(pixels), size }),
  });
  if (!still) viewer.welcome();
  send({ type: "opened", notes: viewer.notes(), isHeightmap: viewer.is_heightmap() });
}

/**
 * Presses keys until the viewer is as wished. So asking twice is the same as asking once.
 * @param {keyof Choices} name
 * @param {Choices[keyof Choices]} wish
 */
function grant(name, wish) {
  for (let presses = 0; presses < MAX_PRESSES; presses++) {
    if (state().choices[name] === wish) return;
    if (name === "budget") viewer.budget(Number(wish));
    else if (name === "show") viewer.button(`${VIEWS.indexOf(`${wish}`) + 1}`);
    else if (wish === "fly") viewer.fly();
    else viewer.button(KEYS[name === "mode" ? `${wish}` : name]);
    viewer.update(0, false);
  }
}

/** @param {Request} request */
async function serve(request) {
  if (request.type === "open") return open(request);
  if (request.type === "still") return sendFrame(viewer.still());
  for (const [name, wish] of Object.entries(request.wishes)) grant(/** @type {keyof Choices} */ (name), wish);
  for (const [method, ...values] of request.actions) Reflect.apply(viewer[method], viewer, values);
  viewer.update(request.seconds, request.hints);
  sendFrame(viewer.draw(...request.size, ...request.full));
}

addEventListener("message", ({ data }) => {
  serve(data).catch((error) => {
    // A trap says only "unreachable", whether memory ran out or a decoder gave up.
    const trapped = error instanceof WebAssembly.RuntimeError || error instanceof RangeError;
    const cause = "It is damaged, or needs more memory than a browser gives.";
    send({ type: "failed", message: trapped ? cause : error.message });
  });
});
