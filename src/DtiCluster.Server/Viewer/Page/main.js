import { Field } from "./field.js";
import { request } from "./grid.js";
import { Picture } from "./picture.js";
import { imageReadout, tensorReadout } from "./readout.js";
import { ellipsoids, frame, sliceMesh, slab, streamlines } from "./shapes.js";
import { SliceView } from "./slices.js";
import { Theatre } from "./theatre.js";

/** @import { Vector3 } from "./vendor/three.min.js" */
/** @typedef {{path: string, label: string, isFinding: boolean}} ViewerFile */

const byId = (/** @type {string} */ id) => /** @type {HTMLElement} */ (document.getElementById(id));
const menu = (/** @type {string} */ id) => /** @type {HTMLSelectElement} */ (byId(id));
const input = (/** @type {string} */ id) => /** @type {HTMLInputElement} */ (byId(id));

/** A new copy of a template, at the end of an element. @param {string} template @param {string} parent */
const stamp = (template, parent) =>
  byId(parent).appendChild(/** @type {HTMLElement} */ (/** @type {HTMLTemplateElement} */ (byId(template)).content.children[0].cloneNode(true)));

/** @type {{source: string, fields: ViewerFile[], tracts: ViewerFile[], images: ViewerFile[]}[]} */
const scans = await (await request("scans")).json();

/** The state of the viewer, apart from the choices in its menus. */
const state = {
  /** The cursor, in world coordinates, so that it marks the same position on different grids. @type {Vector3 | null} */
  cursor: null,
  /** @type {Field[]} */
  fields: [],
  /** @type {Picture | null} */
  picture: null,
  tracts: { path: "", points: new Float32Array() },
  faceSection: true,
  busy: false,
  stale: false,
};

const views = ["axial", "coronal", "sagittal"].map((plane) => new SliceView(stamp("slice", "slices"), plane, (world, sliding) => {
  if (sliding) menu("plane").value = plane;
  moveTo(world);
}));
const theatre = openTheatre();

/** The 3D views, or null without WebGL. The 2D views work either way. */
function openTheatre() {
  if (new OffscreenCanvas(1, 1).getContext("webgl2")) return new Theatre(byId("stages"), [stamp("stage", "stages"), stamp("stage", "stages")], moveTo);
  byId("stages").append("The 3D view needs WebGL 2, which this browser has turned off.");
  return null;
}

/** @param {Vector3} world */
function moveTo(world) {
  state.cursor = world;
  update();
}

/** @param {string} id @param {ViewerFile[]} files @param {boolean} optional */
function offer(id, files, optional) {
  const select = menu(id), before = select.selectedOptions[0]?.text;
  select.replaceChildren(...(optional ? [new Option("none", "")] : []), ...files.map((file) => new Option(file.label, file.path)));
  select.selectedIndex = Math.max(0, [...select.options].findIndex((option) => option.text === before));
  select.disabled = select.length < 2;
}

function chooseScan() {
  const { fields, tracts, images } = scans[menu("scan").selectedIndex], finding = images.find((image) => image.isFinding);
  offer("field", fields, false);
  offer("other", fields.length > 1 ? fields : [], true);
  offer("tracts", tracts, true);
  offer("image", images, fields.length > 0);
  if (finding) menu("image").value = finding.path;
  chooseImage();
  state.cursor = null;
  state.faceSection = true;
}

/** Ellipsoids would hide an image, so they are switched off when one is chosen. */
function chooseImage() {
  input("volume").value = "0";
  if (menu("image").value) menu("glyphs").value = "";
}

/** Opens the files that the menus name, unless they are open. @param {HTMLOptionElement[]} fields */
async function openChosen(fields) {
  const [image, volume, tracts] = [menu("image").value, `${input("volume").valueAsNumber || 0}`, menu("tracts").value];
  state.fields = await Promise.all(fields.map(({ value }) => state.fields.find((field) => field.query.file === value) ?? Field.open(value)));
  if (state.picture?.query.file !== image || state.picture.query.volume !== volume) state.picture = image ? await Picture.open(image, volume) : null;
  if (state.tracts.path !== tracts) {
    const bytes = tracts ? await (await request("tracts", { file: tracts })).arrayBuffer() : new ArrayBuffer(0);
    state.tracts = { path: tracts, points: new Float32Array(bytes) };
  }
}

/** Shows only the controls that apply to the chosen image, or to the tensors' own maps. @param {Picture | null} picture */
function showControls(picture) {
  const wanted = { map: !picture, volume: (picture?.layout.volumes ?? 1) > 1, level: Boolean(picture?.layout.peaks) };
  for (const [id, isWanted] of Object.entries(wanted)) byId(id).closest("label")?.toggleAttribute("hidden", !isWanted);
  input("volume").max = `${(picture?.layout.volumes ?? 1) - 1}`;
}

/** Fetches the data for the current menus and cursor, and shows it unless they have changed meanwhile. */
async function show() {
  const chosen = [menu("field"), menu("other")].flatMap((select) => (select.value ? [select.selectedOptions[0]] : []));
  const [plane, map, glyphs, tracts] = ["plane", "map", "glyphs", "tracts"].map((id) => menu(id).value);
  await openChosen(chosen);
  if (state.stale) return;

  const { fields, picture } = state, main = picture ?? fields[0], level = input("level").valueAsNumber || 0;
  const cursor = (state.cursor ??= main.centre);
  const flat = await Promise.all(views.map((view) => main.sectionThrough(view.plane, cursor)));
  const shown = await main.sectionThrough(plane, cursor);
  const sections = await Promise.all(fields.map((field) => field.sectionThrough(plane, cursor)));
  if (state.stale) return;

  const colouring = (/** @type {number} */ i) => picture?.colouring(level) ?? fields[i].colouring(map);
  showControls(picture);
  views.forEach((view, i) => view.show(flat[i], colouring(0), cursor, view.plane === plane));
  byId("readout").replaceChildren(
    ...(picture ? [imageReadout(menu("image").selectedOptions[0].text, picture, shown, cursor, moveTo)] : []),
    ...sections.map((section, i) => tensorReadout(`Tensors: ${chosen[i].text}`, fields[i], section, cursor)),
  );
  theatre?.stages.forEach((stage, i) => {
    stage.figure.hidden = i > 0 && i >= sections.length;
    if (stage.figure.hidden) return;
    const tensors = glyphs ? sections.at(i) : undefined, section = picture ? shown : sections[i];
    stage.caption.textContent = chosen.at(i)?.text ?? "";
    stage.caption.hidden = sections.length < 2;
    stage.set("sliceMesh", [section, map, level, tensors, tracts], () => sliceMesh(section, colouring(i), Boolean(tensors || tracts)));
    stage.set("ellipsoids", [tensors, glyphs], () => (tensors ? ellipsoids(tensors, glyphs) : null));
    stage.set("tracts", [state.tracts], () => (tracts ? streamlines(state.tracts.points) : null));
    stage.clip("tracts", byId("slab").matches(":checked") ? slab(section) : null);
    stage.set("frame", [section, cursor], () => frame(section, cursor));
  });
  if (state.faceSection) theatre?.face(shown);
  state.faceSection = false;
  theatre?.redraw();
}

/** One update runs at a time, so an answer that comes late never replaces a newer one. */
async function update() {
  state.stale = true;
  if (state.busy) return;
  document.body.ariaBusy = `${(state.busy = true)}`;
  while (state.stale) {
    state.stale = false;
    const fault = await show().then(() => "", (/** @type {Error} */ error) => error.message);
    // After an error, the displayed images would no longer match the menus.
    byId("status").textContent = fault;
    document.body.classList.toggle("failed", fault !== "");
  }
  document.body.ariaBusy = `${(state.busy = false)}`;
}

menu("scan").append(...scans.map((scan) => new Option(scan.source)));
menu("scan").selectedIndex = Math.max(0, scans.findIndex((scan) => scan.images.some((image) => image.isFinding)));
menu("scan").addEventListener("change", chooseScan);
menu("image").addEventListener("change", chooseImage);
menu("plane").addEventListener("change", () => (state.faceSection = true));
document.querySelector("header")?.addEventListener("change", update);
byId("reset").addEventListener("click", () => {
  state.faceSection = true;
  update();
});
chooseScan();
update();
