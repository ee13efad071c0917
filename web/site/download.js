// Fetches and compiles the WebAssembly module, and says truly why it could not.

const FILE = "piste_bg.wasm";
/** A module whose only content is the type of a function that returns a vector. */
const USES_SIMD = Uint8Array.of(0, 0x61, 0x73, 0x6d, 1, 0, 0, 0, 1, 5, 1, 0x60, 0, 1, 0x7b);

/** @type {Promise<WebAssembly.Module> | undefined} */
let module;
/** @type {RequestCache} */
let cache = "default";

/** What the browser lacks to run piste, if anything. No second try would mend that. */
export function missingFeature() {
  if (typeof WebAssembly === "undefined") return "WebAssembly";
  return WebAssembly.validate(USES_SIMD) ? undefined : "WebAssembly SIMD";
}

/** The module. It is fetched only once, unless it is forgotten. */
export const compiled = () => (module ??= compile());

/** Has the next try fetch the module again, and not from a cache that may hold the bad copy. */
export function forget() {
  [module, cache] = [undefined, "reload"];
}

async function compile() {
  if (missingFeature()) throw new Error(`This browser lacks ${missingFeature()}, or has it turned off.`);
  const response = await fetch(FILE, { cache }).catch(() => {
    throw new Error(`The download of ${FILE} failed. Check your connection.`);
  });
  if (!response.ok) throw new Error(`The server answered ${response.status} for ${FILE}.`);
  try {
    const streams = response.headers.get("Content-Type") === "application/wasm";
    return await (streams ? WebAssembly.compileStreaming(response) : WebAssembly.compile(await response.arrayBuffer()));
  } catch (cause) {
    throw new Error(`The download of ${FILE} was cut short or damaged.`, { cause });
  }
}
