import { isFlagged, pageOf, report, textOf, valueOf } from "./data.js";
import { html, svg } from "./dom.js";

/** @import { Measure, Scan } from "./data.js" */

const width = 280, height = 70, bins = 35, radius = 3.6;

/** Round numbers that enclose a range. @param {number} low @param {number} high @param {number} finest */
export function ticksAround(low, high, finest) {
  const rough = Math.max((high - low) / 4, finest, Math.abs(high) / 1000), power = 10 ** Math.floor(Math.log10(rough));
  const step = power * ([1, 2, 5].find((factor) => factor * power >= rough * 0.999) ?? 10);
  const first = Math.floor(low / step), count = Math.max(Math.ceil(high / step) - first, 1) + 1;
  return Array.from({ length: count }, (_, i) => Number(((first + i) * step).toPrecision(8)));
}

/**
 * Plots a measure over the cohort: a dot for each scan if they fit, and otherwise a histogram with dots for the flagged scans.
 * @param {Measure} measure
 * @param {Scan[]} scans Those that have a number for it.
 * @param {Scan} [chosen]
 */
function distribution(measure, scans, chosen) {
  const values = scans.map((scan) => valueOf(scan, measure));
  const ticks = ticksAround(values.reduce((a, b) => Math.min(a, b)), values.reduce((a, b) => Math.max(a, b)), 10 ** -measure.decimals);
  const place = (/** @type {number} */ value) => (width * (value - ticks[0])) / (ticks[ticks.length - 1] - ticks[0]);
  const binOf = (/** @type {number} */ value) => Math.min(Math.floor((bins * place(value)) / width), bins - 1);
  const counts = new Array(bins).fill(0), stacked = new Array(bins).fill(0);
  for (const value of values) counts[binOf(value)]++;
  const tallest = Math.max(...counts), room = Math.floor(height / (2 * radius)), crowded = tallest > room;

  const bars = counts.map((count, bin) => {
    const tall = Math.max((height * count) / tallest, 1);
    return crowded && count > 0 && svg("rect", { x: (bin * width) / bins, y: height - tall, width: width / bins - 1, height: tall });
  });
  const dots = scans.map((scan, i) => {
    const flagged = isFlagged(scan, measure), bin = binOf(values[i]);
    if (scan !== chosen && crowded && (!flagged || stacked[bin] >= room)) return null;
    const dot = { cx: place(values[i]), cy: height - radius * (1 + 2 * stacked[bin]++), r: radius };
    const title = svg("title", {}, `${scan.source}: ${textOf(scan, measure)}`);
    return svg("a", { href: pageOf(scan) }, svg("circle", { ...dot, class: `${flagged ? "check" : ""} ${scan === chosen ? "chosen" : ""}` }, title));
  });
  return svg(
    "svg",
    { class: "plot", viewBox: `-12 -4 ${width + 24} ${height + 24}`, role: "img", "aria-label": `${measure.label} over the cohort` },
    ...bars,
    svg("line", { x1: 0, x2: width, y1: height + 1, y2: height + 1 }),
    ...ticks.map((tick) => svg("line", { x1: place(tick), x2: place(tick), y1: height + 1, y2: height + 5 })),
    ...ticks.map((tick) => svg("text", { x: place(tick), y: height + 16 }, String(tick))),
    ...dots,
  );
}

/**
 * Counts the scans with each value of a categorical measure.
 * @param {Measure} measure
 */
function tally(measure) {
  const counts = new Map();
  for (const word of report.scans.map((scan) => textOf(scan, measure)).filter(Boolean)) counts.set(word, (counts.get(word) ?? 0) + 1);
  return html("table", {}, ...[...counts].map(([word, count]) => html("tr", {}, html("td", {}, word), html("td", { class: "number" }, `${count}`))));
}

/** A card for each quality measure. @param {Scan} [chosen] The scan to point out. */
export function qualityCards(chosen) {
  const cards = report.measures.map((measure) => {
    const scans = report.scans.filter((scan) => Number.isFinite(valueOf(scan, measure)));
    const own = chosen && html("span", { class: isFlagged(chosen, measure) && "check" }, textOf(chosen, measure));
    return html(
      "div",
      { class: "card" },
      html("h3", {}, html("span", {}, `${measure.label} `, html("span", { class: "soft" }, measure.unit)), own),
      scans.length > 0 ? distribution(measure, scans, chosen) : tally(measure),
      html("p", { class: "soft" }, measure.help),
    );
  });
  return html("div", { class: "cards" }, ...cards);
}
