// The few load options that a visitor may need, as the controls of a form.

import { make } from "./dom.js";

/**
 * @typedef {object} Control
 * @property {string} label
 * @property {string} [invitation] What to say when it could open a file that was refused.
 * @property {string} [first] Its value then, unless the refusal suggests one.
 * @property {Record<string, string>} [choices] The label of each word. Without them it is typed.
 * @property {Record<string, string>} [input] The properties of its input.
 */

const POSITIVE = { type: "number", min: "0.000001", step: "any", placeholder: "auto" };

/** @type {Record<string, Control>} */
export const CONTROLS = {
  map: { label: "Level" },
  encoding: {
    label: "Heights from",
    invitation: "If it is a photograph, piste can raise it into a landscape by its brightness.",
    first: "grey",
    choices: {
      "": "auto",
      grey: "Brightness",
      "terrain-rgb": "Terrain-RGB",
      terrarium: "Terrarium",
      rgb24: "24-bit RGB",
      rb16: "Red and blue",
    },
  },
  raw: {
    label: "Type and size",
    invitation: "If it holds bare heights, give their type and their size.",
    input: { placeholder: "u16le:513x513", autocapitalize: "off" },
  },
  "max-samples": {
    label: "Most samples a side",
    invitation: "A smaller copy of it may fit.",
    first: "2048",
    input: { ...POSITIVE, min: "2", step: "1" },
  },
  cell: { label: "Metres between samples", input: POSITIVE },
  exaggerate: { label: "Multiply heights by", input: { ...POSITIVE, placeholder: "1" } },
  water: { label: "Sea", choices: { "": "auto", 0: "At 0 m", off: "None" } },
  up: { label: "Up is", choices: { "": "auto", y: "Y", z: "Z" } },
};

/**
 * A labelled control for each of these options that has one.
 * @param {Record<string, string>} values
 * @param {string[]} levels The choices for `map`.
 */
export function fields(values, levels) {
  const offered = Object.entries(CONTROLS).filter(([name]) => name in values && (name !== "map" || levels.length));
  return offered.map(([name, { label, choices, input }]) => {
    const pairs = name === "map" ? levels.map((level) => [level, level]) : choices && Object.entries(choices);
    const control = pairs
      ? make("select", { name }, ...pairs.map(([value, text]) => make("option", { value }, text)))
      : Object.assign(make("input", { name, spellcheck: false }), input);
    control.value = values[name];
    return make("label", { className: "field" }, make("span", {}, label), control);
  });
}

/**
 * The options that a form sets, over earlier ones. A blank control leaves it to the file.
 * @param {FormData} form
 * @param {Record<string, string>} earlier
 * @returns {Record<string, string>}
 */
export function chosen(form, earlier) {
  const all = { ...earlier };
  form.forEach((value, name) => (all[name] = `${value}`.trim()));
  return Object.fromEntries(Object.entries(all).filter(([, word]) => word));
}
