// Prints the golden frames as the page's module draws them, for `.ci/machines` to compare.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { site } from "./harness.js";

// As a URL, since Node takes a .js file outside this package for CommonJS.
const bindings = readFileSync(join(site, "piste.js"), "base64");
const piste = await import(`data:text/javascript;base64,${bindings}`);
piste.initSync({ module: readFileSync(join(site, "piste_bg.wasm")) });
process.stdout.write(piste.golden_frames());
