/** @import { Job, JobPage, Stage } from "./api.js" */
import { offerCancel } from "./cancel.js";
import { find, part, showState, syncRows, write } from "./dom.js";
import { count, counted, date, duration, estimate } from "./format.js";

export const jobsPerPage = 20;

/** @type {(job: Job) => string} */
export const nameOf = (job) => job.output.split(/[\\/]/).findLast(Boolean) ?? job.id;

/** @type {(stage: Stage) => string} */
const describe = (stage) => `stage ${stage.number} of ${stage.count}: ${stage.name}`;

/** @type {(page: JobPage, chosen: string | undefined, choose: (id: string) => void) => void} */
export function showJobs({ total, jobs }, chosen, choose) {
  find("#no-jobs").hidden = total > 0;
  syncRows(find("#jobs"), find("#job-row"), jobs, (job) => job.id, (row, job) => {
    row.ariaCurrent = String(job.id === chosen);
    row.onclick = () => choose(job.id);
    write(part(row, "name"), nameOf(job));
    write(part(row, "paths"), `${job.id} · ${job.input}`);
    part(row, "name").title = part(row, "paths").title = `${job.input} → ${job.output}`;
    write(part(row, "date"), date(job.submitted));
    showOutcome(row, job);
    showBar(part(row, "bar"), job);
    showProgress(row, job);
    showReport(row, job);
    offerCancel(part(row, "cancel"), part(row, "cancel-error"), job);
  });
}

/** @type {(page: JobPage, offset: number, go: (offset: number) => void) => void} */
export function showPager({ total, jobs }, offset, go) {
  find("#pager").hidden = total <= jobsPerPage;
  write(find("#pager span"), `${count(offset + 1)} to ${count(offset + jobs.length)} of ${count(total)}`);
  for (const [selector, target] of /** @type {const} */ ([["#newer", offset - jobsPerPage], ["#older", offset + jobsPerPage]])) {
    /** @type {HTMLButtonElement} */
    const button = find(selector);
    button.disabled = target < 0 || target >= total;
    button.onclick = () => go(target);
  }
}

/** A job is green only if nothing failed, nothing was warned of, and no scan was excluded. @type {(row: HTMLElement, job: Job) => void} */
function showOutcome(row, { state, tally, waiting, error }) {
  const remarks = [
    tally.failed > 0 && `${count(tally.failed)} failed`,
    tally.warnings > 0 && counted(tally.warnings, "warning"),
    tally.excluded > 0 && `${count(tally.excluded)} excluded`,
  ].filter(Boolean);
  const colour = state !== "done" || remarks.length === 0 ? state : tally.failed > 0 ? "failed" : "warning";
  showState(part(row, "state"), colour, state);
  showState(part(row, "remarks"), tally.failed > 0 ? "failed" : "warning", remarks.map((remark) => `, ${remark}`).join(""));
  write(part(row, "reason"), waiting ?? error ?? "");
}

/**
 * An unfinished job's bar is the completed fraction of its work. It holds its position while a restarted coordinator
 * catches up. An ended job's bar shows its scans by outcome.
 * @type {(bar: HTMLElement, job: Job) => void}
 */
function showBar(bar, { ended, tally }) {
  const percent = Math.max(Number(bar.ariaValueNow), 100 * tally.fraction);
  bar.ariaValueNow = percent.toFixed(1);
  const scans = { done: tally.done, skipped: tally.skipped, failed: tally.failed - tally.failedCohortSteps };
  for (const [state, number] of Object.entries(scans))
    find(`[data-state="${state}"]`, bar).style.width = `${ended === null ? 0 : (100 * number) / Math.max(1, tally.scans)}%`;
  find('[data-state="running"]', bar).style.width = `${ended === null ? percent : 0}%`;
}

/** @type {(row: HTMLElement, job: Job) => void} */
function showProgress(row, { stage, tally, submitted, ended, secondsLeft }) {
  if (stage !== null && stage.count > 1) {
    write(part(row, "stage"), describe(stage));
    write(part(row, "count"), stage.isPerScan ? `${count(stage.finished)} of ${counted(stage.items, "scan")} in this stage` : "the whole cohort");
  } else {
    write(part(row, "stage"), "");
    write(part(row, "count"), tally.scans === 0 ? "" : `${count(tally.done + tally.skipped)} of ${counted(tally.scans, "scan")}`);
  }
  part(row, "stage").title = part(row, "stage").textContent ?? "";
  const left = secondsLeft === null ? "" : `${estimate(secondsLeft)} left`;
  write(part(row, "time"), ended === null ? left : `took ${duration((Date.parse(ended) - Date.parse(submitted)) / 1000)}`);
}

/** @type {(row: HTMLElement, job: Job) => void} */
function showReport(row, { report, supersededBy }) {
  part(row, "report").hidden = report === null;
  part(row, "report").setAttribute("href", report ?? "");
  write(part(row, "superseded"), supersededBy === null ? "" : `folder reused by job ${supersededBy}`);
}
