import { GridFile, request } from "./grid.js";

// The types of SavedImage.cs and Peak.cs.
/** @import { GridLayout } from "./grid.js" */
/** @import { Colouring } from "./slices.js" */
/** @typedef {{place: string[], voxels: string, p: string, region: string | null}} Peak */
/** @typedef {{grid: GridLayout, volumes: number, ranges: number[][], palette: number[][], peaks: Peak[] | null, description: string | null, units: string | null}} ImageLayout */

// The background of a statistical map is no brighter than this, even where it is only a mask.
const brightestAnatomy = 0.75;

/** An image other than tensors: one of its volumes, or three as RGB. */
export class Picture extends GridFile {
  /** @param {Record<string, string>} query @param {ImageLayout} layout */
  constructor(query, layout) {
    super(layout.grid, "image/section", query);
    this.layout = layout;
  }

  /** @param {string} path @param {string} volume */
  static async open(path, volume) {
    const query = { file: path, volume };
    return new Picture(query, await (await request("image/layout", query)).json());
  }

  /** @param {number} level A test's map shows where its corrected p is below this, and everywhere at 1. @returns {Colouring} */
  colouring(level) {
    const { ranges, palette, peaks } = this.layout;
    return (cell) => {
      const [value, p, anatomy] = cell, isEmpty = ranges.every((_, channel) => !cell[channel]);
      if (peaks && (isEmpty || (p >= level && level < 1))) return anatomy ? new Array(3).fill(Math.min(anatomy, brightestAnatomy)) : null;
      if (isEmpty) return null;
      const fractions = ranges.map(([low, high], channel) => Math.min(Math.max((cell[channel] - low) / (high - low), 0), 1));
      if (ranges.length > 1) return fractions;
      return Number.isFinite(value) ? palette[Math.round(fractions[0] * (palette.length - 1))].map((part) => part / 255) : null;
    };
  }
}
