// Loads and draws one scene, away from the page's thread. Each scene gets a worker of its own, so a
// file that fails leaves the last one running, and ending a worker frees all of its memory.

import init, { Files, Viewer } from "./piste.js";

/** @import { Reply, Request } from "./messages" */

/** @type {Viewer} */
let viewer;

/** @param {Reply} reply */
function send(reply) {
  postMessage(reply, { transfer: "pixels" in reply ? [reply.pixels] : [] });
}

/** @param {Uint8Array} pixels */
const bufferOf = (pixels) => /** @type {ArrayBuffer} */ (pixels.buffer);

/** @param {Uint8Array} pixels */
function sendFrame(pixels) {
  send({ type: "frame", pixels: bufferOf(pixels), state: JSON.parse(viewer.state()) });
}

/** @param {Request & { type: "open" }} request */
async function open({ module, builtIn, files, size }) {
  await init({ module_or_path: module });
  const given = new Files();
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
  send({ type: "opened", notes: viewer.notes() });
}

/** @param {Request} request */
async function serve(request) {
  if (request.type === "open") return open(request);
  if (request.type === "still") return sendFrame(viewer.still());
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
