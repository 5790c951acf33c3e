/** @import { Job, Scan } from "./api.js" */
import { element, find, freshCanvas, showLegend, themeColour, write } from "./dom.js";
import { count } from "./format.js";

const states = ["done", "skipped", "running", "waiting", "failed"];
const mostFailures = 100;
const gridArea = { height: 170, largestCell: 22, smallestCell: 4 };

/**
 * A square per scan. One canvas serves where ten thousand elements would be slow.
 * @param {Scan[]} scans
 */
export function showGrid(scans) {
  /** @type {HTMLCanvasElement} */
  const canvas = find("#scans");
  const fitting = Math.floor(Math.sqrt((canvas.clientWidth * gridArea.height) / Math.max(1, scans.length)));
  const cell = Math.max(gridArea.smallestCell, Math.min(gridArea.largestCell, fitting));
  const columns = Math.max(1, Math.floor(canvas.clientWidth / cell));
  const side = cell - Math.ceil(cell / 8);
  const pen = freshCanvas(canvas, Math.ceil(scans.length / columns) * cell);
  const colours = new Map(states.map((state) => [state, themeColour(state)]));
  scans.forEach((scan, index) => {
    pen.fillStyle = colours.get(scan.state) ?? "grey";
    pen.fillRect((index % columns) * cell, Math.floor(index / columns) * cell, side, side);
  });
  canvas.onmousemove = ({ offsetX, offsetY }) => {
    const scan = offsetX < columns * cell ? scans[Math.floor(offsetY / cell) * columns + Math.floor(offsetX / cell)] : undefined;
    canvas.title = scan ? `${scan.name}: ${scan.error ?? scan.state}` : "";
  };
  showLegend(
    find("#scan-legend"),
    [...colours].map(([state, colour]) => [`${count(scans.filter((scan) => scan.state === state).length)} ${state}`, colour]),
  );
}

/** @type {(job: Job, scans: Scan[]) => void} */
export function showFailures(job, scans) {
  const failures = [{ name: "The job", error: job.error }, ...scans].filter(({ error }) => error !== null);
  const entries = failures.slice(0, mostFailures).flatMap(({ name, error }) => [element("dt", name), element("dd", error ?? "")]);
  const list = find("#failures");
  if (list.textContent !== entries.map((entry) => entry.textContent).join("")) list.replaceChildren(...entries);
  const more = failures.length > mostFailures ? `And ${count(failures.length - mostFailures)} more, which dticluster status lists.` : "";
  write(find("#failures-note"), failures.length === 0 ? "None." : more);
}
