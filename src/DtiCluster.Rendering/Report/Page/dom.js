/** @typedef {Node | string | false | null | undefined} Child */
/** @typedef {Record<string, string | number | false | EventListener>} Attributes Functions listen to events; false is left out. */

/**
 * Sets an element's attributes and children. Strings become text, never markup.
 * @template {Element} T
 * @param {T} element
 * @param {Attributes} attributes
 * @param {Child[]} children
 */
function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name, value);
    else if (value !== false) element.setAttribute(name, String(value));
  }
  for (const child of children) if (child) element.append(child);
  return element;
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Attributes} attributes
 * @param {Child[]} children
 */
export function html(tag, attributes = {}, ...children) {
  return fill(document.createElement(tag), attributes, children);
}

/**
 * @param {string} tag
 * @param {Attributes} attributes
 * @param {Child[]} children
 */
export function svg(tag, attributes, ...children) {
  return fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/**
 * The URL of a file, with any special characters in its name escaped.
 * @param {string} path
 */
export const address = (path) => `./${path.split("/").map(encodeURIComponent).join("/")}`;

/** @param {"failed" | "check" | "excluded"} kind @param {string} text */
export const note = (kind, text) => html("p", { class: `note ${kind}` }, html("span", {}, text));

/** @param {string} path @param {string} description */
export const picture = (path, description) =>
  html("a", { class: "picture", href: address(path) }, html("img", { src: address(path), alt: description }));

/** @param {string[]} paths */
export const fileList = (paths) =>
  html("ul", { class: "facts" }, ...paths.map((path) => html("li", {}, html("a", { href: address(path) }, path.split("/").at(-1)))));
