// The budget's slider. It is logarithmic, and gives two significant digits.

import { element } from "./dom.js";

/** How far a finger goes sideways, in CSS pixels, before it is sliding and not scrolling. */
const SLIDE = 10;

const slider = element("budget", HTMLInputElement);
let budget = 30_000;
/** @type {PointerEvent | undefined} */
let pressed;
/** A browser moves the knob as soon as a finger lands, though that finger may mean to scroll. */
let mayScroll = false;

/** @param {(budget: number) => void} choose */
export function listen(choose) {
  const commit = () => choose(Number((10 ** slider.valueAsNumber).toPrecision(2)));
  slider.addEventListener("input", () => {
    if (!mayScroll) commit();
    else if (!pressed) show(budget);
  });
  slider.addEventListener("keydown", () => (mayScroll = false));
  slider.addEventListener("pointerdown", (event) => ([pressed, mayScroll] = [event, event.pointerType === "touch"]));
  slider.addEventListener("pointermove", ({ clientX, clientY }) => {
    if (!pressed || !mayScroll) return;
    mayScroll = Math.abs(clientX - pressed.clientX) < Math.max(SLIDE, Math.abs(clientY - pressed.clientY));
  });
  // A scroll ends the pointer by cancelling it.
  for (const end of /** @type {const} */ (["pointerup", "pointercancel"])) {
    addEventListener(end, ({ pointerId, clientY }) => {
      if (pointerId !== pressed?.pointerId) return;
      const isTap = mayScroll && end === "pointerup" && Math.abs(clientY - pressed.clientY) < SLIDE;
      pressed = undefined;
      if (isTap) commit();
      else show(budget);
      mayScroll &&= !isTap;
    });
  }
}

/** @param {number} triangles */
export function show(triangles) {
  budget = triangles;
  const text = triangles.toLocaleString("en");
  element("triangles", HTMLOutputElement).value = text;
  slider.setAttribute("aria-valuetext", `${text} triangles`);
  if (!pressed) slider.valueAsNumber = Math.log10(triangles);
}
