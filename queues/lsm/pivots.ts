import { keyOf, NO_KEY } from "../common/element";
import { BlockArray, NO_PIVOT, Run } from "./block-array";
import { isReleased } from "./variant";

/**
 * `calculate_pivots`, done incrementally on a snapshot.
 *
 * Invariant: at most k + 1 entries lie inside the pivots, and `pivotKey` separates their keys from
 * all others. Any live one among them therefore has at most k smaller ones in the array.
 */
@unmanaged
export class Pivots {
  private readonly limit: u32;
  private readonly isReleased: bool = isReleased();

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
      if (run.pivot === NO_PIVOT) run.pivot = this.firstBelow(run, this.array.pivotKey);
    }
    let total = this.total;
    const wanted =
      this.isReleased && total > this.limit ? this.bisect(this.smallestKey, this.array.pivotKey) : this.limit;
    for (; total > wanted; total--) this.excludeLargest();
  }

  /** Moves the pivots until they enclose k + 1 entries, or all there are. */
  widen(): void {
    this.widenTo(this.limit);
  }

  /** The released variant is content with anything from k/2 entries on. */
  widenIfHalfEmpty(): void {
    const total = this.total;
    if (total >= this.half) return;
    // One run alone has too many entries up to this key.
    const room = this.limit - total;
    let high = NO_KEY;
    for (let rest = this.array.occupied; rest !== 0; rest &= rest - 1) {
      const run = this.array.at(ctz<u32>(rest));
      if (run.pivot > room) high = min<u64>(high, keyOf(run.block.at(run.pivot - room - 1).sharedElement));
    }
    this.widenTo(this.bisect(this.array.pivotKey, high));
  }

  private get half(): u32 {
    return max<u32>(1, (this.limit - 1) / 2);
  }

  private get smallestKey(): u64 {
    return keyOf(this.array.at(this.array.smallestAmong(this.array.occupied)).smallest);
  }

  /** Halves the range of keys until k/2 to k + 1 entries lie below its middle, and returns how many that are. */
  private bisect(from: u64, to: u64): u32 {
    for (let low = from, high = to; low + 1 < high; ) {
      const middle = (low + high) >> 1;
      let count: u32 = 0;
      for (let rest = this.array.occupied; rest !== 0; rest &= rest - 1) {
        const run = this.array.at(ctz<u32>(rest));
        count += run.filled - this.firstBelow(run, <u32>middle);
      }
      if (count > this.limit) high = middle;
      else if (count < this.half) low = middle;
      else return count;
    }
    return this.limit;
  }

  private widenTo(wanted: u32): void {
    const array = this.array;
    for (let total = this.total; total < wanted; total++) {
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
  private firstBelow(run: Run, key: u32): u32 {
    let low = run.filled - min<u32>(run.filled, this.limit + 1);
    let high = run.filled;
    while (low < high) {
      const middle = (low + high) >> 1;
      if (keyOf(run.block.at(middle).sharedElement) < key) high = middle;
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
