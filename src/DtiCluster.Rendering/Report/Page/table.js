import { causesOf, counted, isFlagged, pageOf, report, stateOf, states, textOf, valueOf } from "./data.js";
import { address, html } from "./dom.js";

/** @import { Scan } from "./data.js" */
/** @typedef {{label: string, kind: string, key: (scan: Scan) => number | string, cell: (scan: Scan) => HTMLElement}} Column */

// Only one page of rows is in the document at a time, so the cohort's size barely affects the loading time.
const rowsPerPage = 100;

/** @param {Scan} scan */
export const badge = (scan) => html("span", { class: `badge ${stateOf(scan)}` }, stateOf(scan));

/** @param {Scan} scan */
function thumbnail(scan) {
  const file = scan.files.find((path) => path.endsWith("_thumbnail.jpg"));
  return file ? html("img", { class: "thumbnail", src: address(file), loading: "lazy", alt: "" }) : html("span", { class: "thumbnail" });
}

/**
 * The sort key of the status column. Among the scans to check, those with a flagged measure come first.
 * @param {Scan} scan
 */
const urgencyOf = (scan) => 2 * states.indexOf(stateOf(scan)) - Number(scan.flags.length > 0);

/** @type {Column[]} */
const columns = [
  { label: "Scan", kind: "", key: (scan) => scan.source, cell: (scan) => html("td", { class: "name" }, html("a", { href: pageOf(scan) }, scan.source)) },
  { label: "Status", kind: "", key: urgencyOf, cell: (scan) => html("td", {}, badge(scan)) },
  ...report.measures.map((measure) => /** @type {Column} */ ({
    label: `${measure.label} ${measure.unit}`.trim(),
    kind: "number",
    key: (scan) => (Number.isNaN(valueOf(scan, measure)) ? textOf(scan, measure) : valueOf(scan, measure)),
    cell: (scan) => html("td", { class: isFlagged(scan, measure) ? "number check" : "number" }, textOf(scan, measure)),
  })),
];

const view = { column: columns[1], direction: 1, words: "", page: 0, gallery: false };
const collator = new Intl.Collator("en", { numeric: true });

/** The scans that match the search, in the table's order. Missing values come last in both directions. */
export function listedScans() {
  const text = (/** @type {Scan} */ scan) => [scan.source, stateOf(scan), scan.error, scan.exclusion, ...causesOf(scan), ...Object.values(scan.attributes)].join(" ");
  const rows = report.scans
    .filter((scan) => !view.words || text(scan).toLowerCase().includes(view.words))
    .map((scan) => ({ scan, key: view.column.key(scan) }));
  const missing = (/** @type {number | string} */ key) => Number(key === "" || key === "n/a");
  rows.sort(({ key: a }, { key: b }) =>
    missing(a) - missing(b) || view.direction * (typeof a === "number" && typeof b === "number" ? a - b : collator.compare(`${a}`, `${b}`)));
  return rows.map((row) => row.scan);
}

/** @param {Scan[]} scans @param {(column: Column) => void} sortBy */
function tableOf(scans, sortBy) {
  const order = view.direction > 0 ? "ascending" : "descending";
  const heads = columns.map((column) =>
    html("th", { class: column.kind, "aria-sort": column === view.column && order }, html("button", { click: () => sortBy(column) }, column.label)));
  const bodies = scans.map((scan) => {
    const picture = html("td", { rowspan: 2 }, html("a", { href: pageOf(scan), tabindex: -1, "aria-hidden": "true" }, thumbnail(scan)));
    const causes = html("td", { class: "causes", colspan: columns.length }, ...[scan.error ?? scan.exclusion, ...causesOf(scan)].map((cause) => cause && html("p", {}, cause)));
    return html("tbody", {}, html("tr", {}, picture, ...columns.map((column) => column.cell(scan))), html("tr", {}, causes));
  });
  return html("table", { id: "table" }, html("thead", {}, html("tr", {}, html("th"), ...heads)), ...bodies);
}

/** @param {Scan[]} scans */
const galleryOf = (scans) =>
  html("div", { class: "gallery" }, ...scans.map((scan) => html("a", { href: pageOf(scan), class: stateOf(scan) }, thumbnail(scan), scan.source)));

/** The table with its search and its pages. */
export function scanTable() {
  const body = html("div", { class: "card scroll" }), count = html("span", { class: "soft" });
  const search = html("input", { type: "search", placeholder: "Search", "aria-label": "Search names, causes and groups" });
  const toggle = html("button", { click: () => show({ gallery: !view.gallery }) });
  const back = html("button", { click: () => show({ page: view.page - 1 }) }, "Previous");
  const forward = html("button", { click: () => show({ page: view.page + 1 }) }, "Next");
  search.addEventListener("input", () => show({ words: search.value.trim().toLowerCase(), page: 0 }));

  /** @param {Partial<typeof view>} change */
  function show(change) {
    Object.assign(view, change);
    const all = listedScans(), first = view.page * rowsPerPage, scans = all.slice(first, first + rowsPerPage);
    const sortBy = (/** @type {Column} */ column) => show({ column, direction: column === view.column ? -view.direction : 1, page: 0 });
    body.replaceChildren(view.gallery ? galleryOf(scans) : tableOf(scans, sortBy));
    toggle.textContent = view.gallery ? "Show as table" : "Show as pictures";
    back.hidden = forward.hidden = all.length <= rowsPerPage;
    back.disabled = first === 0;
    forward.disabled = first + rowsPerPage >= all.length;
    count.textContent = back.hidden ? counted(all.length) : `${first + 1}–${first + scans.length} of ${counted(all.length)}`;
  }

  show({});
  return html("div", {}, html("div", { class: "tools" }, search, toggle, html("a", { href: "./cohort.tsv" }, "cohort.tsv"), count, back, forward), body);
}
