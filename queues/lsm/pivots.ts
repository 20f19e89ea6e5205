import { keyOf, NO_KEY } from "../common/element";
import { BlockArray, NO_PIVOT, Run } from "./block-array";

/**
 * `calculate_pivots`, done incrementally on a snapshot.
 *
 * Invariant: at most k + 1 entries lie inside the pivots, and `pivotKey` separates their keys from
 * all others. Any live one among them therefore has at most k smaller ones in the array.
 */
@unmanaged
export class Pivots {
  private readonly limit: u32;

  constructor(
    private readonly array: BlockArray,
    k: u32,
  ) {
    this.limit = k + 1;
  }

  /** How many entries lie inside the pivots. */
  @inline
  get total(): u32 {
    let total: u32 = 0;
    for (let rest = this.array.occupied; rest !== 0; rest &= rest - 1) {
      const run = this.array.at(ctz<u32>(rest));
      total += run.filled - run.pivot;
    }
    return total;
  }

  /** Restores the invariant after new runs have come in. */
  repair(): void {
    for (let rest = this.array.occupied; rest !== 0; rest &= rest - 1) {
      const run = this.array.at(ctz<u32>(rest));
      if (run.pivot === NO_PIVOT) run.pivot = this.firstBelowPivotKey(run);
    }
    for (let total = this.total; total > this.limit; total--) this.excludeLargest();
  }

  widenIfHalfEmpty(): void {
    if (this.total < max<u32>(1, (this.limit - 1) / 2)) this.widen();
  }

  /** Moves the pivots until they enclose k + 1 entries, or all there are. */
  widen(): void {
    const array = this.array;
    for (let total = this.total; total < this.limit; total++) {
      let best = array.at(0);
      let smallest = NO_KEY;
      for (let rest = array.occupied; rest !== 0; rest &= rest - 1) {
        const run = array.at(ctz<u32>(rest));
        if (run.pivot === 0) continue;
        const key = <u64>keyOf(run.block.at(run.pivot - 1).sharedElement);
        best = select<Run>(run, best, key < smallest);
        smallest = min<u64>(key, smallest);
      }
      if (smallest === NO_KEY) return;
      best.pivot--;
      array.pivotKey = <u32>smallest;
    }
  }

  /** Looks at the last k + 2 entries only. If all qualify, `repair` goes on to lower the pivot key. */
  private firstBelowPivotKey(run: Run): u32 {
    let low = run.filled - min<u32>(run.filled, this.limit + 1);
    let high = run.filled;
    while (low < high) {
      const middle = (low + high) >> 1;
      if (keyOf(run.block.at(middle).sharedElement) < this.array.pivotKey) high = middle;
      else low = middle + 1;
    }
    return low;
  }

  private excludeLargest(): void {
    const array = this.array;
    let best = array.at(0);
    let largest: u32 = 0;
    for (let rest = array.occupied; rest !== 0; rest &= rest - 1) {
      const run = array.at(ctz<u32>(rest));
      if (run.pivot === run.filled) continue;
      const key = keyOf(run.block.at(run.pivot).sharedElement);
      best = select<Run>(run, best, key >= largest);
      largest = max<u32>(key, largest);
    }
    best.pivot++;
    array.pivotKey = largest;
  }
}
