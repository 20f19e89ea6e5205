import { Backoff } from "../../queues/common/backoff";
import { Element } from "../../queues/common/element";
import { Slice } from "../../queues/common/slice";
import { Thread } from "../../queues/common/thread";
import { Current } from "../current";
import { enqueue } from "./frontier";
import { Knapsack } from "./knapsack";
import { Paths } from "./paths";
import { Termination } from "./termination";

/** One thread of a best-first search: shortest paths, unless it has a knapsack. */
@unmanaged
export class Searcher {
  processed: u64 = 0;
  discarded: u64 = 0;
  private idleTurns: u32 = 0;

  /** What this thread has deleted and not yet expanded: at most `batch` elements. */
  private readonly held: Slice<Element>;
  private heldCount: u32 = 0;

  constructor(
    private readonly termination: Termination,
    private readonly knapsack: Knapsack | null,
    private readonly batch: u32,
  ) {
    this.held = Slice.allocate<Element>(batch);
  }

  /** False once the search is over. */
  run(attempts: u32): bool {
    for (let left = attempts; left > 0; left--) {
      if (this.take()) this.expandHeld();
      else if (this.termination.isOver) return false;
      else Backoff.pause(this.idleTurns++);
    }
    return true;
  }

  /** Deletes or expands, so that virtual threads have work in flight as real ones do. */
  takeTurn(): bool {
    if (this.heldCount > 0) this.expandHeld();
    else this.take();
    return !this.termination.isOver;
  }

  enqueueChildren(knapsack: Knapsack): void {
    for (let i: u32 = 0; i < knapsack.childCount; i++) enqueue(knapsack.children.get(i));
  }

  private take(): bool {
    const termination = this.termination;
    if (termination.isIdle && !termination.look()) return false;
    while (
      this.heldCount < this.batch &&
      (Current.queue.deleteMin() || (this.heldCount === 0 && Current.queue.sweep()))
    ) {
      this.held.set(this.heldCount++, Thread.removed);
    }
    if (this.heldCount === 0) {
      termination.foundNothing();
    } else if (termination.isIdle) {
      termination.resume();
      this.idleTurns = 0;
    }
    return this.heldCount > 0;
  }

  private expandHeld(): void {
    const knapsack = this.knapsack;
    const count = this.heldCount;
    const expanded = knapsack === null ? Paths.expand(this.held, count) : this.branch(knapsack);
    this.processed += expanded;
    this.discarded += count - expanded;
    this.heldCount = 0;
  }

  /** A knapsack's batch is one subproblem. Returns 1 if it took work. */
  @inline
  private branch(knapsack: Knapsack): u32 {
    const tookWork = knapsack.expand(this.held.get(0));
    this.enqueueChildren(knapsack);
    return u32(tookWork);
  }
}
