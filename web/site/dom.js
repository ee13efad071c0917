/**
 * The page's element with this id.
 * @template {Element} T
 * @param {string} id
 * @param {new () => T} kind
 * @returns {T}
 */
export function element(id, kind) {
  const found = document.getElementById(id);
  if (!(found instanceof kind)) throw new Error(`the page has no ${kind.name} called ${id}`);
  return found;
}

/** @param {string} selector */
export function buttons(selector) {
  return [...document.querySelectorAll("button")].filter((button) => button.matches(selector));
}

/**
 * A new element. Strings among its children stay text.
 * @template {keyof HTMLElementTagNameMap} Tag
 * @template {keyof HTMLElementTagNameMap[Tag]} Key
 * @param {Tag} tag
 * @param {Pick<HTMLElementTagNameMap[Tag], Key>} properties
 * @param {...(Node | string)} children
 */
export function make(tag, properties, ...children) {
  const made = document.createElement(tag);
  Object.assign(made, properties);
  made.append(...children);
  return made;
}

export const canvas = element("piste", HTMLCanvasElement);

/** Gives the keyboard to the picture, so that Space and the arrows steer. */
export const focusPicture = () => canvas.focus({ preventScroll: true });
