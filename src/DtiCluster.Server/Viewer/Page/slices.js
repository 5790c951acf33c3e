import { Vector3 } from "./vendor/three.min.js";

/** @import { Section } from "./grid.js" */
/** @typedef {(cell: number[]) => number[] | null} Colouring From a cell's channels to red, green and blue from 0 to 1, or to nothing. */

/** A section with a pixel for each voxel, transparent where it has no colour. @param {Section} section @param {Colouring} colouring */
export function paint(section, colouring) {
  const { columns, rows } = section.layout, image = new ImageData(columns, rows), canvas = new OffscreenCanvas(columns, rows);
  for (let cell = 0; cell < columns * rows; cell++) {
    const colour = colouring(section.valuesAt(cell % columns, Math.floor(cell / columns)));
    if (colour) image.data.set([...colour, 1].map((level) => 255 * level), 4 * cell);
  }
  canvas.getContext("2d")?.putImageData(image, 0, 0);
  return canvas;
}

/** A 2D view of one plane, with a crosshair to drag and a slider. */
export class SliceView {
  /** @type {Section | null} */
  #section = null;
  #cursor = new Vector3();
  /** The transform from a section's voxels to the canvas's pixels. */
  #placement = new DOMMatrix();

  /** @param {HTMLElement} figure @param {string} plane @param {(world: Vector3, sliding: boolean) => void} moveTo */
  constructor(figure, plane, moveTo) {
    this.figure = figure;
    this.plane = figure.dataset.plane = plane;
    this.canvas = /** @type {HTMLCanvasElement} */ (figure.querySelector("canvas"));
    this.slider = /** @type {HTMLInputElement} */ (figure.querySelector("input"));
    this.caption = /** @type {HTMLElement} */ (figure.querySelector("span"));

    const point = (/** @type {PointerEvent} */ event) => event.buttons === 1 && this.#section && moveTo(this.#under(event, this.#section), false);
    const slide = () => {
      if (!this.#section) return;
      const { file, layout } = this.#section;
      moveTo(file.voxelOf(this.#cursor).setComponent(layout.axis, this.slider.valueAsNumber).applyMatrix4(file.toWorld), true);
    };
    this.canvas.addEventListener("pointerdown", point);
    this.canvas.addEventListener("pointermove", point);
    this.slider.addEventListener("input", slide);
    this.canvas.addEventListener("wheel", (event) => {
      this.slider.stepUp(-Math.sign(event.deltaY));
      slide();
    }, { passive: true });
  }

  /** @param {Section} section @param {Colouring} colouring @param {Vector3} cursor @param {boolean} active */
  show(section, colouring, cursor, active) {
    const { window, cell, axis, letters } = section.layout, side = this.canvas.width, inset = 18;
    this.#section = section;
    this.#cursor = cursor;
    this.#placement = new DOMMatrix()
      .translate(side / 2, side / 2)
      .scale(side / Math.max(window.width, window.height))
      .translate(-window.left - window.width / 2, -window.top - window.height / 2)
      .scale(cell[0], cell[1]);
    this.figure.classList.toggle("active", active);
    this.caption.textContent = `${this.plane} ${section.index}`;
    this.slider.max = `${section.file.grid.shape[axis] - 1}`;
    this.slider.valueAsNumber = section.index;

    const pen = /** @type {CanvasRenderingContext2D} */ (this.canvas.getContext("2d"));
    pen.reset();
    pen.setTransform(this.#placement);
    pen.drawImage(paint(section, colouring), 0, 0);
    pen.resetTransform();
    const { x, y } = this.#placement.transformPoint(section.cellOf(cursor).addScalar(0.5));
    pen.fillStyle = "#ffffff60";
    pen.fillRect(x - 1, 0, 2, side);
    pen.fillRect(0, y - 1, side, 2);
    Object.assign(pen, { fillStyle: "#fff", font: "bold 24px sans-serif", textAlign: "center", textBaseline: "middle" });
    const edges = [[inset, side / 2], [side - inset, side / 2], [side / 2, inset]];
    edges.forEach(([left, top], edge) => pen.fillText(letters[edge], left, top));
  }

  /** The world point under the pointer. The canvas is shown as a square in the middle of its box. @param {PointerEvent} event @param {Section} section */
  #under(event, section) {
    const { clientWidth, clientHeight, width } = this.canvas, zoom = width / Math.min(clientWidth, clientHeight);
    const pixel = { x: (event.offsetX - clientWidth / 2) * zoom + width / 2, y: (event.offsetY - clientHeight / 2) * zoom + width / 2 };
    const { x, y } = this.#placement.inverse().transformPoint(pixel);
    return new Vector3(Math.floor(x), Math.floor(y), 0).applyMatrix4(section.toWorld);
  }
}
