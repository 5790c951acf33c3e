import { causesOf, pageOf, report } from "./data.js";
import { fileList, html, note, picture } from "./dom.js";
import { qualityCards } from "./plot.js";
import { badge, listedScans } from "./table.js";

/** @import { Scan } from "./data.js" */

/** Captions for the less familiar maps, keyed by their names in file names. */
const captions = {
  embedding:
    "The diffusion map is an embedding, not a map of FA or MD: it gives each voxel three coordinates, shown as red, green and blue, so that " +
    "similar tensors get similar colours. The first mostly follows CSF. With metric=log-euclidean, white matter, grey matter and CSF each " +
    "get a colour of their own. Each picture has its own colour scale, so compare scans by their image files.",
  edges: "Edges are bright where neighbouring voxels differ. Their scale is set by the brain's interior, so its noisy edge saturates.",
};

/** @param {string} title @param {HTMLElement} content */
const section = (title, content) => html("section", {}, html("h2", {}, title), content);

/**
 * One scan's page. Previous and Next follow the table's current sort order and search.
 * @param {Scan} scan
 */
export function scanPage(scan) {
  const listed = listedScans(), place = listed.indexOf(scan), [before, after] = [listed[place - 1], listed[place + 1]];
  const overviews = scan.files.filter((path) => path.endsWith("_overview.jpg")), pictures = scan.files.filter((path) => path.endsWith(".png"));
  /** A section of the scan's own pictures, if it has any. @param {string} title @param {string} suffix @param {string} description */
  const drawn = (title, suffix, description) => {
    const found = scan.files.filter((path) => path.endsWith(`_${suffix}.jpg`));
    return found.length > 0 && section(title, html("div", {}, ...found.map((path) => picture(path, description))));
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
      scan.exclusion && note("excluded", `This scan is excluded: ${scan.exclusion}`),
      ...causesOf(scan).map((cause) => note("check", cause)),
      html("div", { class: "overviews" }, ...overviews.map((path) => picture(path, `The maps of ${scan.source} in three planes`))),
      ...Object.entries(captions).map(([map, caption]) => scan.files.some((path) => path.includes(`_param-${map}_`)) && html("p", { class: "soft" }, caption)),
      pictures.length > 0 && section("Pictures", html("div", { class: "pictures" }, ...pictures.map((path) => picture(path, path)))),
      (scan.error ?? scan.exclusion) === null && section("Quality relative to the cohort", qualityCards(scan)),
      drawn("Acquisition", "acquisition", "The voxels, the shells and the gradients' directions"),
      drawn("Volume by volume", "volumes", "Any motion that was found, and the residuals by slice and volume"),
      drawn("Susceptibility distortion", "distortion", "The b = 0 image before and after correction, and the field"),
      drawn("The worst volume", "worst", "The volume that motion correction changed most, before and after"),
      drawn("The mask, slice by slice", "mosaic", "The edge of the mask on the axial slices"),
      facts.length > 0 && section("Other values", html("div", { class: "card" }, html("ul", { class: "facts" }, ...facts))),
      scan.files.length > 0 && section("Files", html("div", { class: "card" }, fileList(scan.files.filter((path) => !path.endsWith(".jpg"))))),
    ),
  );
}
