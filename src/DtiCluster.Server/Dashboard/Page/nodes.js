/** @import { ClusterNode } from "./api.js" */
import { find, part, showState, syncRows, write } from "./dom.js";
import { count, counted, size } from "./format.js";

/** @param {ClusterNode[]} nodes */
export function showNodes(nodes) {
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
