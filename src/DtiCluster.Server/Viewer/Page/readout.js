import { tensorOf } from "./field.js";
import { Vector3 } from "./vendor/three.min.js";

/** @import { Field } from "./field.js" */
/** @import { Section } from "./grid.js" */
/** @import { Peak, Picture } from "./picture.js" */

/** @param {string} tag @param {(Node | string)[]} children */
function element(tag, ...children) {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
}

const fixed = (/** @type {number} */ decimals) => (/** @type {number} */ number) => number.toFixed(decimals);
const brief = (/** @type {number} */ number) => `${Number(number.toPrecision(3))}`;

/** @param {string} name @param {number[]} numbers @param {(number: number) => string} format */
const row = (name, numbers, format = fixed(3)) =>
  element("tr", element("th", name), ...numbers.map((number) => element("td", format(number).replace("-", "−"))));

/** The voxel at the cursor: its channels, and the rows that say where it is. @param {Section} section @param {Vector3} cursor */
function voxelAt(section, cursor) {
  const { x, y } = section.cellOf(cursor), voxel = section.file.voxelOf(cursor);
  const place = [row("Voxel", voxel.toArray(), fixed(0)), row("RAS, mm", voxel.applyMatrix4(section.file.toWorld).toArray(), fixed(1))];
  return { cell: section.valuesAt(x, y), place };
}

/** @param {string} title @param {Field} field @param {Section} section @param {Vector3} cursor */
export function tensorReadout(title, field, section, cursor) {
  const { cell, place } = voxelAt(section, cursor), tensor = tensorOf(cell);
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

/** @param {Picture} picture */
function legend({ layout: { ranges, palette, units } }) {
  if (ranges.length > 1) return element("p", "Red, green and blue are the three volumes, each over its own range.");
  const bar = element("span");
  bar.style.background = `linear-gradient(to right, ${palette.map((colour) => `rgb(${colour})`)})`;
  const [low, high] = ranges[0].map((end) => brief(end).replace("-", "−"));
  return Object.assign(element("p", low, bar, units ? `${high} ${units}` : high), { className: "scale" });
}

/** @param {Peak[]} peaks @param {(world: Vector3) => void} moveTo */
function clusterList(peaks, moveTo) {
  const buttons = peaks.map(({ place, voxels, p, region }, i) => {
    const button = element("button", `${i + 1}: ${voxels} voxel${voxels === "1" ? "" : "s"}, p = ${brief(Number(p))}${region ? `, ${region}` : ""}`);
    button.addEventListener("click", () => moveTo(new Vector3(...place.map(Number))));
    return button;
  });
  return [element("h2", "Clusters"), element("p", peaks.length > 0 ? "At a corrected p below 0.05. Click one for its peak." : "None at a corrected p below 0.05."), ...buttons];
}

/** @param {string} title @param {Picture} picture @param {Section} section @param {Vector3} cursor @param {(world: Vector3) => void} moveTo */
export function imageReadout(title, picture, section, cursor, moveTo) {
  const { cell, place } = voxelAt(section, cursor), { ranges, peaks, description } = picture.layout;
  const rows = [row("Value", cell.slice(0, ranges.length), brief), ...(peaks ? [row("Corrected p", [cell[1]], brief)] : [])];
  const heading = [element("h2", title), ...(description ? [element("p", description)] : [])];
  return element("section", ...heading, legend(picture), element("table", ...place, ...rows), ...(peaks ? clusterList(peaks, moveTo) : []));
}
