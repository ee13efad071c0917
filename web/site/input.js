// Passes on keys, the pointer and the touch controls. What they mean is up to the viewer.

import { buttons, canvas, element } from "./dom.js";

/** @import { Action } from "./messages" */
/** @typedef {(action: Action) => void} Act */

/** Keys that work a control when it has the focus, and otherwise scroll the page. */
const NAVIGATION = /^(Space|Enter|NumpadEnter|Arrow.*|Home|End|Page.*)$/;
const PIXELS_A_NOTCH = 100;

/** @param {Act} act */
export function listen(act) {
  keys(act);
  pointer(act);
  stick(act);
  heldButtons(act);
  secondFingers();
  element("restart", HTMLButtonElement).addEventListener("click", () => act(["button", "\n"]));
}

/** @param {Act} act */
function keys(act) {
  addEventListener("keydown", (event) => {
    const { code, target } = event;
    const chord = event.ctrlKey || event.metaKey || event.altKey;
    if (chord || /^F\d/.test(code)) return;
    if (target instanceof Element && target.closest("form, dialog")) return;
    if (code === "Escape") return canvas.blur();
    if (code === "Tab" && (target !== canvas || event.shiftKey)) return;
    if (NAVIGATION.test(code) && target !== canvas && target !== document.body) return;
    event.preventDefault();
    document.body.classList.remove("touch");
    act(["key", code, event.key, true]);
  });
  addEventListener("keyup", ({ code }) => {
    // macOS sends no release for a key that is let go under Command.
    act(code.startsWith("Meta") ? ["blur"] : ["key", code, "", false]);
  });
  addEventListener("blur", () => act(["blur"]));
}

/**
 * Follows the first pointer that goes down on an element, until it is lifted.
 * @param {HTMLElement} on
 * @param {(event: PointerEvent) => void} moved
 * @param {() => void} lifted
 */
function follow(on, moved, lifted) {
  /** @type {number | undefined} */
  let id;
  on.addEventListener("pointerdown", (event) => {
    if (id !== undefined) return;
    on.setPointerCapture((id = event.pointerId));
    moved(event);
  });
  on.addEventListener("pointermove", (event) => event.pointerId === id && moved(event));
  for (const end of /** @type {const} */ (["pointerup", "pointercancel"])) {
    on.addEventListener(end, (event) => {
      if (event.pointerId !== id) return;
      id = undefined;
      lifted();
    });
  }
  on.addEventListener("contextmenu", (event) => event.preventDefault());
}

/** @param {Act} act */
function pointer(act) {
  const height = () => Math.max(canvas.clientHeight, 1);
  follow(
    canvas,
    (event) => act(["drag", event.clientX / height(), event.clientY / height()]),
    () => act(["drag"]),
  );
  let notches = 0;
  const wheel = (/** @type {WheelEvent} */ event) => {
    event.preventDefault();
    notches -= event.deltaY / (event.deltaMode === event.DOM_DELTA_PIXEL ? PIXELS_A_NOTCH : 3);
    const whole = Math.trunc(notches);
    if (whole) act(["wheel", whole]);
    notches -= whole;
  };
  canvas.addEventListener("wheel", wheel, { passive: false });
  document.body.classList.toggle("touch", matchMedia("(pointer: coarse)").matches);
  addEventListener("pointerdown", ({ pointerType }) => {
    if (pointerType === "touch") document.body.classList.add("touch");
  });
}

/** @param {Act} act */
function stick(act) {
  const pad = element("stick", HTMLElement);
  /** @type {(right: number, forward: number) => void} */
  const push = (right, forward) => {
    pad.style.setProperty("--right", `${right}`);
    pad.style.setProperty("--forward", `${forward}`);
    act(["stick", right, forward]);
  };
  const moved = (/** @type {PointerEvent} */ event) => {
    const { left, top, width } = pad.getBoundingClientRect();
    const [x, y] = [event.clientX - left - width / 2, top + width / 2 - event.clientY];
    const reach = Math.max(Math.hypot(x, y), width * 0.4);
    push(x / reach, y / reach);
  };
  follow(pad, moved, () => push(0, 0));
}

/** @param {Act} act */
function heldButtons(act) {
  for (const button of buttons("[data-hold]")) {
    const code = button.dataset.hold ?? "";
    follow(
      button,
      ({ type }) => type === "pointerdown" && act(["key", code, "", true]),
      () => act(["key", code, "", false]),
    );
  }
}

/** A browser makes no click of a tap while another finger is down, as a thumb on the stick is. */
function secondFingers() {
  let crowded = false;
  addEventListener("touchstart", ({ touches }) => (crowded = touches.length > 1));
  // A finger that scrolls gets no such event. The end of a touch cannot tell: it passes for a
  // scroll's as soon as the thumb has moved.
  addEventListener("pointerup", ({ pointerType, target, clientX, clientY }) => {
    const button = crowded && pointerType === "touch" && target instanceof Element && target.closest("button");
    if (button && button.contains(document.elementFromPoint(clientX, clientY))) button.click();
  });
  // A browser that does make that click must not make it twice.
  addEventListener("touchend", (event) => crowded && event.cancelable && event.preventDefault());
}
