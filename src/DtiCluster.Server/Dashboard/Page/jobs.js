/** @import { Job } from "./api.js" */
import { cancelJob } from "./api.js";
import { find, part, showState, syncRows, write } from "./dom.js";
import { count, duration, rate } from "./format.js";

/** @type {(job: Job) => string} */
export const nameOf = (job) => job.output.split(/[\\/]/).findLast(Boolean) ?? job.id;

/** @type {(jobs: Job[], chosen: Job | undefined, choose: (id: string) => void) => void} */
export function showJobs(jobs, chosen, choose) {
  find("#no-jobs").hidden = jobs.length > 0;
  syncRows(find("#jobs"), find("#job-row"), jobs, (job) => job.id, (row, job) => {
    row.ariaCurrent = String(job === chosen);
    row.onclick = () => choose(job.id);
    write(part(row, "name"), nameOf(job));
    write(part(row, "paths"), `${job.id} · ${job.input}`);
    part(row, "paths").title = `${job.input} → ${job.output}`;
    const flawed = job.state === "done" && job.tally.failed > 0;
    showState(part(row, "state"), flawed ? "flawed" : job.state, flawed ? `done, ${count(job.tally.failed)} failed` : job.state);
    write(part(row, "reason"), job.waiting ?? "");
    showProgress(row, job);
    showActions(row, job);
  });
}

/** @type {(row: HTMLElement, job: Job) => void} */
function showProgress(row, job) {
  for (const state of /** @type {const} */ (["done", "skipped", "failed", "running"]))
    find(`i[data-state="${state}"]`, row).style.width = `${(100 * job.tally[state]) / Math.max(1, job.tally.scans)}%`;
  write(part(row, "count"), `${count(job.tally.done + job.tally.skipped)} of ${count(job.tally.scans)}`);
  write(part(row, "rate"), job.scansPerMinute === null ? "" : rate(job.scansPerMinute));
  const left = job.secondsLeft === null ? "" : `${duration(job.secondsLeft)} left`;
  write(part(row, "time"), job.ended === null ? left : duration((Date.parse(job.ended) - Date.parse(job.submitted)) / 1000));
}

/** @type {(row: HTMLElement, job: Job) => void} */
function showActions(row, job) {
  part(row, "report").hidden = job.report === null;
  part(row, "report").setAttribute("href", job.report ?? "");
  part(row, "cancel").hidden = job.ended !== null || job.state === "cancelling";
  part(row, "cancel").onclick = ({ currentTarget }) => cancelOnSecondClick(/** @type {HTMLElement} */ (currentTarget), job);
}

/** @type {(button: HTMLElement, job: Job) => Promise<void>} */
async function cancelOnSecondClick(button, job) {
  if (button.classList.toggle("fault")) {
    write(button, "Really cancel");
    button.onblur = () => {
      button.classList.remove("fault");
      write(button, "Cancel");
    };
    return;
  }
  write(button, "Cancel");
  const refusal = await cancelJob(job.id).then(() => "", (fault) => `${nameOf(job)} was not cancelled: ${fault.message}`);
  write(find("#job-refusal"), refusal);
}
