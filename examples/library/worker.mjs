import { attachQueue } from "pqbench";
import { costOf, estimate, GOAL, neighbours } from "./terrain.mjs";

/**
 * Expands cells until all threads have run out. A relaxed queue may hand out a cell too early, so a cell
 * goes in again whenever a cheaper way to it turns up, and reaching the goal does not end the search.
 *
 * @param {{ shared: import("pqbench").SharedQueue, threadId: number, costs: Uint32Array }} task
 */
export default function search({ shared, threadId, costs }) {
  const queue = attachQueue(shared, threadId);
  try {
    queue.drain((key, cell) => {
      const cost = key - estimate(cell);
      if (cost > Atomics.load(costs, cell) || key >= Atomics.load(costs, GOAL)) return;
      for (const next of neighbours(cell)) {
        const nextCost = cost + costOf(next);
        if (lower(costs, next, nextCost)) queue.insert(nextCost + estimate(next), next);
      }
    });
  } finally {
    queue.detach();
  }
}

/**
 * True if this call has lowered the cell's cost.
 *
 * @param {Uint32Array} costs
 * @param {number} cell
 * @param {number} cost
 */
function lower(costs, cell, cost) {
  for (let known = Atomics.load(costs, cell); cost < known; known = Atomics.load(costs, cell)) {
    if (Atomics.compareExchange(costs, cell, known, cost) === known) return true;
  }
  return false;
}
