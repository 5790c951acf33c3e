/**
 * The API's answers, as api/v1/openapi.json describes them.
 * @typedef {{ total: number, done: number, skipped: number, failed: number, running: number }} Counts
 * @typedef {{ id: string, state: string, input: string, output: string, submitted: string, ended: string | null, scans: Counts,
 *   waitingFor: string | null, error: string | null, scansPerMinute: number | null, secondsLeft: number | null,
 *   report: string | null }} Job
 * @typedef {{ name: string, state: string, error: string | null }} Scan
 * @typedef {{ address: string, role: string, status: string, threads: number, busyThreads: number, memory: number,
 *   memoryUsed: number, tilesDone: number, shards: number }} ClusterNode
 * @typedef {{ worker: string, job: string, scan: string, step: string, start: string, end: string }} Span
 * @typedef {{ now: string, spans: Span[] }} Timeline
 */

const tokenKey = "dticluster-token";

export class Refusal extends Error {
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

/** @type {(path: string, method?: string) => Promise<any>} */
async function call(path, method = "GET") {
  const response = await fetch(`api/v1/${path}`, {
    method,
    headers: hasToken() ? { Authorization: `Bearer ${sessionStorage.getItem(tokenKey)}` } : {},
    signal: AbortSignal.timeout(15_000),
  });
  if (response.ok) return response.json();
  const problem = await response.json().catch(() => ({}));
  throw new Refusal(response.status, problem.detail ?? response.statusText);
}

/** @type {() => Promise<Job[]>} */
export const getJobs = () => call("jobs");

/** @type {(job: string) => Promise<Scan[]>} */
export const getScans = (job) => call(`jobs/${job}/scans`);

/** @type {() => Promise<ClusterNode[]>} */
export const getNodes = () => call("nodes");

/** @type {(seconds: number) => Promise<Timeline>} */
export const getTimeline = (seconds) => call(`timeline?seconds=${seconds}`);

/** @type {(job: string) => Promise<Job>} */
export const cancelJob = (job) => call(`jobs/${job}/cancel`, "POST");
