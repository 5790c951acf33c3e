/** @import { Job, SubjectPage } from "./api.js" */
import { getSubjects } from "./api.js";
import { element, find, freshCanvas, showLegend, themeColour, write } from "./dom.js";
import { count } from "./format.js";

/** The API's grid has the first letter of each scan's state. */
const states = ["done", "skipped", "running", "waiting", "failed"];
const gridArea = { height: 170, largestCell: 22, smallestCell: 3 };

/**
 * A square per scan. One canvas serves where ten thousand elements would be slow.
 * @param {Job} job
 * @param {string} grid
 */
export function showGrid(job, grid) {
  /** @type {HTMLCanvasElement} */
  const canvas = find("#scans");
  const fitting = Math.floor(Math.sqrt((canvas.clientWidth * gridArea.height) / Math.max(1, grid.length)));
  const cell = Math.max(gridArea.smallestCell, Math.min(gridArea.largestCell, fitting));
  const columns = Math.max(1, Math.floor(canvas.clientWidth / cell));
  const side = cell - Math.ceil(cell / 8);
  const pen = freshCanvas(canvas, Math.ceil(grid.length / columns) * cell);
  for (const state of states) {
    pen.fillStyle = themeColour(state);
    for (let index = grid.indexOf(state[0]); index >= 0; index = grid.indexOf(state[0], index + 1))
      pen.fillRect((index % columns) * cell, Math.floor(index / columns) * cell, side, side);
  }

  canvas.onmousemove = ({ offsetX, offsetY }) =>
    describeSoon(canvas, job, offsetX < columns * cell ? Math.floor(offsetY / cell) * columns + Math.floor(offsetX / cell) : grid.length);
  showLegend(find("#scan-legend"), states.map((state) => [`${count(grid.split(state[0]).length - 1)} ${state}`, themeColour(state)]));
}

let pointerRest = 0;

/**
 * The grid comes without names, so one is fetched where the pointer comes to rest.
 * @type {(canvas: HTMLElement, job: Job, index: number) => void}
 */
function describeSoon(canvas, job, index) {
  clearTimeout(pointerRest);
  pointerRest = setTimeout(async () => {
    const page = await getSubjects(job.id, `offset=${Math.max(0, index)}&limit=1`).catch(() => null);
    const subject = page?.subjects.at(0);
    canvas.title = subject ? `${subject.name}: ${subject.error ?? subject.step ?? subject.state}` : "";
  }, 100);
}

/** @type {(job: Job, failed: SubjectPage) => void} */
export function showFailures(job, failed) {
  const failures = [...(job.error === null ? [] : [{ name: "The job", error: job.error }]), ...failed.subjects];
  const entries = failures.flatMap(({ name, error }) => [element("dt", name), element("dd", error ?? "")]);
  const list = find("#failures");
  if (list.textContent !== entries.map((entry) => entry.textContent).join("")) list.replaceChildren(...entries);
  const more = job.tally.failed - failed.subjects.length;
  write(find("#failures-note"), more > 0 ? `And ${count(more)} more, which cohort.tsv lists at the end.` : failures.length === 0 ? "None." : "");
}
