import type * as Hdr from "hdr-histogram-js";
import { onDemand } from "../../base/on-demand.js";
import { type Counts, mergeCounts } from "./tally.js";

/** How many values lay in [from, to]. */
export interface Bucket {
  readonly from: number;
  readonly to: number;
  readonly count: number;
}

export interface Distribution {
  /** Exact, as is `max`. Percentiles are exact below 32768, and to one part in 10^4 above. */
  readonly mean: number;
  readonly p50: number;
  readonly p90: number;
  readonly p99: number;
  readonly p999: number;
  readonly max: number;

  /** The mean of each repetition. */
  readonly samples: readonly number[];

  /** The buckets that are not empty: one per value up to 15, then eight per power of two. */
  readonly histogram: readonly Bucket[];
}

function bucketWidth(value: number): number {
  return value < 16 ? 1 : 2 ** (Math.floor(Math.log2(value)) - 3);
}

function meanOf({ count, sum }: Counts): number {
  return count === 0 ? 0 : sum / count;
}

/** Pools the counts of several repetitions. */
export function distributionOf(parts: readonly Counts[]): Distribution {
  const all = mergeCounts(parts);
  const hdr = onDemand<typeof Hdr>("hdr-histogram-js").build({ numberOfSignificantValueDigits: 4, bitBucketSize: 64 });
  const buckets = new Map<number, number>();
  for (const [value, count] of all.frequencies) {
    hdr.recordValueWithCount(value, count);
    const from = value - (value % bucketWidth(value));
    buckets.set(from, (buckets.get(from) ?? 0) + count);
  }
  const { max } = all;
  const percentile = (percent: number): number => Math.min(max, hdr.getValueAtPercentile(percent));
  return {
    mean: meanOf(all),
    p50: percentile(50),
    p90: percentile(90),
    p99: percentile(99),
    p999: percentile(99.9),
    max,
    samples: parts.map(meanOf),
    histogram: [...buckets]
      .sort(([a], [b]) => a - b)
      .map(([from, count]) => ({ from, to: from + bucketWidth(from) - 1, count })),
  };
}
