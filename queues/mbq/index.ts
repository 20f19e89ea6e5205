// The Multi Bucket Queue of Zhang, Posluns and Jeffrey: Multi Bucket Queues: Efficient Concurrent Priority Scheduling.
//
// A MultiQueue whose sequential queues are bucket queues. A thread collects inserts for a random one, and takes a batch
// from the first bucket of the better of two. It hands in its inserts before it takes a batch. Nobody waits for a lock.
//
// Invariant: each element is in one bucket queue or in one thread's batches. Rank error has no worst-case bound.

import { Chunk } from "../common/chunks";
import { Element, NO_KEY } from "../common/element";
import { parameter } from "../common/host";
import { Depot, Pool } from "../common/pool";
import { Slice } from "../common/slice";
import { Thread } from "../common/thread";
import { BucketQueue } from "./bucket-queue";

/** After so many draws of empty or locked queues, a delete looks at all. */
const MOST_DRAWS: u32 = 8;

@unmanaged
class Common {
  readonly count: u32 = parameter("c") * Thread.count;
  readonly queues: Slice<BucketQueue> = Slice.allocate<BucketQueue>(parameter("c") * Thread.count);
  readonly chunks: Depot = Chunk.depotFor(BucketQueue.chunkSize);

  constructor() {
    for (let i: u32 = 0; i < this.count; i++) this.queues.set(i, BucketQueue.create());
  }
}

@unmanaged
export class Queue {
  private readonly pushBatch: u32 = parameter("pushBatch");
  private readonly pushed: Slice<Element> = Slice.allocate<Element>(parameter("pushBatch"));
  private pushedCount: u32 = 0;

  private readonly popBatch: u32 = parameter("popBatch");
  private readonly popped: Slice<Element> = Slice.allocate<Element>(parameter("popBatch"));
  private poppedCount: u32 = 0;
  private nextPopped: u32 = 0;

  /** The queue of the last batch of either kind, and how many more may go to it. */
  private recent: BucketQueue;
  private usesLeft: u32 = parameter("stickiness") - 1;
  private readonly stickiness: u32 = parameter("stickiness");

  private readonly queues: Slice<BucketQueue>;
  private readonly count: u32;
  private readonly pool: Pool;

  static create(_expectedSize: u32): usize {
    return changetype<usize>(new Common());
  }

  constructor(shared: usize) {
    const common = changetype<Common>(shared);
    this.queues = common.queues;
    this.count = common.count;
    this.recent = common.queues.get(Thread.id);
    this.pool = new Pool(common.chunks);
  }

  @inline
  insert(element: Element): bool {
    this.pushed.set(this.pushedCount++, element);
    if (this.pushedCount === this.pushBatch) this.handIn();
    return true;
  }

  /** Fails if every queue is empty or locked when it is looked at. */
  @inline
  deleteMin(): bool {
    return (this.nextPopped < this.poppedCount || this.takeBatch()) && this.deliver();
  }

  /** Each thread answers for its own batches and for c designated queues. No element moves to another's. */
  sweep(): bool {
    if (this.pushedCount > 0) return Thread.deliver(this.pushed.get(--this.pushedCount));
    if (this.deleteMin()) return true;
    const share = this.count / Thread.count;
    for (let i: u32 = 0; i < share; i++) {
      const queue = this.queues.get(Thread.id * share + i);
      while (queue.guard.acquireUnlessEmpty()) if (this.popAndRelease(queue)) return this.deliver();
    }
    return false;
  }

  @inline
  private deliver(): bool {
    return Thread.deliver(this.popped.get(this.nextPopped++));
  }

  private handIn(): void {
    let isLocked = this.trySticking();
    while (!isLocked) isLocked = this.tryMovingTo(this.queues.get(Thread.random.below(this.count)));
    this.recent.pushAll(this.pushed, this.pushedCount, this.pool);
    this.recent.release();
    this.pushedCount = 0;
  }

  private takeBatch(): bool {
    if (this.pushedCount > 0) this.handIn();
    if (this.trySticking() && this.popAndRelease(this.recent)) return true;
    const count = this.count;
    for (let draws: u32 = 0; draws < MOST_DRAWS; draws++) {
      const index = Thread.random.below(count);
      const first = this.queues.get(index);
      const second = this.queues.get((index + 1 + Thread.random.below(count - 1)) % count);
      if (this.tryPopping(first.guard.minimum < second.guard.minimum ? first : second)) return true;
    }
    for (let i: u32 = 0, start = Thread.random.below(count); i < count; i++) {
      if (this.tryPopping(this.queues.get((start + i) % count))) return true;
    }
    return false;
  }

  @inline
  private tryPopping(queue: BucketQueue): bool {
    return queue.guard.minimum !== NO_KEY && this.tryMovingTo(queue) && this.popAndRelease(queue);
  }

  @inline
  private trySticking(): bool {
    if (this.usesLeft === 0 || !this.recent.guard.tryAcquire()) return false;
    this.usesLeft--;
    return true;
  }

  @inline
  private tryMovingTo(queue: BucketQueue): bool {
    if (!queue.guard.tryAcquire()) return false;
    this.recent = queue;
    this.usesLeft = this.stickiness - 1;
    return true;
  }

  private popAndRelease(queue: BucketQueue): bool {
    this.poppedCount = queue.popSome(this.popped, this.popBatch, this.pool);
    this.nextPopped = 0;
    queue.release();
    return this.poppedCount > 0;
  }
}
