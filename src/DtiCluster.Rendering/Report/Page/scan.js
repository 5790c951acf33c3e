import { causesOf, pageOf, report } from "./data.js";
import { fileList, html, note, sheet } from "./dom.js";
import { qualityCards } from "./plot.js";
import { badge, listedScans } from "./table.js";

/** @import { Scan } from "./data.js" */

/** What the less familiar maps mean, by their names in files. */
const captions = {
  embedding:
    "The diffusion map is an embedding, and no map of FA or MD: it gives each voxel three coordinates, shown as red, green and blue, so that " +
    "like tensors get like colours. The first mostly follows fluid. With metric=log-euclidean, white matter, grey matter and fluid each " +
    "get a colour of their own. Each picture stretches its colours, so compare scans by their files.",
  edges: "Edges are bright where neighbouring voxels differ. Their scale is set by the brain's interior, so its noisy rim saturates.",
};

/** @param {string} title @param {HTMLElement} content */
const section = (title, content) => html("section", {}, html("h2", {}, title), content);

/** One scan's page. Its neighbours are those in the table, as that is sorted and searched. @param {Scan} scan */
export function scanPage(scan) {
  const listed = listedScans(), place = listed.indexOf(scan), [before, after] = [listed[place - 1], listed[place + 1]];
  const sheets = scan.files.filter((path) => path.endsWith("_overview.jpg")), pictures = scan.files.filter((path) => path.endsWith(".png"));
  /** A section of the scan's own pictures, if it has any. @param {string} title @param {string} suffix @param {string} description */
  const drawn = (title, suffix, description) => {
    const found = scan.files.filter((path) => path.endsWith(`_${suffix}.jpg`));
    return found.length > 0 && section(title, html("div", {}, ...found.map((path) => sheet(path, description))));
  };
  const others = Object.entries({ ...scan.attributes, ...scan.measures }).filter(([name]) => !report.measures.some((m) => m.column === name));
  const facts = others.map(([name, value]) => html("li", {}, html("span", { class: "soft" }, `${name} `), value));
  return html(
    "div",
    {},
    html(
      "header",
      {},
      html("h1", {}, scan.source),
      badge(scan),
      html(
        "nav",
        {},
        before && html("a", { href: pageOf(before), rel: "prev", title: "Left arrow key" }, "← Previous"),
        html("a", { href: "#" }, "All scans"),
        after && html("a", { href: pageOf(after), rel: "next", title: "Right arrow key" }, "Next →"),
      ),
    ),
    html(
      "main",
      {},
      scan.error && note("failed", scan.error),
      ...causesOf(scan).map((cause) => note("check", cause)),
      ...sheets.map((path) => sheet(path, `The maps of ${scan.source} in three planes`)),
      ...Object.entries(captions).map(([map, caption]) => scan.files.some((path) => path.includes(`_param-${map}_`)) && html("p", { class: "soft" }, caption)),
      pictures.length > 0 && section("Pictures", html("div", { class: "pictures" }, ...pictures.map((path) => sheet(path, path)))),
      scan.error === null && section("Quality, among the cohort", qualityCards(scan)),
      drawn("Acquisition", "acquisition", "The voxels, the shells and the gradients' directions"),
      drawn("Volume by volume", "volumes", "Any motion that was found, and the residuals by slice and volume"),
      drawn("The worst volume", "worst", "The volume that motion changed most, before and after"),
      drawn("The mask, slice by slice", "mosaic", "The edge of the mask on the axial slices"),
      facts.length > 0 && section("Other values", html("div", { class: "card" }, html("ul", { class: "facts" }, ...facts))),
      scan.files.length > 0 && section("Files", html("div", { class: "card" }, fileList(scan.files.filter((path) => !path.endsWith(".jpg"))))),
    ),
  );
}
