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

export const canvas = element("piste", HTMLCanvasElement);
