// How much a figure has changed, and how sure that is. A change of 0.1 is +10%.

import jStat from "jstat";

export interface Change {
  readonly change: number;

  /** Null if the samples are too few to give one. */
  readonly interval: readonly [number, number] | null;
}

function relative(difference: number, base: number): number {
  return difference === 0 ? 0 : difference / base;
}

/** For figures that have no noise. */
export function exactChange(base: number, next: number): Change {
  const change = relative(next - base, base);
  return { change, interval: [change, change] };
}

/** Welch's interval for the difference of two means, as a share of the first. It misses with probability `alpha`. */
export function independentChange(base: readonly number[], next: readonly number[], alpha: number): Change {
  const mean = jStat.mean(base);
  const difference = jStat.mean(next) - mean;
  const change = relative(difference, mean);
  if (base.length < 2 || next.length < 2) return { change, interval: null };
  const [a = 0, b = 0] = [base, next].map((samples) => jStat.stdev(samples, true) ** 2 / samples.length);
  if (a + b === 0) return { change, interval: [change, change] };
  const freedom = (a + b) ** 2 / (a ** 2 / (base.length - 1) + b ** 2 / (next.length - 1));
  const margin = jStat.studentt.inv(1 - alpha / 2, freedom) * Math.sqrt(a + b);
  return { change, interval: [relative(difference - margin, mean), relative(difference + margin, mean)] };
}

/**
 * The median change within pairs, with the sign test's interval. That assumes no distribution, so
 * a run that something else disturbed counts as one pair, however far off it is.
 */
export function pairedChange(base: readonly number[], next: readonly number[], alpha: number): Change {
  const changes = base.map((value, pair) => relative((next[pair] as number) - value, value)).sort((a, b) => a - b);
  let outside = -1;
  while (2 * jStat.binomial.cdf(outside + 1, changes.length, 0.5) <= alpha) outside++;
  const interval = outside < 0 ? null : ([changes[outside] as number, changes.at(-1 - outside) as number] as const);
  return { change: jStat.median(changes), interval };
}
