import jStat from "jstat";

export interface Summary {
  readonly mean: number;
  readonly median: number;

  /** Student's interval for the mean. A single sample says nothing of spread: both ends are the mean. */
  readonly ci95: readonly [number, number];
  readonly samples: readonly number[];
}

export function summarize(samples: readonly number[]): Summary {
  const count = samples.length;
  const mean = jStat.mean(samples);
  const margin = count > 1 ? (jStat.studentt.inv(0.975, count - 1) * jStat.stdev(samples, true)) / Math.sqrt(count) : 0;
  return { mean, median: jStat.median(samples), ci95: [mean - margin, mean + margin], samples };
}
