// The charts that each benchmark gets when its document brings no figures.

import { POOLS } from "../catalog/pools.js";
import { extent } from "../collections.js";
import type { Axis } from "../result/findings.js";
import { summarize } from "../statistics/summary.js";
import type { Chart } from "./chart.js";
import { byThreads, meanOf, tails } from "./measures.js";
import type { Row, RowOf } from "./rows.js";

export const THROUGHPUT_AXIS: Axis = { title: "throughput (Mops/s)", scale: "linear" };

/** Logarithmic if the values span more than a linear axis can show. */
function scaleFor(values: readonly number[]): Axis["scale"] {
  const [least, most] = extent(values.filter((value) => value !== 0));
  return least > 0 && most > 50 * least ? "log" : "linear";
}

function isPool({ queue }: Row): boolean {
  return POOLS.some(({ name }) => name === queue);
}

export function throughputCharts(rows: readonly RowOf<"throughput">[]): Chart[] {
  const rates = [
    ["opsPerSecond", "Throughput"],
    ["insertsPerSecond", "Throughput of the insert phase"],
    ["deletesPerSecond", "Throughput of the delete phase"],
  ] as const;
  // In one chart, the pools would flatten the priority queues.
  const families = [
    [rows.filter((row) => !isPool(row)), ""],
    [rows.filter(isPool), ": pools, which ignore keys"],
  ] as const;
  return [
    ...families.flatMap(([family, suffix]) =>
      rates.flatMap(([rate, title]) =>
        byThreads(family, {
          title: title + suffix,
          y: { ...THROUGHPUT_AXIS, scale: scaleFor(family.flatMap(({ metrics }) => metrics[rate]?.mean ?? [])) },
          value: ({ metrics }) => meanOf(metrics[rate], 1e6),
        }),
      ),
    ),
    ...(["insert", "deleteMin"] as const).map((operation) =>
      tails(
        rows,
        { title: `Latency of ${operation}`, x: "latency x (ns, with the clock's cost)", y: "share with latency ≥ x" },
        ({ metrics }) => metrics.latency?.[operation].histogram,
      ),
    ),
  ];
}

export function errorTails(rows: readonly RowOf<"quality" | "replay">[]): Chart[] {
  const measures = [
    ["rankError", "rank error"],
    ["delay", "delay"],
  ] as const;
  return measures.map(([key, name]) =>
    tails(
      rows,
      { title: `Tail of the ${name}`, x: `${name} x`, y: `share with ${name} ≥ x` },
      ({ metrics }) => metrics[key].histogram,
    ),
  );
}

export function qualityCharts(rows: readonly RowOf<"quality">[]): Chart[] {
  const means = byThreads(rows, {
    title: "Mean rank error",
    y: { title: "mean rank error", scale: "log" },
    value: ({ metrics }) => pooledMean(metrics.rankError),
  });
  return [...means, ...errorTails(rows)];
}

/** The mean over all repetitions, with the interval of their own means. */
function pooledMean({ mean, samples = [] }: { mean: number; samples?: readonly number[] }) {
  return { ...(samples.length > 1 && meanOf(summarize(samples))), y: mean };
}

type SearchRow = RowOf<"sssp" | "knapsack">;

/** In percent of the sequential search's nodes. Branch and bound can be lucky, and do less. */
function extraWork({ metrics: { processedNodes, processedSamples, sequentialNodes } }: SearchRow) {
  if (!sequentialNodes) return undefined;
  const counts = processedSamples?.length ? processedSamples : [processedNodes];
  return meanOf(summarize(counts.map((count) => (100 * (count - sequentialNodes)) / sequentialNodes)));
}

export function searchCharts(name: string, rows: readonly SearchRow[]): Chart[] {
  const seconds = rows.flatMap(({ metrics }) => metrics.seconds?.mean ?? []);
  const [unit, symbol] = extent(seconds)[1] < 1 ? [1e-3, "ms"] : [1, "s"];
  return [
    byThreads(rows, {
      title: `${name}: time`,
      y: { title: `time (${symbol})`, scale: scaleFor(seconds) },
      value: ({ metrics }) => meanOf(metrics.seconds, unit),
      reference: { name: "sequential", value: ({ metrics }) => meanOf(metrics.sequentialSeconds, unit)?.y },
    }),
    byThreads(rows, {
      title: `${name}: extra work`,
      y: { title: "nodes beyond sequential (%)", scale: scaleFor(rows.flatMap((row) => extraWork(row)?.y ?? [])) },
      value: extraWork,
    }),
    byThreads(rows, {
      title: `${name}: work`,
      y: { title: "processed nodes", scale: "linear" },
      value: ({ metrics }) => (metrics.sequentialNodes ? undefined : { y: metrics.processedNodes }),
    }),
  ].flat();
}
