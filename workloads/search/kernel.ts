// A queue module's exports for searches. `SearchExports` in src/benchmarks/shared/search/program.ts is the host's view.

import { Depot, Pool } from "../../queues/common/pool";
import { Slice } from "../../queues/common/slice";
import { Staleness } from "../../queues/common/staleness";
import { Thread } from "../../queues/common/thread";
import { Graph } from "./graph";
import { createSubproblemDepot, Knapsack } from "./knapsack";
import { isStalePath, Paths } from "./paths";
import { Searcher } from "./searcher";
import { Termination } from "./termination";

@unmanaged
class Common {
  readonly termination: Slice<u64> = Slice.zeroed<u64>(1);
  readonly subproblems: Depot = createSubproblemDepot();
}

let searcher: Searcher = changetype<Searcher>(0);

/** Comes after `create`, and returns what the joins need. */
export function createSearch(): usize {
  return changetype<usize>(new Common());
}

// The joins come after `attach`. Thread 0 inserts the first element.

export function joinPaths(
  common: usize,
  offsets: usize,
  arcs: usize,
  distances: usize,
  source: u32,
  shift: u32,
  dropsStale: bool,
  batch: u32,
): void {
  Paths.graph = new Graph(offsets, arcs, Slice.at<u64>(distances));
  Paths.shift = shift;
  Staleness.test = dropsStale ? isStalePath : null;
  searcher = new Searcher(new Termination(changetype<Common>(common).termination.address(0)), null, batch);
  if (Thread.id === 0) Paths.start(source);
}

export function joinKnapsack(
  common: usize,
  profits: usize,
  weights: usize,
  best: usize,
  items: u32,
  capacity: u32,
): void {
  const pool = new Pool(changetype<Common>(common).subproblems);
  const knapsack = new Knapsack(Slice.at<u32>(profits), Slice.at<u32>(weights), items, best, pool);
  searcher = new Searcher(new Termination(changetype<Common>(common).termination.address(0)), knapsack, 1);
  if (Thread.id !== 0) return;
  knapsack.start(capacity);
  searcher.enqueueChildren(knapsack);
}

export function search(attempts: u32): bool {
  return searcher.run(attempts);
}

export function searchTurn(): bool {
  return searcher.takeTurn();
}

export function processedCount(): f64 {
  return <f64>searcher.processed;
}

export function discardedCount(): f64 {
  return <f64>searcher.discarded;
}
