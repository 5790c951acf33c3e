import { PerspectiveCamera, TrackballControls, Vector3 } from "./vendor/three.min.js";
import { Stage } from "./stage.js";

/** @import { Section } from "./grid.js" */

/** The stages, their one camera, and the pointer that moves it. It draws only after something has changed. */
export class Theatre {
  #camera = new PerspectiveCamera(20, 1, 1, 10_000);
  #stale = false;

  /** @param {HTMLElement} element @param {HTMLElement[]} figures @param {(world: Vector3) => void} pick */
  constructor(element, figures, pick) {
    this.stages = figures.map((figure) => new Stage(figure, this.#camera, pick));
    this.controls = Object.assign(new TrackballControls(this.#camera, element), { staticMoving: true, rotateSpeed: 2.5, zoomSpeed: 3, panSpeed: 0.25 });
    this.controls.addEventListener("change", () => this.redraw());
    new ResizeObserver(() => {
      this.controls.handleResize();
      this.redraw();
    }).observe(element);

    let pressed = { x: 0, y: 0 };
    element.addEventListener("pointerdown", (event) => (pressed = event));
    element.addEventListener("pointerup", (event) => {
      if (event.button === 0 && Math.hypot(event.x - pressed.x, event.y - pressed.y) < 4) this.stages.forEach((stage) => stage.click(event));
    });

    const tick = () => {
      this.controls.update();
      if (this.#stale) this.stages.forEach((stage) => stage.draw());
      this.#stale = false;
      requestAnimationFrame(tick);
    };
    tick();
  }

  redraw() {
    this.#stale = true;
  }

  /** Looks straight at a section, so that it is oriented as in its 2D view. @param {Section} section */
  face(section) {
    const { window, cell } = section.layout, camera = this.#camera, size = Math.max(window.width, window.height);
    const middle = new Vector3((window.left + window.width / 2) / cell[0] - 0.5, (window.top + window.height / 2) / cell[1] - 0.5, 0);
    const [right, down] = [0, 1].map((axis) => new Vector3().setFromMatrixColumn(section.toWorld, axis).normalize());
    const distance = size / 2 / Math.tan((camera.fov * Math.PI) / 360);
    this.controls.target.copy(middle.applyMatrix4(section.toWorld));
    Object.assign(this.controls, { minDistance: distance / 40, maxDistance: distance * 4 });
    Object.assign(camera, { near: distance / 200, far: distance * 8 });
    camera.up.copy(down).negate();
    camera.position.copy(down.cross(right).normalize()).multiplyScalar(distance).add(this.controls.target);
    this.redraw();
  }
}
