/** @import { ClusterNode, Job } from "./api.js" */
import { getJobs, getNodes, getSubjects, getTimeline, hasToken, Refusal, rememberToken } from "./api.js";
import { find, showState, write } from "./dom.js";
import { count, rate } from "./format.js";
import { nameOf, showJobs } from "./jobs.js";
import { showNodes } from "./nodes.js";
import { showFailures, showGrid } from "./scans.js";
import { showTimeline } from "./timeline.js";

const pauseMilliseconds = 1000;

/** The job that the user clicked. Until then the page follows the newest. */
let chosenId = "";

/** Ends the pause before the next refresh. */
let wake = () => {};

/** @type {(jobs: Job[], workers: ClusterNode[]) => void} */
function showFigures(jobs, workers) {
  /** @type {<T>(items: T[], value: (item: T) => number) => number} */
  const sum = (items, value) => items.reduce((total, item) => total + value(item), 0);
  const active = jobs.filter((job) => job.ended === null);
  write(find("#figure-workers"), count(workers.length));
  write(find("#figure-tasks"), count(sum(workers, (node) => node.tasks)));
  write(find("#figure-backlog"), count(sum(active, (job) => job.tally.unfinished)));
  write(find("#figure-rate"), rate(sum(active, (job) => job.scansPerMinute ?? 0)));
}

/** The nodes are known even while the scheduler is away, which is when they tell most. */
async function refreshNodes() {
  const nodes = await getNodes();
  find("main").hidden = false;
  showNodes(nodes);
  return nodes;
}

async function refresh() {
  const seconds = Number(/** @type {HTMLSelectElement} */ (find("#window")).value);
  const [jobs, nodes, timeline] = await Promise.all([getJobs(), refreshNodes(), getTimeline(seconds)]);
  const chosen = jobs.find((job) => job.id === chosenId) ?? jobs.find((job) => job.ended === null) ?? jobs.at(0);
  const failed = chosen && (await getSubjects(chosen.id, "state=failed&limit=100"));

  find("#chosen").hidden = !chosen;
  showFigures(jobs, nodes.filter((node) => node.role === "worker" && node.status === "up"));
  showJobs(jobs, chosen, (id) => {
    chosenId = id;
    wake();
  });
  showTimeline(timeline, seconds);
  if (!chosen || !failed) return;
  write(find("#chosen-name"), `of ${nameOf(chosen)}`);
  showGrid(chosen, failed.grid);
  showFailures(chosen, failed);
}

async function askForToken() {
  const form = find("#sign-in");
  /** @type {HTMLInputElement} */
  const field = find("#token");
  showState(find("#connection"), "locked", "Locked");
  if (hasToken()) write(find("#sign-in-hint"), "That is not its token.");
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

// The page holds no state of the cluster's, so after a coordinator's restart the next answer mends it.
for (;;) {
  try {
    if (!document.hidden) await refresh();
    showConnection(null);
  } catch (fault) {
    if (fault instanceof Refusal && fault.status === 401) {
      await askForToken();
      continue;
    }
    showConnection(fault instanceof Refusal ? fault.message : "The coordinator does not answer. This is what it last showed.");
  }
  await new Promise((resume) => {
    wake = () => resume(undefined);
    setTimeout(wake, pauseMilliseconds);
  });
}
