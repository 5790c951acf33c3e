/** @import { Section } from "./field.js" */
/** @import { Vector3 } from "./vendor/three.min.js" */

/** @param {string} tag @param {(Node | string)[]} children */
function element(tag, ...children) {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
}

/** @param {string} name @param {number[]} numbers @param {number} decimals */
const row = (name, numbers, decimals = 3) =>
  element("tr", element("th", name), ...numbers.map((number) => element("td", number.toFixed(decimals).replace("-", "−"))));

/** All about the voxel at the cursor. @param {string} title @param {Section} section @param {Vector3} cursor */
export function readout(title, section, cursor) {
  const { field } = section, { x, y } = section.cellOf(cursor), tensor = section.tensorAt(x, y), voxel = field.voxelOf(cursor);
  const place = [row("Voxel", voxel.toArray(), 0), row("RAS, mm", voxel.applyMatrix4(field.toWorld).toArray(), 1)];
  if (!tensor) return element("section", element("h2", title), element("table", ...place), element("p", "Outside the mask."));

  const scaled = (/** @type {number[]} */ numbers) => numbers.map((number) => (field.layout.diffusion ? 1000 * number : number));
  const [xx, xy, xz, yy, yz, zz] = scaled(tensor.components);
  const rows = [
    row("FA", [tensor.fa]),
    row("MD", scaled([tensor.md])),
    row("λ₁ λ₂ λ₃", scaled(tensor.values)),
    row("e₁", tensor.vectors[0].toArray()),
    row("Tensor", [xx, xy, xz]),
    row("", [xy, yy, yz]),
    row("", [xz, yz, zz]),
  ];
  const note = `In world axes${field.layout.diffusion ? " and 10⁻³ mm²/s" : ""}. A negative eigenvalue counts as 0.`;
  return element("section", element("h2", title), element("table", ...place, ...rows), element("p", note));
}
