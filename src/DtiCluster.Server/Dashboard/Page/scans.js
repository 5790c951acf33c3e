/** @import { Job } from "./api.js" */
import { getScans } from "./api.js";
import { find, freshCanvas, showLegend, themeColour } from "./dom.js";
import { count } from "./format.js";

/** The letters of the API's grid in each category. A capital letter marks a scan with warnings. */
const categories = [
  { label: "done", colour: "done", letters: "d" },
  { label: "skipped", colour: "skipped", letters: "s" },
  { label: "with warnings", colour: "warning", letters: "DSPW" },
  { label: "running", colour: "running", letters: "rR" },
  { label: "partly done", colour: "partial", letters: "p" },
  { label: "waiting", colour: "waiting", letters: "w" },
  { label: "failed", colour: "failed", letters: "fF" },
  { label: "not finished", colour: "waiting", letters: "n" },
  { label: "excluded", colour: "quiet", letters: "x" },
];
const gridArea = { height: 170, largestCell: 22, smallestCell: 3 };
const hoverMilliseconds = 100;

/** Rebuilds a grid from the counts, for an old job whose scans the coordinator no longer holds. @type {(job: Job) => string} */
const gridFromCounts = ({ tally }) =>
  "d".repeat(tally.done) + "s".repeat(tally.skipped) + "f".repeat(tally.failed - tally.failedCohortSteps) + "w".repeat(tally.scansLeft);

/**
 * Draws a square per scan. A canvas stays fast where ten thousand elements would not.
 * @param {Job} job
 * @param {string} states The API's grid, which may be empty.
 */
export function showGrid(job, states) {
  const included = states || gridFromCounts(job);
  const grid = [...(job.ended === null ? included : included.replace(/[wp]/gi, "n")), ..."x".repeat(job.tally.excluded)];
  /** @type {HTMLCanvasElement} */
  const canvas = find("#scans");
  const fitting = Math.floor(Math.sqrt((canvas.clientWidth * gridArea.height) / Math.max(1, grid.length)));
  const cell = Math.max(gridArea.smallestCell, Math.min(gridArea.largestCell, fitting));
  const columns = Math.max(1, Math.floor(canvas.clientWidth / cell));
  const side = cell - Math.ceil(cell / 8);
  const pen = freshCanvas(canvas, Math.ceil(grid.length / columns) * cell);
  /** @type {[label: string, colour: string][]} */
  const legend = [];
  for (const { label, colour, letters } of categories) {
    const cells = [...grid.keys()].filter((index) => letters.includes(grid[index]));
    pen.fillStyle = themeColour(colour);
    for (const index of cells) pen.fillRect((index % columns) * cell, Math.floor(index / columns) * cell, side, side);
    if (cells.length > 0) legend.push([`${count(cells.length)} ${label}`, themeColour(colour)]);
  }

  showLegend(find("#scan-legend"), legend);
  canvas.onmouseleave = () => (canvas.title = "");
  canvas.onmousemove = ({ offsetX, offsetY }) =>
    describeSoon(canvas, job, offsetX < columns * cell ? Math.floor(offsetY / cell) * columns + Math.floor(offsetX / cell) : grid.length);
}

let hoverTimer = 0;

/**
 * The grid has no names, so the scan under the pointer is fetched when the pointer stops.
 * @type {(canvas: HTMLElement, job: Job, index: number) => void}
 */
function describeSoon(canvas, job, index) {
  clearTimeout(hoverTimer);
  hoverTimer = setTimeout(async () => {
    const page = await getScans(job.id, `offset=${Math.max(0, index)}&limit=1`).catch(() => null);
    const scan = page?.subjects.at(0);
    canvas.title = scan ? [`${scan.name}: ${scan.error ?? (scan.step || scan.state)}`, ...scan.warnings].join("\n") : "";
  }, hoverMilliseconds);
}
