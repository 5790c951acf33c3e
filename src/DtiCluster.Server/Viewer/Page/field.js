import { Matrix4, Vector3 } from "./vendor/three.min.js";

// The types of SavedField.cs.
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
/** @typedef {{shape: number[], toWorld: number[], centre: number[], unit: number, diffusion: boolean, planes: Record<string, PlaneLayout>}} Layout */
/** @typedef {{components: number[], values: number[], vectors: Vector3[], fa: number, md: number}} Tensor */

/** @param {string} route @param {Record<string, string>} query */
export async function request(route, query = {}) {
  const response = await fetch(`data/${route}?${new URLSearchParams(query)}`);
  if (!response.ok) throw new Error((await response.text()) || response.statusText);
  return response;
}

/** One slice of a field, in columns and rows as it is shown. */
export class Section {
  /** @param {Field} field @param {string} plane @param {number} index @param {Float32Array} planes */
  constructor(field, plane, index, planes) {
    this.field = field;
    this.index = index;
    this.planes = planes;
    this.layout = field.layout.planes[plane];
    const shift = new Matrix4().makeTranslation(new Vector3().setComponent(this.layout.axis, index));
    /** Takes (column, row, 0) to world millimetres. */
    this.toWorld = field.toWorld.clone().multiply(shift).multiply(new Matrix4().fromArray(this.layout.toVoxel));
  }

  /** Null outside the mask. @param {number} column @param {number} row @returns {Tensor | null} */
  tensorAt(column, row) {
    const { columns, rows } = this.layout;
    const at = (/** @type {number} */ channel) => this.planes[(channel * rows + row) * columns + column];
    const components = [0, 1, 2, 3, 4, 5].map(at);
    if (components.every((component) => component === 0)) return null;
    const vectors = [9, 12, 15].map((first) => new Vector3(at(first), at(first + 1), at(first + 2)));
    return { components, values: [6, 7, 8].map(at), vectors, fa: at(18), md: at(19) };
  }

  /** The column and row of the voxel nearest to a point. @param {Vector3} world */
  cellOf(world) {
    return this.field.voxelOf(world).applyMatrix4(this.field.toWorld).applyMatrix4(this.toWorld.clone().invert()).round();
  }
}

/** A tensor file on the server. */
export class Field {
  /** @type {Map<string, Section>} */
  #latest = new Map();

  /** @param {string} path @param {Layout} layout */
  constructor(path, layout) {
    this.path = path;
    this.layout = layout;
    this.toWorld = new Matrix4().fromArray(layout.toWorld);
    this.centre = new Vector3(...layout.centre).round().applyMatrix4(this.toWorld);
  }

  /** @param {string} path */
  static async open(path) {
    return new Field(path, await (await request("layout", { file: path })).json());
  }

  /** The index of the voxel nearest to a point. @param {Vector3} world */
  voxelOf(world) {
    const last = new Vector3(...this.layout.shape).subScalar(1);
    return world.clone().applyMatrix4(this.toWorld.clone().invert()).round().clamp(new Vector3(), last);
  }

  /** It is the same object for as long as the point stays in the slice. @param {string} plane @param {Vector3} world */
  async sectionThrough(plane, world) {
    const index = this.voxelOf(world).getComponent(this.layout.planes[plane].axis);
    let section = this.#latest.get(plane);
    if (section?.index !== index) {
      const response = await request("section", { file: this.path, plane, index: `${index}` });
      section = new Section(this, plane, index, new Float32Array(await response.arrayBuffer()));
      this.#latest.set(plane, section);
    }
    return section;
  }
}
