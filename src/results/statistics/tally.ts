/** Values are told apart by this many leading bits, which keeps the counters in the cache. */
const BITS = 15;
const PER_OCTAVE = 2 ** (BITS - 1);

/** What a `Tally` has seen. It survives postMessage. */
export interface Counts {
  /** Exact, as are `sum` and `max`. */
  readonly count: number;
  readonly sum: number;
  readonly max: number;

  /** How often each value occurred. Values from 32768 up are rounded down to 15 bits. */
  readonly frequencies: readonly (readonly [value: number, count: number])[];
}

export function mergeCounts(parts: readonly Counts[]): Counts {
  const frequencies = new Map<number, number>();
  for (const [value, count] of parts.flatMap((part) => part.frequencies))
    frequencies.set(value, (frequencies.get(value) ?? 0) + count);
  return {
    count: parts.reduce((total, { count }) => total + count, 0),
    sum: parts.reduce((total, { sum }) => total + sum, 0),
    max: Math.max(0, ...parts.map(({ max }) => max)),
    frequencies: [...frequencies],
  };
}

/** Counts 32-bit numbers, several times faster than recording each in an HDR histogram. */
export class Tally {
  private readonly counters = new Uint32Array((34 - BITS) * PER_OCTAVE);
  private count = 0;
  private sum = 0;
  private max = 0;

  record(value: number): void {
    this.count++;
    this.sum += value;
    if (value > this.max) this.max = value;
    const dropped = Math.max(0, 32 - BITS - Math.clz32(value));
    (this.counters[dropped * PER_OCTAVE + (value >>> dropped)] as number)++;
  }

  get counts(): Counts {
    const frequencies: [number, number][] = [];
    this.counters.forEach((count, index) => {
      const dropped = Math.max(0, Math.floor(index / PER_OCTAVE) - 1);
      if (count > 0) frequencies.push([(index - dropped * PER_OCTAVE) * 2 ** dropped, count]);
    });
    return { count: this.count, sum: this.sum, max: this.max, frequencies };
  }
}
