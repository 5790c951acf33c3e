import * as three from "./vendor/three.min.js";

/** @import { Object3D } from "three" */
/** @typedef {three.MeshBasicMaterial | three.MeshPhongMaterial | three.LineBasicMaterial} Material */
/** @typedef {Object3D & {geometry: three.BufferGeometry, material: Material}} Shape */

/** The anatomical directions, in the order of the orientation labels. */
const directions = [[1, 0, 0], [-1, 0, 0], [0, 1, 0], [0, -1, 0], [0, 0, 1], [0, 0, -1]].map((axis) => new three.Vector3(...axis));

/** A 3D view of one field. Stages that stand side by side share their camera. */
export class Stage {
  #scene = new three.Scene().add(new three.AmbientLight(0xffffff, 0.35));
  #light = new three.DirectionalLight(0xffffff, 2.7);
  /** @type {Map<string, {inputs: unknown[], shape: Shape | null}>} */
  #parts = new Map();

  /** @param {HTMLElement} figure @param {three.PerspectiveCamera} camera @param {(world: three.Vector3) => void} pick */
  constructor(figure, camera, pick) {
    const canvas = /** @type {HTMLCanvasElement} */ (figure.querySelector("canvas"));
    this.figure = figure;
    this.camera = camera;
    this.pick = pick;
    this.caption = /** @type {HTMLElement} */ (figure.querySelector("figcaption"));
    this.renderer = new three.WebGLRenderer({ canvas, antialias: true });
    this.renderer.setPixelRatio(devicePixelRatio);
    this.renderer.localClippingEnabled = true;
    this.#scene.add(this.#light);
  }

  /** Rebuilds a part of the scene if its inputs have changed. @param {string} name @param {unknown[]} inputs @param {() => Shape | null} make */
  set(name, inputs, make) {
    const old = this.#parts.get(name);
    if (old?.inputs.every((input, i) => input === inputs[i])) return;
    if (old?.shape) {
      for (const resource of [old.shape.geometry, old.shape.material, old.shape.material.map]) resource?.dispose();
      if (old.shape instanceof three.InstancedMesh) old.shape.dispose();
      old.shape.removeFromParent();
    }
    const shape = make();
    if (shape) this.#scene.add(shape);
    this.#parts.set(name, { inputs, shape });
  }

  /** @param {string} name @param {three.Plane[] | null} planes */
  clip(name, planes) {
    const shape = this.#parts.get(name)?.shape;
    if (shape) shape.material.clippingPlanes = planes;
  }

  /** Picks the ellipsoid under the pointer, or else the place in the slice. @param {PointerEvent} event */
  click(event) {
    const box = this.figure.getBoundingClientRect(), ray = new three.Raycaster();
    const place = new three.Vector2((2 * (event.clientX - box.left)) / box.width - 1, 1 - (2 * (event.clientY - box.top)) / box.height);
    if (!(Math.abs(place.x) <= 1)) return;
    ray.setFromCamera(place, this.camera);
    const [hit] = ray.intersectObjects(["ellipsoids", "sliceMesh"].flatMap((name) => this.#parts.get(name)?.shape ?? []));
    if (hit?.object instanceof three.InstancedMesh) {
      const matrix = new three.Matrix4();
      hit.object.getMatrixAt(hit.instanceId ?? 0, matrix);
      hit.point.setFromMatrixPosition(matrix);
    }
    if (hit) this.pick(hit.point);
  }

  draw() {
    const { clientWidth: width, clientHeight: height } = this.figure, { camera, renderer } = this;
    if (width === 0) return;
    if (!renderer.getSize(new three.Vector2()).equals(new three.Vector2(width, height))) renderer.setSize(width, height, false);
    camera.aspect = width / height;
    camera.zoom = Math.min(1, camera.aspect);
    camera.updateProjectionMatrix();
    this.#light.position.set(-0.4, 0.55, 0.75).applyQuaternion(camera.quaternion);
    renderer.render(this.#scene, camera);

    // Each letter stands at the edge towards which its direction points, unless that is nearly along the line of sight.
    this.figure.querySelectorAll("b").forEach((letter, i) => {
      const { x, y } = directions[i].clone().transformDirection(camera.matrixWorldInverse), reach = Math.max(Math.abs(x), Math.abs(y));
      letter.hidden = Math.hypot(x, y) < 0.6;
      letter.style.left = `calc(50% + (50% - 18px) * ${x / reach})`;
      letter.style.top = `calc(50% - (50% - 18px) * ${y / reach})`;
    });
  }
}
