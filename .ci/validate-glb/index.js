// @ts-check
// Exports scenes of every kind as .glb, and fails on any error or warning of the Khronos validator.
//
//   npm install --prefix .ci/validate-glb
//   node .ci/validate-glb target/release/piste

const { execFileSync } = require("node:child_process");
const { mkdtempSync, readFileSync, rmSync } = require("node:fs");
const { tmpdir } = require("node:os");
const { join } = require("node:path");
const { validateBytes } = require("gltf-validator");

/** @typedef {{ code: string, message: string, pointer?: string, severity: number }} Issue */

const WARNING = 1;
const SAMPLER = join(__dirname, "../../tests/files/version-1.piste");

/** @type {Record<string, string[]>} */
const EXPORTS = {
  "every kind of surface": [SAMPLER],
  "one frame": [SAMPLER, "--visible"],
  "a frame of sky": [SAMPLER, "--visible", "--eye", "0,50,0", "--target", "0,99,1"],
  "every kind of material": [join(__dirname, "../../tests/files/models/materials.glb")],
  course: ["course", "--budget", "100000"],
  island: ["island"],
};

/**
 * @param {string} piste The binary.
 * @param {string[]} options
 * @returns {Promise<Issue[]>}
 */
async function faults(piste, options) {
  const folder = mkdtempSync(join(tmpdir(), "piste-"));
  try {
    const path = join(folder, "scene.glb");
    execFileSync(piste, ["export", ...options, "-o", path], { stdio: "pipe" });
    const report = await validateBytes(new Uint8Array(readFileSync(path)), { maxIssues: 0 });
    return report.issues.messages.filter((/** @type {Issue} */ it) => it.severity <= WARNING);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** @param {string} piste */
async function main(piste) {
  for (const [name, options] of Object.entries(EXPORTS)) {
    const found = await faults(piste, options);
    console.log(`${name}: ${found.length} errors and warnings`);
    for (const { code, pointer, message } of found.slice(0, 20)) {
      console.log(`  ${code} at ${pointer}: ${message}`);
      process.exitCode = 1;
    }
  }
}

main(process.argv[2] ?? "piste");
