// The `capacity` that a JavaScript plug-in is created with, unless `--capacity` sets it. Plug-ins
// allocate for all of it, so it follows what the run can need. docs/plugins.md has the table.

import { expectedSize, type Phase } from "../plan/workloads.js";

/** Far more than the random walk of a balanced workload strays. */
const SLACK = 2 ** 22;

/** For a workload in which inserts can outrun deletes for as long as it lasts. */
const UNBALANCED_SLACK = 2 ** 26;

export const KNAPSACK_CAPACITY = 2 ** 24;

/** The bridge keeps an eighth of the capacity free. */
function roomFor(elements: number, slack: number): number {
  return elements + Math.ceil(elements / 4) + slack;
}

export function workloadCapacity(phases: readonly Phase[]): number {
  const timedInserts = phases.find(({ pattern, seconds }) => pattern === "insert" && seconds !== undefined);
  const isUnbalanced = phases.some(({ pattern }) => pattern === "split" || pattern === "producer");
  const planned = expectedSize(phases) + Math.min(timedInserts?.operations ?? 0, UNBALANCED_SLACK);
  return roomFor(planned, isUnbalanced ? UNBALANCED_SLACK : SLACK);
}

export function pathsCapacity(arcs: number): number {
  return roomFor(arcs, SLACK);
}

/** `verify` creates thousands of queues, so they are small. */
export function historyCapacity(operations: number): number {
  return roomFor(operations, 2048);
}
