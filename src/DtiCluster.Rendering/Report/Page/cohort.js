import { counted, report, stateOf } from "./data.js";
import { html, note } from "./dom.js";
import { resultCard } from "./finding.js";
import { qualityCards } from "./plot.js";
import { scanTable } from "./table.js";

function summary() {
  const words = { failed: "failed", check: "to check", done: "done without warnings", excluded: "excluded" };
  return Object.entries(words).map(([state, word]) => {
    const count = report.scans.filter((scan) => stateOf(scan) === state).length;
    return count > 0 && html("span", { class: `badge ${state}` }, `${count.toLocaleString("en")} ${word}`);
  });
}

function methodsCard() {
  const { paragraph, references, steps } = report.methods;
  return html(
    "div",
    { class: "card" },
    html("p", {}, paragraph),
    html("ul", { class: "soft" }, ...references.map((reference) => html("li", {}, reference))),
    html("p", {}, html("a", { href: "references.bib" }, "references.bib"), " lists these for BibTeX or a reference manager."),
    html("details", {}, html("summary", {}, "The steps as they were run"), ...steps.map((step) => html("div", {}, html("code", {}, step)))),
  );
}

/** The first page: the whole cohort. */
export function cohortPage() {
  // Findings come first. Supporting results, such as the template, follow the quality section.
  const cards = (/** @type {boolean} */ isFinding) => report.results.filter((result) => Boolean(result.finding) === isFinding).map(resultCard);
  /** @type {[string, HTMLElement[]][]} */
  const all = [
    ["Findings", cards(true)],
    ["Scans", [scanTable()]],
    ["Quality", report.measures.length > 0 ? [qualityCards()] : []],
    ["Cohort", cards(false)],
    ["Methods", [methodsCard()]],
  ];
  const sections = all.filter(([, content]) => content.length > 0);
  return html(
    "div",
    {},
    html(
      "header",
      {},
      html("h1", {}, report.title),
      html("span", { class: "soft" }, `${counted(report.scans.length)} · ${report.product}`),
      ...summary(),
      html("nav", {}, ...sections.map(([name]) => html("a", { href: `#${name.toLowerCase()}` }, name))),
    ),
    html(
      "main",
      {},
      ...report.warnings.map((warning) => note("check", warning)),
      ...sections.map(([name, content]) => html("section", { id: name.toLowerCase() }, html("h2", {}, name), ...content)),
    ),
  );
}
