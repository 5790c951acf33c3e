/** @import { JobDescription, Stage, Subject } from "./api.js" */
/** @typedef {{ name: string, text: string }} Entry */
import { getJob, getScans, getSubjects } from "./api.js";
import { element, fill, find, write } from "./dom.js";
import { count, date } from "./format.js";
import { nameOf } from "./jobs.js";
import { showGrid } from "./scans.js";

const listedItems = 100;

/**
 * Shows one job in full: its steps and stages, its scans, and everything that needs attention.
 * @param {string} id
 */
export async function showDetails(id) {
  const description = await getJob(id);
  const { job } = description;
  /** @type {(expected: number, query: string) => Promise<Subject[]>} */
  const items = async (expected, query) => (expected === 0 ? [] : (await getSubjects(id, `${query}&limit=${listedItems}`)).subjects);
  const [scans, failed, warned] = await Promise.all([
    getScans(id, "limit=0"),
    items(job.tally.failed, "state=failed"),
    items(job.tally.warnings, "warnings=true"),
  ]);

  find("#chosen").hidden = false;
  for (const label of document.querySelectorAll("#chosen-name, #attention-name"))
    write(label, `${nameOf(job)} · job ${job.id} · ${date(job.submitted)}`);
  fill(find("#steps"), description.request.steps.map((step) => element("code", step)));
  showStages(description);
  showGrid(job, scans.grid);
  showAttention(description, failed, warned);
}

/** @param {JobDescription} description */
function showStages({ job, stages }) {
  /** @type {(stage: Stage) => string} */
  const stateOf = (stage) => (stage.finished === stage.items ? "done" : stage.number === job.stage?.number ? "running" : "pending");
  find("#stage-section").hidden = stages.length < 2;
  fill(find("#stages"), stages.map((stage) => {
    const item = element("li", stage.name);
    item.dataset.state = stateOf(stage);
    return item;
  }));
}

/** @type {(description: JobDescription, failed: Subject[], warned: Subject[]) => void} */
function showAttention({ job, warnings, excluded, notices }, failed, warned) {
  const ofJob = (/** @type {string} */ text) => ({ name: "", text });
  const failures = [...(job.error === null ? [] : [ofJob(job.error)]), ...failed.map(({ name, error }) => ({ name, text: error ?? "" }))];
  const allWarnings = [...warnings.map(ofJob), ...warned.flatMap((item) => item.warnings.map((text) => ({ name: item.name, text })))];
  const totals = [
    showList("failures", failures, job.tally.failed + (job.error === null ? 0 : 1)),
    showList("warnings", allWarnings, job.tally.warnings),
    showList("excluded", excluded.map(({ name, reason }) => ({ name, text: reason })), job.tally.excluded),
    showList("notices", notices.map(ofJob), notices.length),
  ];
  find("#all-clear").hidden = totals.some((total) => total > 0);
}

/** Fills one list, hides it if it is empty, and returns its total. @type {(id: string, entries: Entry[], total: number) => number} */
function showList(id, entries, total) {
  find(`#${id}-section`).hidden = total === 0;
  write(find(`#${id}-section h3 span`), count(total));
  fill(find(`#${id}`), entries.flatMap(({ name, text }) => [...(name === "" ? [] : [element("dt", name)]), element("dd", text)]));
  write(find(`#${id}-note`), total > entries.length ? `And ${count(total - entries.length)} more, which the job's report and cohort.tsv list.` : "");
  return total;
}
