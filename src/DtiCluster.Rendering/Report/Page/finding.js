import { fileList, html, note, picture, svg } from "./dom.js";
import { ticksAround } from "./plot.js";

/** @import { Plots, Result, Table } from "./data.js" */
/** @typedef {{name: string, subject: number, series: number, place: number, value: number}} Dot */
/** @typedef {(value: number) => number} Scale */

const frame = { width: 232, height: 130, left: 54 };

// The maximum number of dots in a plot, and the number of plots shown before the user expands the rest.
const maxDots = 300, firstPlots = 12;

// The number of series colours that the style sheet defines.
const seriesColours = 6;

/**
 * Allows line breaks after underscores, which long region names need.
 * @param {string} text
 */
const breakable = (text) => text.split(/(?<=_)/).flatMap((part, i) => (i === 0 ? [part] : [html("wbr"), part]));

/**
 * Creates a table cell. Numbers are kept on one line.
 * @param {"th" | "td"} tag @param {string} text
 */
const cell = (tag, text) => html(tag, { class: !/\p{L}{3}/u.test(text) && "whole" }, ...breakable(text));

/** @param {Table} table */
function resultTable({ title, note: remark, rows: [head, ...rows] }) {
  const line = (/** @type {"th" | "td"} */ tag, /** @type {string[]} */ cells) => html("tr", {}, ...cells.map((text) => cell(tag, text)));
  return [
    html("h4", {}, title),
    html("p", { class: "soft" }, remark),
    html("div", { class: "scroll result" }, html("table", {}, line("th", head), ...rows.map((row) => line("td", row)))),
  ];
}

/**
 * Creates an axis: round ticks that enclose the values, and a scale that maps them between two positions.
 * @param {number[]} values @param {number} from @param {number} to
 */
function axis(values, from, to) {
  const ticks = ticksAround(values.reduce((a, b) => Math.min(a, b)), values.reduce((a, b) => Math.max(a, b)), Number.EPSILON ** 2);
  const first = ticks[0], last = ticks[ticks.length - 1];
  return { ticks, at: (/** @type {number} */ value) => from + ((to - from) * (value - first)) / (last - first) };
}

/**
 * Draws the quartiles and the median of one group.
 * @param {number[]} values @param {number} middle @param {number} width @param {Scale} y
 */
function box(values, middle, width, y) {
  const sorted = values.toSorted((a, b) => a - b);
  const quantile = (/** @type {number} */ fraction) => {
    const rank = fraction * (sorted.length - 1), below = Math.floor(rank);
    return y(sorted[below] + (rank - below) * (sorted[Math.ceil(rank)] - sorted[below]));
  };
  return [
    svg("rect", { class: "box", x: middle - width / 2, width, y: quantile(0.75), height: quantile(0.25) - quantile(0.75) }),
    svg("line", { class: "median", x1: middle - width / 2, x2: middle + width / 2, y1: quantile(0.5), y2: quantile(0.5) }),
  ];
}

/**
 * Lays out groups side by side, each as a box with its dots jittered across it. Series share a group's width, and have no boxes.
 * @param {Plots} plots @param {Dot[]} dots @param {Scale} y
 */
function groupAxis({ groups, series }, dots, y) {
  const lanes = series?.names.length ?? 1;
  const pitch = frame.width / groups.length, width = Math.min(0.6 * pitch, 56), letters = Math.max(Math.floor(pitch / 6), 2);
  const marks = groups.flatMap((group, place) => {
    const middle = (place + 0.5) * pitch, values = dots.filter((dot) => dot.place === place).map((dot) => dot.value);
    const label = group.length > letters ? `${group.slice(0, letters - 1)}…` : group;
    return [svg("text", { x: middle, y: frame.height + 16 }, label, svg("title", {}, group)), ...(values.length > 0 && !series ? box(values, middle, width, y) : [])];
  });
  // Multiples of the golden ratio jitter the dots evenly, and give a subject the same offset in every plot.
  const jitter = (/** @type {Dot} */ dot) => (0.8 * (((dot.subject * 0.618034) % 1) - 0.5)) / lanes;
  const centre = (/** @type {Dot} */ dot) => (dot.place + 0.5) * pitch + width * ((dot.series + 0.5) / lanes - 0.5);
  return { marks, centre, x: (/** @type {Dot} */ dot) => centre(dot) + width * jitter(dot) };
}

/** @param {string} column @param {Dot[]} dots */
function slopeAxis(column, dots) {
  const { ticks, at } = axis(dots.map((dot) => dot.place), 6, frame.width - 6);
  const marks = ticks.map((tick) => svg("text", { x: at(tick), y: frame.height + 14 }, String(tick)));
  const x = (/** @type {Dot} */ dot) => at(dot.place);
  return { marks: [...marks, svg("text", { x: frame.width / 2, y: frame.height + 26 }, column)], centre: x, x };
}

/** @param {number[]} values */
const mean = (values) => values.reduce((a, b) => a + b, 0) / values.length;

/**
 * The points of a line through one series: its mean in each group, or the ends of its least-squares line.
 * @param {Dot[]} dots The series, sorted by place. @param {boolean} isGrouped
 * @returns {Dot[]}
 */
function trend(dots, isGrouped) {
  if (isGrouped) {
    const firsts = dots.filter((dot, i) => i === 0 || dot.place !== dots[i - 1].place);
    return firsts.map((first) => ({ ...first, value: mean(dots.filter((dot) => dot.place === first.place).map((dot) => dot.value)) }));
  }
  const place = mean(dots.map((dot) => dot.place)), value = mean(dots.map((dot) => dot.value));
  const slope = mean(dots.map((dot) => (dot.place - place) * (dot.value - value))) / mean(dots.map((dot) => (dot.place - place) ** 2));
  return Number.isFinite(slope) ? [dots[0], dots[dots.length - 1]].map((end) => ({ ...end, value: value + slope * (end.place - place) })) : [];
}

/** @param {number} series */
const colourOf = (series) => `series-${series % seriesColours}`;

/**
 * Draws one plot, in which a line joins the dots of each subject.
 * @param {Plots} plots @param {Plots["each"][number]} plot
 */
function plotCard(plots, plot) {
  const dots = plot.values.flatMap((value, i) => (value === null ? [] : { name: plots.names[i], subject: plots.subjects[i], series: plots.series?.indices[i] ?? 0, place: plots.places[i], value }));
  const { ticks, at: y } = axis(dots.map((dot) => dot.value), frame.height, 0);
  dots.sort((a, b) => a.subject - b.subject || a.place - b.place);
  const { marks, centre, x } = plots.groups.length > 0 ? groupAxis(plots, dots, y) : slopeAxis(plots.column, dots);
  const every = Math.ceil(dots.length / maxDots), drawn = dots.filter((dot) => dot.subject % every === 0);
  const links = drawn.slice(1).map((dot, i) => dot.subject === drawn[i].subject && svg("line", { class: plots.series ? `visits ${colourOf(dot.series)}` : false, x1: x(drawn[i]), y1: y(drawn[i].value), x2: x(dot), y2: y(dot.value) }));
  const trends = (plots.series?.names ?? []).map((_, series) => {
    const points = trend(dots.filter((dot) => dot.series === series).sort((a, b) => a.place - b.place), plots.groups.length > 0);
    return svg("polyline", { class: colourOf(series), points: points.map((point) => `${centre(point)},${y(point.value)}`).join(" ") });
  });
  return html(
    "div",
    { class: "card" },
    html("h3", {}, html("span", {}, ...breakable(plot.title))),
    html("p", { class: "soft" }, plot.note, every > 1 && `; dots for one subject in ${every}`),
    svg(
      "svg",
      { class: "plot values", viewBox: `${-frame.left} -8 ${frame.left + frame.width + 6} ${frame.height + 38}`, role: "img", "aria-label": `${plot.title} by ${plots.column}` },
      ...ticks.map((tick) => svg("line", { class: "grid", x1: 0, x2: frame.width, y1: y(tick), y2: y(tick) })),
      ...ticks.map((tick) => svg("text", { class: "tick", x: -5, y: y(tick) + 3 }, String(tick))),
      ...marks,
      ...links,
      ...drawn.map((dot) => svg("circle", { class: colourOf(dot.series), cx: x(dot), cy: y(dot.value), r: 2.8 }, svg("title", {}, `${dot.name}: ${dot.value.toPrecision(4)}`))),
      ...trends,
    ),
  );
}

/** @param {Plots} plots */
function plotCards(plots) {
  const cards = (/** @type {Plots["each"]} */ some) => html("div", { class: "cards" }, ...some.map((plot) => plotCard(plots, plot)));
  const rest = plots.each.slice(firstPlots), more = html("details", {}, html("summary", {}, `${rest.length} more`));
  more.addEventListener("toggle", () => more.append(cards(rest)), { once: true });
  const isGrouped = plots.groups.length > 0, series = plots.series;
  const key = series ? (isGrouped ? " Thick lines join the means." : " Thick lines are least-squares fits.") : isGrouped && " Each box shows the quartiles and the median.";
  return [
    html("h4", {}, `Values by ${plots.column}`, series && ` and ${series.column}`),
    html("p", { class: "soft" }, plots.note, key),
    series && html("p", { class: "legend" }, ...series.names.map((name, index) => html("span", { class: colourOf(index) }, name))),
    cards(plots.each.slice(0, firstPlots)),
    rest.length > 0 && more,
  ];
}

/**
 * Shows the result of a cohort step. Each set of plots follows the table that it belongs to.
 * @param {Result} result
 */
export function resultCard(result) {
  const { tables = [], plots, morePlots } = result.finding ?? {}, sets = [plots, ...(morePlots ?? [])];
  return html(
    "div",
    { class: "card wide" },
    html("h3", {}, result.title),
    result.error && note("failed", result.error),
    ...result.warnings.map((warning) => note("check", warning)),
    ...result.summary.split("\n").map((paragraph) => html("p", {}, paragraph)),
    ...result.files.filter((path) => path.endsWith(".jpg")).map((path) => picture(path, result.title)),
    ...tables.flatMap((table, i) => [...resultTable(table), ...(sets[i]?.each.length ? plotCards(sets[i]) : [])]),
    fileList(result.files.filter((path) => !path.endsWith(".jpg"))),
  );
}
