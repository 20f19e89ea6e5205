// The figures of a result that a comparison looks at.

import type { QualityMetrics, Result, SearchMetrics, ThroughputMetrics } from "../result/document.js";

export interface Reading {
  /** Its path under `metrics`. */
  readonly metric: string;
  readonly title: string;
  readonly unit: "ops/s" | "ns" | "s" | "elements" | "deletes" | "nodes";
  readonly value: number;
  readonly samples: readonly number[];
}

type Sampled = { readonly mean: number; readonly samples: readonly number[] };
type AnyMetrics = Partial<ThroughputMetrics & QualityMetrics & SearchMetrics>;
type Source = readonly [metric: string, title: string, Reading["unit"], (of: AnyMetrics) => Sampled | null | undefined];

const SOURCES: readonly Source[] = [
  ["opsPerSecond", "throughput", "ops/s", (of) => of.opsPerSecond],
  ["insertsPerSecond", "insert phase", "ops/s", (of) => of.insertsPerSecond],
  ["deletesPerSecond", "delete phase", "ops/s", (of) => of.deletesPerSecond],
  ["latency.insert", "insert latency", "ns", (of) => of.latency?.insert],
  ["latency.deleteMin", "delete latency", "ns", (of) => of.latency?.deleteMin],
  ["rankError", "rank error", "elements", (of) => of.rankError],
  ["delay", "delay", "deletes", (of) => of.delay],
  ["seconds", "time", "s", (of) => of.seconds],
  [
    "processedNodes",
    "processed nodes",
    "nodes",
    ({ processedNodes: mean, processedSamples: samples = [] }) => (mean === undefined ? null : { mean, samples }),
  ],
];

export const METRICS = SOURCES.map(([metric]) => metric);

export function readingsOf({ metrics }: Result): Reading[] {
  return SOURCES.flatMap(([metric, title, unit, pick]) => {
    const found = pick(metrics as AnyMetrics);
    if (!found) return [];
    return { metric, title, unit, value: found.mean, samples: found.samples?.length ? found.samples : [found.mean] };
  });
}

export function isHigherBetter({ unit }: Pick<Reading, "unit">): boolean {
  return unit === "ops/s";
}
