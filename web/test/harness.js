// Serves the built site on the loopback interface, and starts headless browsers.

import { existsSync, readFileSync, readdirSync } from "node:fs";
import { createServer } from "node:http";
import { delimiter, extname, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { gzipSync } from "node:zlib";

const root = fileURLToPath(new URL("../..", import.meta.url));
export const target = resolve(root, process.env.CARGO_TARGET_DIR ?? "target");
export const piste = process.env.PISTE ?? join(target, "debug", "piste");
export const site = join(target, "web");

/** @type {Record<string, string>} */
const TYPES = {
  ".css": "text/css",
  ".html": "text/html",
  ".js": "text/javascript",
  ".svg": "image/svg+xml",
  ".wasm": "application/wasm",
};

/** @type {(variable: string, ...names: string[]) => string} */
function find(variable, ...names) {
  const folders = (process.env.PATH ?? "").split(delimiter);
  const found = names.flatMap((name) => folders.map((folder) => join(folder, name))).find(existsSync);
  const path = process.env[variable] ?? found;
  if (!path) throw new Error(`no ${names[0]} is on PATH; set ${variable} to its path`);
  return path;
}

/** @param {"Chromium" | "Firefox"} name */
export async function launch(name = "Chromium") {
  const { chromium, firefox } = await import("playwright-core");
  // This channel drives an ordinary Firefox, over WebDriver BiDi.
  if (name === "Firefox") return firefox.launch({ channel: "moz-firefox", executablePath: find("FIREFOX", "firefox-esr", "firefox") });
  return chromium.launch({
    executablePath: find("CHROMIUM", "chromium", "chromium-browser", "google-chrome"),
    // Chromium's sandbox will not start as root. Playwright leaves it off unless asked.
    chromiumSandbox: process.getuid?.() !== 0,
    args: ["--disable-gpu", "--disable-quic"],
  });
}

/** @typedef {(response: import("node:http").ServerResponse, send: () => void) => void} Mishap */

export async function serve() {
  const names = readdirSync(site).filter((name) => extname(name) in TYPES);
  const files = new Map(names.map((name) => [name, gzipSync(readFileSync(join(site, name)))]));
  /** @type {Map<string, Mishap>} */
  const mishaps = new Map();
  const server = createServer((request, response) => {
    const name = request.url?.split("?")[0].slice(1) || "index.html";
    const body = files.get(name);
    if (!body) return void response.writeHead(404).end();
    response.setHeader("Content-Type", TYPES[extname(name)]);
    const send = () => response.setHeader("Content-Encoding", "gzip").end(body);
    (mishaps.get(name) ?? send)(response, send);
  });
  await new Promise((listening) => server.listen(0, "127.0.0.1", () => listening(null)));
  const { port } = /** @type {import("node:net").AddressInfo} */ (server.address());
  return {
    url: `http://127.0.0.1:${port}/`,
    /** The whole site, gzipped. */
    bytes: [...files.values()].reduce((sum, file) => sum + file.length, 0),
    /** What happens to a request for each of these files, in place of a plain answer. */
    mishaps,
    stop: () => void server.close().closeAllConnections(),
  };
}
