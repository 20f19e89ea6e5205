import { now } from "../queues/common/host";
import { Slice } from "../queues/common/slice";
import { LONGEST_BATCH } from "../src/base/protocol";

/** One operation in 32 is timed. */
const SAMPLED_BELOW: u32 = 1 << 27;

/** Durations in nanoseconds, behind their count. The host reads them and resets the count. */
@unmanaged
export class Samples {
  count: u32 = 0;

  static create(): Samples {
    return changetype<Samples>(Slice.zeroed<u32>(1 + LONGEST_BATCH));
  }

  @inline
  addSince(start: f64): void {
    changetype<Slice<u32>>(this).set(++this.count, <u32>min<f64>(now() - start, <f64>u32.MAX_VALUE));
  }
}

/** One thread's latency samples. The host reads these fields by position. */
@unmanaged
export class Latency {
  readonly inserts: Samples = Samples.create();
  readonly deletes: Samples = Samples.create();

  /** Of doing nothing: what the clock itself adds to each sample. */
  readonly clock: Samples = Samples.create();
  private phase: u32 = 0;

  /** Steps by the golden ratio, which cannot fall in with a workload's or a queue's period. */
  @inline
  isDue(): bool {
    this.phase += 0x9e37_79b9;
    return this.phase < SAMPLED_BELOW;
  }
}
