import { GridFile, request } from "./grid.js";
import { Vector3 } from "./vendor/three.min.js";

/** @import { GridLayout } from "./grid.js" */
/** @import { Colouring } from "./slices.js" */
/** @typedef {{components: number[], values: number[], vectors: Vector3[], fa: number, md: number}} Tensor */

/** Red, green and blue from 0 to 1, on the scales of the report. @type {Record<string, (tensor: Tensor, unit: number) => number[]>} */
const maps = {
  rgb: ({ fa, vectors }) => vectors[0].toArray().map((part) => (fa * Math.abs(part)) / 0.7),
  fa: ({ fa }) => [fa, fa, fa],
  md: ({ md }, unit) => new Array(3).fill(md / (3 * unit)),
};

/** Returns a voxel's tensor, or null outside the mask. @param {number[]} cell Its channels, in the order of SavedField.cs. @returns {Tensor | null} */
export function tensorOf(cell) {
  const components = cell.slice(0, 6);
  if (components.every((component) => component === 0)) return null;
  const vectors = [9, 12, 15].map((first) => new Vector3().fromArray(cell, first));
  return { components, values: cell.slice(6, 9), vectors, fa: cell[18], md: cell[19] };
}

/** A tensor file. */
export class Field extends GridFile {
  /** @param {string} path @param {{grid: GridLayout, unit: number, diffusion: boolean}} layout */
  constructor(path, layout) {
    super(layout.grid, "section", { file: path });
    this.layout = layout;
  }

  /** @param {string} path */
  static async open(path) {
    return new Field(path, await (await request("layout", { file: path })).json());
  }

  /** @param {string} map @returns {Colouring} */
  colouring(map) {
    return (cell) => {
      const tensor = tensorOf(cell);
      return tensor && maps[map](tensor, this.layout.unit);
    };
  }
}
