import { Matrix4, Vector3 } from "./vendor/three.min.js";

// The types of GridLayout.cs.
/**
 * @typedef {object} PlaneLayout
 * @property {number} axis
 * @property {number} columns
 * @property {number} rows
 * @property {number[]} cell
 * @property {number[]} toVoxel
 * @property {{left: number, top: number, width: number, height: number}} window
 * @property {string} letters
 */
/** @typedef {{shape: number[], toWorld: number[], centre: number[], planes: Record<string, PlaneLayout>}} GridLayout */

/** @param {string} route @param {Record<string, string>} query */
export async function request(route, query = {}) {
  const response = await fetch(`data/${route}?${new URLSearchParams(query)}`);
  if (!response.ok) throw new Error((await response.text()) || response.statusText);
  return response;
}

/** One slice of a file, in columns and rows as it is shown. */
export class Section {
  /** @param {GridFile} file @param {string} plane @param {number} index @param {Float32Array} planes */
  constructor(file, plane, index, planes) {
    this.file = file;
    this.index = index;
    this.planes = planes;
    this.layout = file.grid.planes[plane];
    const shift = new Matrix4().makeTranslation(new Vector3().setComponent(this.layout.axis, index));
    /** Maps (column, row, 0) to world coordinates in mm. */
    this.toWorld = file.toWorld.clone().multiply(shift).multiply(new Matrix4().fromArray(this.layout.toVoxel));
  }

  /** All the channels of one cell. @param {number} column @param {number} row */
  valuesAt(column, row) {
    const { columns, rows } = this.layout, values = [];
    for (let at = row * columns + column; at < this.planes.length; at += columns * rows) values.push(this.planes[at]);
    return values;
  }

  /** The column and row of the voxel nearest to a point. @param {Vector3} world */
  cellOf(world) {
    return this.file.voxelOf(world).applyMatrix4(this.file.toWorld).applyMatrix4(this.toWorld.clone().invert()).round();
  }
}

/** A file on the server, which is fetched one slice at a time. */
export class GridFile {
  /** @type {Map<string, Section>} */
  #latest = new Map();

  /** @param {GridLayout} grid @param {string} route Of its sections. @param {Record<string, string>} query What names it there. */
  constructor(grid, route, query) {
    this.grid = grid;
    this.route = route;
    this.query = query;
    this.toWorld = new Matrix4().fromArray(grid.toWorld);
    this.centre = new Vector3(...grid.centre).round().applyMatrix4(this.toWorld);
  }

  /** The index of the voxel nearest to a point. @param {Vector3} world */
  voxelOf(world) {
    const last = new Vector3(...this.grid.shape).subScalar(1);
    return world.clone().applyMatrix4(this.toWorld.clone().invert()).round().clamp(new Vector3(), last);
  }

  /** Returns the section through a point. The object is reused while the point stays in the slice. @param {string} plane @param {Vector3} world */
  async sectionThrough(plane, world) {
    const index = this.voxelOf(world).getComponent(this.grid.planes[plane].axis);
    let section = this.#latest.get(plane);
    if (section?.index !== index) {
      const response = await request(this.route, { ...this.query, plane, index: `${index}` });
      section = new Section(this, plane, index, new Float32Array(await response.arrayBuffer()));
      this.#latest.set(plane, section);
    }
    return section;
  }
}
