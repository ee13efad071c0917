// Puts the library's errors and notes into a visitor's words.
//
// They read "what happened; which option changes it", with a placeholder for the option. A visitor
// has no flags, so the advice is cut, and the option's control is offered in its place.

import { CONTROLS } from "./options.js";

const PLACEHOLDER = /\uFDD2([a-z-]+)=([^\uFDD3]*)\uFDD3/g;
/** A later clause that speaks of an option, or the end of one that says to add it. */
const ADVICE = /(; [^;:\uFDD2]*|(, so|, or|:) add |, and )\uFDD2[^;]*|; add one of them$/g;
const UNKNOWN_FORMAT = /not in a format that piste knows.*/;
const FORMATS = "It opens heightmaps, glTF and OBJ models, Bézier patches, Quake 3 levels and its own scenes";
/** Names that a file of bare samples may have. Any other that is not understood is damaged. */
const HEADERLESS = /(^[^.]*|\.(raw|r\d+|f32|bin|dat|hgt|bil|flt))$/i;

/**
 * @param {string} message
 * @param {File[]} files Those that it is about.
 * @returns {{ text: string, offers: Record<string, string>, levels: string[] }} `offers` has each
 * option that would help, with its suggested value or "". `levels` are an archive's, if it lists them.
 */
export function forVisitor(message, files) {
  /** @type {Record<string, string>} */
  const offers = {};
  for (const [, name, value] of message.matchAll(PLACEHOLDER)) {
    if (name === "no-water") offers.water = "";
    else offers[name] = value.includes("WxH") ? "" : value;
  }
  if (offers.raw === "" && !files.some(({ name }) => HEADERLESS.test(name))) delete offers.raw;
  const [list = "", levels] = message.match(/; [^;]*\uFDD2map=\uFDD3(?: may be)?: (.*)/) ?? [];
  const text = message
    .replace(list, "")
    .replace(UNKNOWN_FORMAT, `it is damaged, or not a kind of file that piste knows. ${FORMATS}`)
    .replace(ADVICE, "")
    .replace(/(^|: )(it is )?cut short: /, "$1it is incomplete, so get it again: ")
    .replace(/`([^`]*)`/g, "“$1”")
    .replace(PLACEHOLDER, (_, name, value) => (value ? `“${value}”` : `“${CONTROLS[name]?.label ?? name}”`));
  const hint = "assets" in offers ? ". Pick the game’s other .pk3 files together with it" : "";
  return { text: text + hint, offers, levels: levels?.split(", ") ?? [] };
}

/** @type {(prefix: string, text: string) => string} What follows the prefix, if that begins the text. */
export function sentenceAfter(prefix, text) {
  // A cause that begins with another file's name keeps that name's case.
  const capitalised = (/** @type {string} */ it) => it.replace(/^[a-z](?=[a-z]*[ :])/, (letter) => letter.toUpperCase());
  return text.startsWith(prefix) ? `${capitalised(text.slice(prefix.length))}.` : text;
}
