// What is shown over the picture: a load's progress, a failure with its ways forward, and the help.

import { element, focusPicture, make } from "./dom.js";
import { CONTROLS, chosen, fields } from "./options.js";
import { forVisitor, sentenceAfter } from "./wording.js";

/** @import { Source } from "./messages" */
/** @typedef {(options: Record<string, string>, levels: string[]) => void} Reopen */

const card = element("error", HTMLFormElement);
const again = element("again", HTMLButtonElement);
const dismiss = element("dismiss", HTMLButtonElement);
export const help = element("help", HTMLDialogElement);

/** @type {((form: FormData) => void) | undefined} */
let submitted;

export function listen() {
  card.addEventListener("submit", (event) => {
    event.preventDefault();
    submitted?.(new FormData(card, event.submitter));
  });
  dismiss.addEventListener("click", hideError);
  addEventListener("keydown", ({ code }) => code === "Escape" && !dismiss.hidden && hideError());
  element("ask-help", HTMLButtonElement).addEventListener("click", () => help.showModal());
  help.addEventListener("click", ({ target }) => target === help && help.close());
  help.addEventListener("close", focusPicture);
}

/** @type {(text?: string, share?: number) => void} With no text, it hides the bar. */
export function showProgress(text, share) {
  element("loading", HTMLElement).hidden = text === undefined;
  element("stage", HTMLElement).textContent = text ?? "";
  const bar = element("progress", HTMLProgressElement);
  if (share) bar.value = share;
  else bar.removeAttribute("value");
}

export function hideError() {
  if (card.contains(document.activeElement)) focusPicture();
  card.hidden = true;
}

/**
 * @param {string} heading
 * @param {string} cause
 * @param {Node[]} remedies
 * @param {string} [action] The label of the button that submits them.
 */
function show(heading, cause, remedies, action) {
  element("error-heading", HTMLElement).textContent = heading;
  element("error-cause", HTMLElement).textContent = cause;
  element("remedies", HTMLElement).replaceChildren(...remedies);
  Object.assign(again, { textContent: action ?? "", hidden: !action, disabled: !action });
  card.hidden = dismiss.hidden = false;
  element("error-text", HTMLElement).scrollTop = 0;
  const first = action ? again : card.querySelector("#remedies button");
  if (first instanceof HTMLElement) first.focus({ preventScroll: true });
}

/** @type {(cause: string, hasScene: boolean, retry?: () => void) => void} With no scene behind it, it stays. */
export function showUnstarted(cause, hasScene, retry) {
  card.classList.remove("question");
  submitted = retry;
  show("piste could not start", cause, [], retry && "Try again");
  dismiss.hidden = !hasScene;
}

/** @type {(heading: string, message: string, source: Source, reopen: Reopen) => void} */
export function showRefusal(heading, message, { files, options }, reopen) {
  const { text: whole, offers, levels } = forVisitor(message, files);
  // The heading names the file already.
  const text = files.length === 1 && !levels.length ? sentenceAfter(`${files[0].name}: `, whole) : whole;
  submitted = (form) => reopen(chosen(form, options), levels);
  card.classList.toggle("question", levels.length > 0);
  if (levels.length) {
    const list = levels.map((value) => make("button", { name: "map", value }, value));
    return show("Choose a level", text, [make("div", { className: "levels" }, ...list)]);
  }
  const values = { ...options };
  for (const [name, value] of Object.entries(offers)) values[name] ??= value || (CONTROLS[name]?.first ?? "");
  const invitations = Object.keys(offers).flatMap((name) => CONTROLS[name]?.invitation ?? []);
  const controls = fields(values, []);
  show(heading, text, [...invitations.map((it) => make("p", {}, it)), ...controls], controls.length ? "Open" : undefined);
}
