/** @import { ClusterNode } from "./api.js" */
import { find, part, showState, syncRows, write } from "./dom.js";
import { count, counted, size } from "./format.js";

const namedNodes = 3;

/** Returns a sentence about the nodes with a status, or an empty text. @type {(nodes: ClusterNode[], status: string) => string} */
function describeAll(nodes, status) {
  const names = nodes.filter((node) => node.status === status).map((node) => `${node.role} ${node.address}`);
  if (names.length === 0) return "";
  const more = names.length > namedNodes ? ` and ${count(names.length - namedNodes)} more` : "";
  return `${counted(names.length, "node")} ${names.length === 1 ? "is" : "are"} ${status}: ${names.slice(0, namedNodes).join(", ")}${more}.`;
}

/** @param {ClusterNode[]} nodes */
export function showNodes(nodes) {
  write(find("#node-problems"), ["lost", "unreachable"].map((status) => describeAll(nodes, status)).join(" ").trim());
  syncRows(find("#nodes"), find("#node-row"), nodes, (node) => node.address, (row, node) => {
    const works = node.role === "worker";
    write(part(row, "address"), node.address);
    write(part(row, "role"), node.hasScheduler ? `${node.role}, scheduler` : node.role);
    showState(part(row, "state"), node.status);
    showGauge(part(row, "load"), node.tasks, node.threads, `${counted(node.tasks, "task")}, ${counted(node.threads, "thread")}`);
    showGauge(part(row, "memory"), node.reservedBytes, node.memoryBytes, `${size(node.reservedBytes)} of ${size(node.memoryBytes)}`);
    write(part(row, "resident"), node.residentBytes > 0 ? size(node.residentBytes) : "");
    write(part(row, "tiles"), works ? count(node.tilesDone) : "");
    write(part(row, "shards"), works ? "" : count(node.shards));
  });
}

/** @type {(gauge: HTMLElement, used: number, total: number, text: string) => void} */
function showGauge(gauge, used, total, text) {
  gauge.hidden = total === 0;
  find("i", gauge).style.width = `${(100 * used) / Math.max(1, total)}%`;
  write(find("span", gauge), text);
}
