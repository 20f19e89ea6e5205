/** SplitMix64 (Steele, Lea and Flood: Fast Splittable Pseudorandom Number Generators). */
@unmanaged
export class Random {
  /** Each number is computed one draw ahead, so that whatever depends on it need not wait for the multiplications. */
  private ready: u64 = 0;

  constructor(private state: u64) {
    this.next();
  }

  @inline
  next(): u64 {
    const drawn = this.ready;
    this.state += 0x9e37_79b9_7f4a_7c15;
    this.ready = Random.scramble(this.state);
    return drawn;
  }

  /** A bijection whose output looks random. */
  @inline
  static scramble(bits: u64): u64 {
    let z = (bits ^ (bits >> 30)) * 0xbf58_476d_1ce4_e5b9;
    z = (z ^ (z >> 27)) * 0x94d0_49bb_1331_11eb;
    return z ^ (z >> 31);
  }

  /** A number in [0, bound), for a bound up to 2^32. The bias is below bound / 2^32. */
  @inline
  below(bound: u64): u32 {
    return <u32>(((this.next() >> 32) * bound) >> 32);
  }
}
