// How much a figure has changed, and how sure that is. A change of 0.1 is +10%.

import jStat from "jstat";

export interface Change {
  readonly change: number;

  /** Null if the samples are too few to give one. Its upper end is infinite if the base may be 0. */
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

interface Mean {
  readonly value: number;
  readonly variance: number;
  readonly freedom: number;
}

function meanOf(samples: readonly number[]): Mean {
  const variance = jStat.stdev(samples, true) ** 2 / samples.length;
  return { value: jStat.mean(samples), variance, freedom: samples.length - 1 };
}

/** Welch's degrees of freedom for y − r·x, where r is the ratio of the means, or 1 if either is 0. */
function freedomOf(x: Mean, y: Mean): number {
  const a = x.variance * ((x.value && y.value / x.value) || 1) ** 2;
  const b = y.variance;
  return (a + b) ** 2 / (a ** 2 / x.freedom + b ** 2 / y.freedom);
}

/**
 * Fieller's interval for the ratio of two means: every r for which a t-test cannot tell y − r·x from 0.
 * It misses with probability `alpha`. No figure is negative, so neither is a ratio.
 */
export function independentChange(base: readonly number[], next: readonly number[], alpha: number): Change {
  const [x, y] = [meanOf(base), meanOf(next)];
  const change = relative(y.value - x.value, x.value);
  if (base.length < 2 || next.length < 2) return { change, interval: null };
  if (x.variance + y.variance === 0) return { change, interval: [change, change] };
  const t2 = jStat.studentt.inv(1 - alpha / 2, freedomOf(x, y)) ** 2;

  // The ends solve a·r² − 2b·r + c = 0. The root is of b² − ac, in a form where the large terms do not cancel.
  const a = x.value ** 2 - t2 * x.variance;
  const b = x.value * y.value;
  const c = y.value ** 2 - t2 * y.variance;
  const sum = b + Math.sqrt(t2 * (x.variance * y.value ** 2 + y.variance * a));
  return { change, interval: [c > 0 ? c / sum - 1 : -1, a > 0 ? sum / a - 1 : Number.POSITIVE_INFINITY] };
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
