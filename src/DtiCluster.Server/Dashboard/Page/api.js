/**
 * The API's responses, as api/v1/openapi.json describes them.
 * @typedef {{ scans: number, done: number, skipped: number, failed: number, failedCohortSteps: number, scansLeft: number,
 *   excluded: number, warnings: number, fraction: number }} Tally
 * @typedef {{ number: number, count: number, name: string, isPerScan: boolean, items: number, finished: number }} Stage
 * @typedef {{ id: string, state: string, input: string, output: string, submitted: string, ended: string | null, tally: Tally,
 *   waiting: string | null, error: string | null, scansPerMinute: number | null, secondsLeft: number | null,
 *   report: string | null, stage: Stage | null, supersededBy: string | null }} Job
 * @typedef {{ total: number, jobs: Job[], scalingProblem: string | null }} JobPage
 * @typedef {{ job: Job, request: { steps: string[] }, stages: Stage[], warnings: string[], notices: string[],
 *   excluded: { name: string, reason: string }[] }} JobDescription
 * @typedef {{ name: string, state: string, step: string | null, error: string | null, warnings: string[] }} Subject
 * @typedef {{ total: number, subjects: Subject[], grid: string }} SubjectPage
 * @typedef {{ address: string, role: string, status: string, threads: number, tasks: number, memoryBytes: number,
 *   reservedBytes: number, residentBytes: number, tilesDone: number, shards: number, hasScheduler: boolean }} ClusterNode
 * @typedef {{ jobId: string, subject: string, step: string, start: string, end: string }} Span
 * @typedef {{ now: string, workers: { address: string, spans: Span[] }[] }} Timeline
 */

const tokenKey = "dticluster-token";

export class ApiError extends Error {
  /**
   * @param {number} status
   * @param {string} detail
   */
  constructor(status, detail) {
    super(detail);
    this.status = status;
  }
}

export const hasToken = () => sessionStorage.getItem(tokenKey) !== null;

/**
 * Keeps the token for as long as this tab is open.
 * @param {string} token
 */
export const rememberToken = (token) => sessionStorage.setItem(tokenKey, token.trim());

/** @returns {never} */
function noResponse() {
  throw new ApiError(0, "The coordinator is not responding.");
}

/** @type {(path: string, method?: string) => Promise<any>} */
async function call(path, method = "GET") {
  const response = await fetch(`api/v1/${path}`, {
    method,
    headers: hasToken() ? { Authorization: `Bearer ${sessionStorage.getItem(tokenKey)}` } : {},
    signal: AbortSignal.timeout(15_000),
  }).catch(noResponse);
  if (response.ok) return response.json().catch(noResponse);
  const problem = await response.json().catch(() => ({}));
  throw new ApiError(response.status, problem.detail ?? response.statusText);
}

/** @type {(offset: number, limit: number) => Promise<JobPage>} */
export const getJobs = (offset, limit) => call(`jobs?offset=${offset}&limit=${limit}`);

/** @type {(job: string) => Promise<JobDescription>} */
export const getJob = (job) => call(`jobs/${job}`);

/** @type {(job: string, query: string) => Promise<SubjectPage>} */
export const getScans = (job, query) => call(`jobs/${job}/scans?${query}`);

/** @type {(job: string, query: string) => Promise<SubjectPage>} */
export const getSubjects = (job, query) => call(`jobs/${job}/subjects?${query}`);

/** @type {() => Promise<ClusterNode[]>} */
export const getNodes = () => call("nodes");

/** @type {(seconds: number) => Promise<Timeline>} */
export const getTimeline = (seconds) => call(`timeline?seconds=${seconds}`);

/** @type {(job: string) => Promise<unknown>} */
export const cancelJob = (job) => call(`jobs/${job}/cancel`, "POST");
