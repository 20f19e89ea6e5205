import { Random } from "../queues/common/random";

/**
 * Every key distribution has one form: a moving base plus a random offset below `spread`.
 * The host's table (src/benchmarks/shared/workload/workloads.ts) gives the three numbers for each.
 */
@unmanaged
export class Keys {
  constructor(
    public base: i64,
    private readonly step: i64,
    private readonly spread: u64,
  ) {}

  /** Lies outside 32 bits, to either side, once the base has run too far. */
  @inline
  next(random: Random): u64 {
    const key = <u64>this.base + <u64>random.below(this.spread);
    this.base += this.step;
    return key;
  }
}
