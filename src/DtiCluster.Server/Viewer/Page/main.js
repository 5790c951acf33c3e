import { Field, request } from "./field.js";
import { readout } from "./readout.js";
import { ellipsoids, frame, sheet, slab, streamlines } from "./shapes.js";
import { SliceView } from "./slices.js";
import { Theatre } from "./theatre.js";

/** @import { Vector3 } from "./vendor/three.min.js" */
/** @typedef {{path: string, label: string}} ViewerFile */

const byId = (/** @type {string} */ id) => /** @type {HTMLElement} */ (document.getElementById(id));
const menu = (/** @type {string} */ id) => /** @type {HTMLSelectElement} */ (byId(id));

/** A new copy of a template, at the end of an element. @param {string} template @param {string} parent */
const stamp = (template, parent) =>
  byId(parent).appendChild(/** @type {HTMLElement} */ (/** @type {HTMLTemplateElement} */ (byId(template)).content.children[0].cloneNode(true)));

/** @type {{source: string, fields: ViewerFile[], tracts: ViewerFile[]}[]} */
const scans = await (await request("scans")).json();

/** The rest of the state is in the menus. */
const state = {
  /** In world mm, so that it means the same place in fields on different grids. @type {Vector3 | null} */
  cursor: null,
  /** @type {Field[]} */
  fields: [],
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

/** Null without WebGL, and the flat views then still work. */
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
  const { fields, tracts } = scans[menu("scan").selectedIndex];
  offer("field", fields, false);
  offer("other", fields.length > 1 ? fields : [], true);
  offer("tracts", tracts, true);
  state.cursor = null;
  state.faceSection = true;
}

/** Fetches what the menus and the cursor ask for, and shows it unless they have moved on meanwhile. */
async function show() {
  const chosen = [menu("field"), menu("other")].flatMap((select) => (select.value ? [select.selectedOptions[0]] : []));
  const [plane, map, glyphs, tracts] = ["plane", "map", "glyphs", "tracts"].map((id) => menu(id).value);
  state.fields = await Promise.all(chosen.map(({ value }) => state.fields.find((field) => field.path === value) ?? Field.open(value)));
  if (state.tracts.path !== tracts) {
    const bytes = tracts ? await (await request("tracts", { file: tracts })).arrayBuffer() : new ArrayBuffer(0);
    state.tracts = { path: tracts, points: new Float32Array(bytes) };
  }
  if (state.stale) return;

  const cursor = (state.cursor ??= state.fields[0].centre);
  const flat = await Promise.all(views.map((view) => state.fields[0].sectionThrough(view.plane, cursor)));
  const sections = await Promise.all(state.fields.map((field) => field.sectionThrough(plane, cursor)));
  if (state.stale) return;

  views.forEach((view, i) => view.show(flat[i], map, cursor, view.plane === plane));
  byId("readout").replaceChildren(...sections.map((section, i) => readout(chosen[i].text, section, cursor)));
  theatre?.stages.forEach((stage, i) => {
    const section = sections.at(i);
    stage.figure.hidden = !section;
    if (!section) return;
    stage.caption.textContent = chosen[i].text;
    stage.caption.hidden = sections.length === 1;
    stage.set("sheet", [section, map, glyphs, tracts], () => sheet(section, map, Boolean(glyphs || tracts)));
    stage.set("ellipsoids", [section, glyphs], () => (glyphs ? ellipsoids(section, glyphs) : null));
    stage.set("tracts", [state.tracts], () => (tracts ? streamlines(state.tracts.points) : null));
    stage.clip("tracts", byId("slab").matches(":checked") ? slab(section) : null);
    stage.set("frame", [section, cursor], () => frame(section, cursor));
  });
  if (state.faceSection) theatre?.face(sections[0]);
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
    // What is on the screen would then belong to another choice than the menus show.
    byId("status").textContent = fault;
    document.body.classList.toggle("failed", fault !== "");
  }
  document.body.ariaBusy = `${(state.busy = false)}`;
}

menu("scan").append(...scans.map((scan) => new Option(scan.source)));
menu("scan").addEventListener("change", chooseScan);
menu("plane").addEventListener("change", () => (state.faceSection = true));
document.querySelector("header")?.addEventListener("change", update);
byId("reset").addEventListener("click", () => {
  state.faceSection = true;
  update();
});
chooseScan();
update();
