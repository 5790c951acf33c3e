/** @import { Span, Timeline } from "./api.js" */
/** @typedef {{ span: Span, start: number, end: number, lane: number }} Bar */
/** @typedef {{ worker: string, bars: Bar[], top: number, laneHeight: number, height: number }} Band */
import { find, freshCanvas, showLegend, themeColour } from "./dom.js";

const palette = ["#4c8bf5", "#f2a33c", "#2fb594", "#b56fe0", "#ec6a7d", "#49bcd8", "#a3b83b", "#c58a5d", "#7b7fe8", "#e883c8"];
const labelWidth = 150;
const axisHeight = 22;
const narrowWidth = 400;
const transfer = "transfer";

/** Steps in the order in which they were first seen, so that each keeps its colour. @type {Map<string, string>} */
const colours = new Map();

/** @type {(step: string) => string} */
function colourOf(step) {
  if (step === transfer) return themeColour("text");
  if (!colours.has(step)) colours.set(step, palette[colours.size % palette.length]);
  return colours.get(step) ?? "";
}

/**
 * A worker runs several scans at once. Each takes the first lane that is free, and keeps it for all its steps.
 * @param {Span[]} spans
 * @returns {Bar[]}
 */
function inLanes(spans) {
  const bars = spans.map((span) => ({ span, start: Date.parse(span.start), end: Date.parse(span.end), lane: 0 }));
  bars.sort((one, other) => one.start - other.start || other.end - one.end);
  /** @type {number[]} */
  const freeFrom = [];
  for (const ofScan of Map.groupBy(bars, ({ span }) => `${span.jobId}/${span.subject}`).values()) {
    const free = freeFrom.findIndex((time) => time <= ofScan[0].start);
    const lane = free < 0 ? freeFrom.length : free;
    freeFrom[lane] = Math.max(...ofScan.map((bar) => bar.end));
    for (const bar of ofScan) bar.lane = lane;
  }
  return bars;
}

/** @type {(workers: Timeline["workers"]) => Band[]} */
function layOut(workers) {
  const height = workers.length > 12 ? 16 : 34;
  return workers.map(({ address, spans }, index) => {
    const bars = inLanes(spans);
    const lanes = bars.reduce((most, bar) => Math.max(most, bar.lane + 1), 1);
    return { worker: address, bars, top: axisHeight + index * (height + 4), height, laneHeight: height / lanes };
  });
}

/** @type {(timeline: Timeline, seconds: number) => void} */
export function showTimeline({ now, workers }, seconds) {
  /** @type {HTMLCanvasElement} */
  const canvas = find("#timeline");
  const bands = layOut(workers);
  const last = bands.at(-1);
  const pen = freshCanvas(canvas, last ? last.top + last.height : axisHeight);
  const width = canvas.clientWidth - labelWidth;
  const from = Date.parse(now) - seconds * 1000;
  /** @type {(time: number) => number} */
  const x = (time) => labelWidth + (Math.max(0, time - from) / (seconds * 1000)) * width;

  drawFrame(pen, bands, width, seconds);
  const seen = new Set(workers.flatMap(({ spans }) => spans.map((span) => span.step)));
  const steps = new Map([...seen].map((step) => [step, colourOf(step)]));
  for (const { bars, top, laneHeight } of bands) {
    for (const { span, start, end, lane } of bars) {
      // A transfer is a stripe on top of its step.
      const inset = span.step === transfer ? laneHeight / 3 : 0;
      pen.fillStyle = steps.get(span.step) ?? "";
      pen.fillRect(x(start), top + lane * laneHeight + inset, Math.max(0.75, x(end) - x(start)), Math.max(1, laneHeight - 2 * inset - 1));
    }
  }

  canvas.onmousemove = ({ offsetX, offsetY }) => {
    const band = bands.findLast(({ top }) => top <= offsetY);
    const lane = band && Math.floor((offsetY - band.top) / band.laneHeight);
    const bar = band?.bars.findLast((bar) => bar.lane === lane && x(bar.start) <= offsetX && offsetX <= x(bar.end) + 1);
    canvas.title = bar ? `${bar.span.subject}: ${bar.span.step}, ${bar.end - bar.start} ms` : "";
  };
  showLegend(find("#step-legend"), [...steps].sort());
}

/** @type {(pen: CanvasRenderingContext2D, bands: Band[], width: number, seconds: number) => void} */
function drawFrame(pen, bands, width, seconds) {
  const ticks = width < narrowWidth ? 2 : 5;
  const [text, ground] = [themeColour("quiet"), themeColour("page")];
  pen.font = `12px ${getComputedStyle(document.body).fontFamily}`;
  pen.textBaseline = "middle";
  for (const { worker, top, height } of bands) {
    pen.fillStyle = ground;
    pen.fillRect(labelWidth, top, width, height);
    pen.fillStyle = text;
    pen.fillText(worker, 0, top + height / 2, labelWidth - 10);
  }
  pen.fillStyle = text;
  for (let tick = 0; tick <= ticks; tick++) {
    pen.textAlign = tick === 0 ? "left" : tick === ticks ? "right" : "center";
    pen.fillText(tick === ticks ? "now" : `−${seconds - (tick * seconds) / ticks} s`, labelWidth + (tick * width) / ticks, axisHeight / 2);
  }
}
