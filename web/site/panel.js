// The controls beside the picture. They state wishes, and show what the viewer has or is about to have.

import { buttons, element, focusPicture, make } from "./dom.js";
import { chosen, fields } from "./options.js";
import * as slider from "./slider.js";
import { forVisitor } from "./wording.js";

/** @import { Choices, Reply, Source } from "./messages" */

/** @type {Record<string, string>} */
const NEXT_CONSOLE = { off: "ps2", ps2: "ps1" };
const panel = element("panel", HTMLElement);
const form = element("options", HTMLFormElement);

/** @type {Choices} */
let shown = { mode: "tour", budget: 30_000, show: "shaded", console: "off", frozen: false, native: false, hud: true };
/** @type {Record<string, string>} Those that the scene was opened with. */
let options = {};

/**
 * @param {(wishes: Partial<Choices>) => void} wish
 * @param {(options: Record<string, string>) => void} reopen
 */
export function listen(wish, reopen) {
  for (const button of buttons("[data-choice]")) {
    const name = /** @type {keyof Choices} */ (button.dataset.choice);
    button.addEventListener("click", () => {
      wish({ [name]: name === "console" ? (NEXT_CONSOLE[shown.console] ?? "off") : button.value || !shown[name] });
    });
  }
  slider.listen((budget) => wish({ budget }));
  form.addEventListener("change", () => {
    if (!form.reportValidity()) return;
    reopen(chosen(new FormData(form), options));
    // It is the same file, so it is drawn as it was.
    wish({ budget: shown.budget, show: shown.show, console: shown.console, native: shown.native, hud: shown.hud });
  });
  form.addEventListener("submit", (event) => event.preventDefault());
  // The keyboard stays among the settings, but goes on to the picture from what starts it moving.
  panel.addEventListener("click", ({ detail, target }) => {
    if (!(target instanceof Element) || target.closest("form")) return;
    if (detail > 0 || target.closest(".choice")) focusPicture();
  });
  hintAtScrolling();
}

/** Shows a button at the panel's foot for as long as some of the panel is below it. */
function hintAtScrolling() {
  const more = element("more", HTMLButtonElement);
  const watcher = new IntersectionObserver((seen) => (more.hidden = !!seen.at(-1)?.isIntersecting), { root: panel });
  watcher.observe(element("panel-end", HTMLElement));
  more.addEventListener("click", () => panel.scrollBy({ top: panel.clientHeight * 0.7, behavior: "smooth" }));
}

/** @param {Partial<Choices>} changes */
export function show(changes) {
  const choices = { ...shown, ...changes };
  if (JSON.stringify(choices) === JSON.stringify(shown)) return;
  shown = choices;
  document.body.dataset.mode = choices.mode;
  document.body.classList.toggle("console", choices.console !== "off");
  element("console", HTMLButtonElement).textContent = choices.console.startsWith("ps") ? choices.console.toUpperCase() : "Console";
  for (const button of buttons("[data-choice]")) {
    const now = choices[/** @type {keyof Choices} */ (button.dataset.choice)];
    button.setAttribute("aria-pressed", `${button.value ? button.value === now : now !== false && now !== "off"}`);
  }
  slider.show(choices.budget);
}

/**
 * Lists what was assumed about a scene, with the controls that change it.
 * @param {{ name: string, source: Source, levels: string[] }} scene
 * @param {Reply & { type: "opened" }} opened
 */
export function showScene({ name, source, levels }, { notes, isHeightmap }) {
  for (const button of buttons("[data-scene]")) {
    button.setAttribute("aria-pressed", `${button.dataset.scene === source.builtIn}`);
  }
  document.title = `piste: ${name}`;
  Object.assign(element("opened", HTMLElement), { textContent: `Showing ${name}`, hidden: !!source.builtIn });
  const worded = notes.map((note) => forVisitor(note, source.files));
  element("notes", HTMLElement).replaceChildren(...worded.map(({ text }) => make("li", {}, text)));
  element("assumed", HTMLElement).hidden = notes.length === 0;
  const offered = [...worded.flatMap(({ offers }) => Object.keys(offers)), ...(isHeightmap ? ["cell", "exaggerate"] : [])];
  options = source.options;
  const values = { ...Object.fromEntries(offered.map((it) => [it, ""])), ...options };
  const focused = form.querySelector(":focus")?.getAttribute("name");
  form.replaceChildren(...(source.builtIn ? [] : fields(values, levels)));
  const successor = focused && form.elements.namedItem(focused);
  if (successor instanceof HTMLElement) successor.focus({ preventScroll: true });
  // A scene that lacks its pictures looks broken, so the reason must be in sight.
  const lack = worded.findIndex(({ text }) => /missing|Pick /.test(text));
  if (!focused) element("notes", HTMLElement).children[lack]?.scrollIntoView({ block: "center" });
}
