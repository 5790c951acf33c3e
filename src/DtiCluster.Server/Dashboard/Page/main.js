/** @import { ClusterNode, Job, JobPage } from "./api.js" */
import { ApiError, getJobs, getNodes, getTimeline, hasToken, rememberToken } from "./api.js";
import { showDetails } from "./details.js";
import { find, showState, write } from "./dom.js";
import { count, rate } from "./format.js";
import { jobsPerPage, showJobs, showPager } from "./jobs.js";
import { showNodes } from "./nodes.js";
import { showTimeline } from "./timeline.js";

const pauseMilliseconds = 1000;
const largestPage = 100;

/** The job that the user clicked. Until then the page follows the newest. */
let chosenId = "";

/** The position of the first job in the table. */
let offset = 0;

/** Ends the pause before the next refresh, or skips it if a refresh is under way. */
let wake = () => {};

/** Returns all unfinished jobs. The API lists them first, so the visible page usually has them all. @param {JobPage} visible */
async function unfinishedJobs(visible) {
  /** @type {Job[]} */
  const jobs = offset === 0 ? [...visible.jobs] : [];
  while (jobs.length < visible.total && jobs.every((job) => job.ended === null)) {
    const page = await getJobs(jobs.length, largestPage);
    if (page.jobs.length === 0) break;
    jobs.push(...page.jobs);
  }
  return jobs.filter((job) => job.ended === null);
}

/** @type {(unfinished: Job[], workers: ClusterNode[]) => void} */
function showFigures(unfinished, workers) {
  /** @type {<T>(items: T[], value: (item: T) => number) => number} */
  const sum = (items, value) => items.reduce((total, item) => total + value(item), 0);
  const isMeasured = unfinished.some((job) => job.scansPerMinute !== null);
  write(find("#figure-workers"), count(workers.length));
  write(find("#figure-tasks"), count(sum(workers, (node) => node.tasks)));
  write(find("#figure-backlog"), count(sum(unfinished, (job) => job.tally.scansLeft)));
  write(find("#figure-rate"), isMeasured ? rate(sum(unfinished, (job) => job.scansPerMinute ?? 0)) : "–");
}

/** The nodes are shown even while the scheduler is down, which is when they matter most. */
async function refreshNodes() {
  const nodes = await getNodes();
  find("main").hidden = false;
  showNodes(nodes);
  return nodes;
}

async function refresh() {
  const seconds = Number(/** @type {HTMLSelectElement} */ (find("#window")).value);
  const [page, nodes, timeline] = await Promise.all([getJobs(offset, jobsPerPage), refreshNodes(), getTimeline(seconds)]);
  const chosen = (page.jobs.find((job) => job.id === chosenId) ?? page.jobs.at(0))?.id;
  showFigures(await unfinishedJobs(page), nodes.filter((node) => node.role === "worker" && node.status === "up"));
  write(find("#scaling-problem"), page.scalingProblem ?? "");
  showJobs(page, chosen, (id) => {
    chosenId = id;
    wake();
  });
  showPager(page, offset, (target) => {
    offset = target;
    wake();
  });
  showTimeline(timeline, seconds);
  if (chosen === undefined) find("#chosen").hidden = true;
  else await showDetails(chosen);
}

async function askForToken() {
  const form = find("#sign-in");
  /** @type {HTMLInputElement} */
  const field = find("#token");
  showState(find("#connection"), "locked", "Locked");
  write(find("#trouble"), "");
  write(find("#sign-in-error"), hasToken() ? "That is not its token." : "");
  field.oninput = () => write(find("#sign-in-error"), "");
  [form.hidden, find("main").hidden] = [false, true];
  field.focus();
  await new Promise((submitted) => {
    form.onsubmit = (event) => submitted(event.preventDefault());
  });
  rememberToken(field.value);
  [form.hidden, field.value] = [true, ""];
}

/** @param {string | null} trouble */
function showConnection(trouble) {
  find("main").classList.toggle("stale", trouble !== null);
  showState(find("#connection"), trouble === null ? "up" : "unreachable", trouble === null ? "Live" : "Reconnecting");
  write(find("#trouble"), trouble ?? "");
}

find("#window").onchange = document.onvisibilitychange = () => wake();

// The page keeps no cluster state, so the next response restores it after a coordinator's restart.
for (;;) {
  const woken = new Promise((resume) => (wake = () => resume(undefined)));
  try {
    if (!document.hidden) await refresh();
    showConnection(null);
  } catch (fault) {
    if (fault instanceof ApiError && fault.status === 401) {
      await askForToken();
      continue;
    }
    showConnection(`${fault instanceof ApiError ? fault.message : fault} The page shows the last known state.`);
    if (!(fault instanceof ApiError)) reportError(fault);
  }
  await Promise.race([woken, new Promise((resume) => setTimeout(resume, pauseMilliseconds))]);
}
