import * as three from "./vendor/three.min.js";
import { tensorOf } from "./field.js";
import { paint } from "./slices.js";

/** @import { Tensor } from "./field.js" */
/** @import { Section } from "./grid.js" */
/** @import { Colouring } from "./slices.js" */

const mostGlyphs = 40_000, thinnestAxis = 0.12, slabReach = 5;

/** The glyph colours, as in the picture step. Spherical tensors are dark here, not translucent. @type {Record<string, (tensor: Tensor) => number[]>} */
const colourings = {
  direction: ({ fa, vectors }) => vectors[0].toArray().map((part) => 0.55 + Math.min(1, 2 * fa) * (0.88 * Math.abs(part) - 0.43)),
  shape: ({ values: [l1, l2, l3] }) => (l1 - l2 >= Math.max(l2 - l3, l3) ? [0.2, 0.5, 1] : l2 - l3 >= l3 ? [1, 0.84, 0.1] : [0.6, 0.5, 0.06]),
};

/** An ellipsoid for each voxel of a section, sized as in the pictures. @param {Section} section @param {string} colouring */
export function ellipsoids(section, colouring) {
  const { columns, rows, cell } = section.layout, stride = Math.ceil(Math.sqrt((columns * rows) / mostGlyphs));
  const radius = (stride * Math.min(cell[0], cell[1])) / 2, colour = new three.Color();
  const glyphs = [];
  for (let row = 0; row < rows; row += stride) {
    for (let column = 0; column < columns; column += stride) {
      const tensor = tensorOf(section.valuesAt(column, row));
      if (tensor && tensor.values[0] > 0) glyphs.push({ tensor, centre: new three.Vector3(column, row, 0).applyMatrix4(section.toWorld) });
    }
  }

  const material = new three.MeshPhongMaterial({ shininess: 40, specular: 0x404040 });
  const mesh = new three.InstancedMesh(new three.SphereGeometry(radius, 16, 10), material, glyphs.length);
  glyphs.forEach(({ tensor, centre }, i) => {
    // The third axis is made right-handed, since a mirrored mesh would be lit from within.
    const [first, second] = tensor.vectors, [red, green, blue] = colourings[colouring](tensor);
    const lengths = new three.Vector3(...tensor.values.map((value) => Math.max(value / tensor.values[0], thinnestAxis)));
    lengths.multiplyScalar(0.8 + 0.7 * (1 - lengths.y));
    mesh.setMatrixAt(i, new three.Matrix4().makeBasis(first, second, first.clone().cross(second)).scale(lengths).setPosition(centre));
    mesh.setColorAt(i, colour.setRGB(red, green, blue, three.SRGBColorSpace));
  });
  return mesh;
}

/** The section as a textured plane that occludes nothing. @param {Section} section @param {Colouring} colouring @param {boolean} dim */
export function sliceMesh(section, colouring, dim) {
  const { columns, rows } = section.layout, texture = new three.CanvasTexture(paint(section, colouring));
  Object.assign(texture, { colorSpace: three.SRGBColorSpace, flipY: false, premultiplyAlpha: true });
  const geometry = new three.PlaneGeometry(columns, rows).translate((columns - 1) / 2, (rows - 1) / 2, 0).applyMatrix4(section.toWorld);
  const look = { map: texture, color: dim ? 0x606060 : 0xffffff, side: three.DoubleSide, depthWrite: false };
  const mesh = new three.Mesh(geometry, new three.MeshBasicMaterial(look));
  mesh.renderOrder = -1;
  return mesh;
}

/** A frame around the chosen voxel. @param {Section} section @param {three.Vector3} cursor */
export function frame(section, cursor) {
  const { x, y } = section.cellOf(cursor);
  const corners = [[-1, -1], [1, -1], [1, 1], [-1, 1]].map(([dx, dy]) => new three.Vector3(x + dx / 2, y + dy / 2, 0).applyMatrix4(section.toWorld));
  return new three.LineLoop(new three.BufferGeometry().setFromPoints(corners), new three.LineBasicMaterial({ depthTest: false, transparent: true }));
}

/** The two planes between which tracts are near a section. @param {Section} section */
export function slab(section) {
  const normal = new three.Vector3().setFromMatrixColumn(section.toWorld, 2).normalize();
  const height = normal.dot(new three.Vector3().setFromMatrixPosition(section.toWorld));
  return [new three.Plane(normal, slabReach - height), new three.Plane(normal.clone().negate(), slabReach + height)];
}

/** Streamlines in the colour of their direction. @param {Float32Array} points With three NaNs after each line. */
export function streamlines(points) {
  const positions = points.map((value) => value || 0), colours = new Float32Array(points.length), segments = [];
  const direction = new three.Vector3(), previous = new three.Vector3();
  for (let at = 3; at < points.length; at += 3) {
    direction.fromArray(points, at).sub(previous.fromArray(points, at - 3));
    if (Number.isNaN(direction.x)) continue;
    // Vertex colours are linear, so squaring gives about the brightness of the maps.
    direction.normalize().multiply(direction).addScalar(0.02);
    direction.toArray(colours, at - 3);
    direction.toArray(colours, at);
    segments.push(at / 3 - 1, at / 3);
  }

  const geometry = new three.BufferGeometry().setIndex(segments);
  geometry.setAttribute("position", new three.BufferAttribute(positions, 3)).setAttribute("color", new three.BufferAttribute(colours, 3));
  return new three.LineSegments(geometry, new three.LineBasicMaterial({ vertexColors: true }));
}
