// A kernel plug-in: the simplest MultiQueue. An insert goes to a random heap, and a delete takes the
// smaller minimum of two.
//
//   pqbench quality --simulate --threads 64 --queue ./two-choice.ts,multiqueue --c 2,4

import { Atomic, DaryHeap, Element, keyOf, Lock, NO_KEY, parameter, Slice, Thread } from "pqbench/kernel";

export const declaration = {
  name: "two-choice",
  parameters: { c: { description: "heaps per thread", default: 4, min: 2, max: 64 } },
  guarantees: { consistency: "relaxed", progress: "try-lock" },
};

@unmanaged
class Shard {
  /** The heap's smallest key, for threads that do not hold the lock. */
  smallestKey: u64 = NO_KEY;
  readonly lock: Lock = new Lock();
  readonly heap: DaryHeap = new DaryHeap(8, 64);

  private get keyAddress(): usize {
    return changetype<usize>(this) + offsetof<Shard>("smallestKey");
  }

  get smallest(): u64 {
    return Atomic.load<u64>(this.keyAddress);
  }

  unlock(): void {
    Atomic.store<u64>(this.keyAddress, this.heap.size > 0 ? <u64>keyOf(this.heap.top) : NO_KEY);
    this.lock.release();
  }

  popAndUnlock(): bool {
    const found = this.heap.size > 0 && Thread.deliver(this.heap.pop());
    this.unlock();
    return found;
  }
}

/** One thread's handle. */
@unmanaged
export class Queue {
  private readonly shards: Slice<Shard>;
  private readonly count: u32 = Thread.count * parameter("c");

  /** Runs once, and returns the address that each thread's constructor gets. */
  static create(_expectedSize: u32): usize {
    const count = Thread.count * parameter("c");
    const shards = Slice.allocate<Shard>(count);
    for (let i: u32 = 0; i < count; i++) shards.set(i, new Shard());
    return changetype<usize>(shards);
  }

  constructor(shared: usize) {
    this.shards = Slice.at<Shard>(shared);
  }

  @inline
  insert(element: Element): bool {
    let shard = this.draw();
    while (!shard.lock.tryAcquire()) shard = this.draw();
    shard.heap.push(element);
    shard.unlock();
    return true;
  }

  /** Fails if both heaps are empty, whatever the others hold. */
  @inline
  deleteMin(): bool {
    let shard = this.betterOfTwo();
    while (!shard.lock.tryAcquire()) shard = this.betterOfTwo();
    return shard.popAndUnlock();
  }

  /** Looks everywhere, so that a run can tell when the queue is empty. */
  sweep(): bool {
    for (let i: u32 = 0; i < this.count; i++) {
      const shard = this.shards.get(i);
      if (shard.smallest === NO_KEY) continue;
      shard.lock.acquire();
      if (shard.popAndUnlock()) return true;
    }
    return false;
  }

  private draw(): Shard {
    return this.shards.get(Thread.random.below(this.count));
  }

  private betterOfTwo(): Shard {
    const first = this.draw();
    const second = this.draw();
    return first.smallest <= second.smallest ? first : second;
  }
}
