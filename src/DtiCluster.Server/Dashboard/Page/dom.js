/**
 * Returns an element that the page is known to have.
 * @template {Element} [T=HTMLElement]
 * @param {string} selector
 * @param {ParentNode} within
 * @returns {T}
 */
export const find = (selector, within = document) => /** @type {T} */ (within.querySelector(selector));

/** @type {(row: Element, name: string) => HTMLElement} */
export const part = (row, name) => find(`[data-part="${name}"]`, row);

/** @type {(tag: string, text: string) => HTMLElement} */
export const element = (tag, text) => Object.assign(document.createElement(tag), { textContent: text });

/** @type {(name: string) => string} */
export const themeColour = (name) => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);

/**
 * Sets an element's text only if it has changed, so that a selection survives updates.
 * @param {Element} target
 * @param {string} text
 */
export function write(target, text) {
  if (target.textContent !== text) target.textContent = text;
}

/**
 * Replaces an element's children only if they have changed, so that a selection survives updates.
 * @param {Element} target
 * @param {HTMLElement[]} children
 */
export function fill(target, children) {
  const same = target.children.length === children.length && children.every((child, index) => child.isEqualNode(target.children[index]));
  if (!same) target.replaceChildren(...children);
}

/** @type {(target: HTMLElement, state: string, text?: string) => void} */
export function showState(target, state, text = state) {
  target.dataset.state = state;
  write(target, text);
}

/**
 * Keeps one row per item, in their order. Rows are updated in place, so focus and a click in progress survive.
 * @template T
 * @param {HTMLElement} body
 * @param {HTMLTemplateElement} template
 * @param {T[]} items
 * @param {(item: T) => string} keyOf
 * @param {(row: HTMLElement, item: T) => void} update
 */
export function syncRows(body, template, items, keyOf, update) {
  const rows = new Map([...body.querySelectorAll("tr")].map((row) => [row.dataset.key, row]));
  const keys = new Set(items.map(keyOf));
  for (const [key, row] of rows) if (!keys.has(key ?? "")) row.remove();
  items.forEach((item, index) => {
    const row = rows.get(keyOf(item)) ?? find("tr", document.importNode(template.content, true));
    row.dataset.key = keyOf(item);
    update(row, item);
    if (body.children[index] !== row) body.insertBefore(row, body.children[index] ?? null);
  });
}

/** @type {(list: HTMLElement, entries: [label: string, colour: string][]) => void} */
export function showLegend(list, entries) {
  list.replaceChildren(
    ...entries.map(([label, colour]) => {
      const item = element("li", label);
      item.style.setProperty("--state", colour);
      return item;
    }),
  );
}

/**
 * Clears a canvas, gives it this height, and returns a context whose unit is the CSS pixel.
 * @param {HTMLCanvasElement} canvas
 * @param {number} height
 */
export function freshCanvas(canvas, height) {
  canvas.style.height = `${height}px`;
  canvas.width = canvas.clientWidth * devicePixelRatio;
  canvas.height = height * devicePixelRatio;
  const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  pen.scale(devicePixelRatio, devicePixelRatio);
  return pen;
}
