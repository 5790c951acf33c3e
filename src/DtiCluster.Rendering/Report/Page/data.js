// The types of ReportData.cs and ReportFinding.cs.
/** @typedef {{column: string, label: string, unit: string, factor: number, decimals: number, help: string}} Measure */
/**
 * @typedef {object} Scan
 * @property {string} source
 * @property {string | null} exclusion
 * @property {string | null} error
 * @property {string[]} warnings
 * @property {{column: string, reason: string | null}[]} flags
 * @property {Record<string, string>} measures
 * @property {Record<string, string>} attributes
 * @property {string[]} files
 */
/** @typedef {{title: string, note: string, rows: string[][]}} Table */
/**
 * @typedef {object} Plots
 * @property {string} note
 * @property {string} column
 * @property {string[]} groups
 * @property {string[]} names
 * @property {number[]} places
 * @property {number[]} subjects
 * @property {{column: string, names: string[], indices: number[]} | null} series
 * @property {{title: string, note: string, values: (number | null)[]}[]} each
 */
/**
 * @typedef {object} Result
 * @property {string} title
 * @property {string | null} error
 * @property {string[]} warnings
 * @property {string} summary
 * @property {{tables: Table[], plots: Plots | null, morePlots: (Plots | null)[] | null} | null} finding
 * @property {string[]} files
 */
/**
 * @typedef {object} Report
 * @property {string} title
 * @property {string} product
 * @property {string[]} warnings
 * @property {Measure[]} measures
 * @property {Scan[]} scans
 * @property {Result[]} results
 * @property {{paragraph: string, references: string[], steps: string[]}} methods
 */

/** @type {Report} */
export const report = JSON.parse(document.getElementById("data")?.textContent ?? "");

/** The states of a scan, from the most to the least urgent. */
export const states = /** @type {const} */ (["failed", "check", "done", "excluded"]);

/** @param {Scan} scan */
export const stateOf = (scan) =>
  (scan.exclusion !== null ? "excluded" : scan.error !== null ? "failed" : scan.warnings.length + scan.flags.length > 0 ? "check" : "done");

/**
 * The reasons why a scan should be checked.
 * @param {Scan} scan
 */
export const causesOf = (scan) => [...scan.flags.flatMap((flag) => flag.reason ?? []), ...scan.warnings];

/** @param {Scan} scan @param {Measure} measure */
export const isFlagged = (scan, measure) => scan.flags.some((flag) => flag.column === measure.column);

/**
 * A scan's value in the measure's unit, or NaN if it has none.
 * @param {Scan} scan @param {Measure} measure
 */
export const valueOf = (scan, measure) => Number(scan.measures[measure.column]) * measure.factor;

/** @param {Scan} scan @param {Measure} measure */
export function textOf(scan, measure) {
  const value = valueOf(scan, measure);
  return Number.isNaN(value) ? (scan.measures[measure.column] ?? "") : value.toFixed(measure.decimals);
}

/** @param {Scan} scan */
export const pageOf = (scan) => `#scan=${encodeURIComponent(scan.source)}`;

/** @param {number} count */
export const counted = (count) => `${count.toLocaleString("en")} ${count === 1 ? "scan" : "scans"}`;
