import { Atomic } from "../common/atomic";
import { Chunk } from "../common/chunks";
import { Lock } from "../common/lock";
import { Probe } from "../common/probe";
import { Slice } from "../common/slice";
import { BucketName, Buckets, NO_BUCKET, stripeIndexOf } from "./buckets";

@unmanaged
class Stripe {
  /** The first of its buckets that has a chunk, as of the last release of the lock. */
  firstWord: BucketName = NO_BUCKET;
  readonly lock: Lock = new Lock();
  readonly buckets: Buckets = new Buckets();

  @inline
  get first(): BucketName {
    return Atomic.load<BucketName>(changetype<usize>(this));
  }

  release(): void {
    const first = this.buckets.first();
    if (first !== this.first) Atomic.release<BucketName>(changetype<usize>(this), first);
    this.lock.release();
  }
}

/** The full chunks that threads have shared, oldest first in each bucket. Buckets are spread over stripes, with a lock each. */
@unmanaged
export class Directory {
  private readonly count: u32 = Probe.scaled(16, 2);
  private readonly stripes: Slice<Stripe> = Slice.allocate<Stripe>(16);

  constructor() {
    for (let i: u32 = 0; i < this.count; i++) this.stripes.set(i, new Stripe());
  }

  /** The first bucket that has a chunk, or `NO_BUCKET`. */
  first(): BucketName {
    let first = NO_BUCKET;
    for (let i: u32 = 0; i < this.count; i++) first = min<BucketName>(first, this.stripes.get(i).first);
    return first;
  }

  share(name: BucketName, chunk: Chunk): void {
    const stripe = this.stripeOf(name);
    stripe.lock.acquire();
    stripe.buckets.open(name).append(chunk);
    stripe.release();
  }

  take(name: BucketName): Chunk | null {
    const stripe = this.stripeOf(name);
    const first = stripe.first;
    // Of two buckets that end at the same key, either may be shown as the first.
    if (first === NO_BUCKET || first >> 32 > name >> 32) return null;
    stripe.lock.acquire();
    const bucket = stripe.buckets.find(name);
    const chunk = bucket.first;
    if (chunk !== null) bucket.shift();
    stripe.release();
    return chunk;
  }

  @inline
  private stripeOf(name: BucketName): Stripe {
    return this.stripes.get(stripeIndexOf(name, this.count));
  }
}
