// The figures of `quality` and `replay`.

import type { Chart } from "../../../results/charts/chart.js";
import { byThreads, meanOf, tails } from "../../../results/charts/measures.js";
import type { Row } from "../../../results/charts/rows.js";
import type { Result } from "../../../results/document.js";
import { distributionOf } from "../../../results/statistics/distribution.js";
import { summarize } from "../../../results/statistics/summary.js";
import { type Column, formatCount, formatFigure } from "../../../results/tables/format.js";
import { renderHistograms } from "../../../results/tables/histogram.js";
import { describeSubject, renderResults } from "../../../results/tables/subjects.js";
import type { MetricsOf, Shapes, View } from "../view.js";
import type { Replay } from "./replayer.js";

/** Beyond this many points the histograms would bury the table. The result document has them all. */
const MOST_HISTOGRAMS = 8;

const schema = ({ z, count, distribution }: Shapes) =>
  z.object({
    inserts: count.optional(),
    deletes: count,
    failedDeletes: count,
    rankError: distribution,
    delay: distribution,
    skewedDeletes: count.optional(),
  });

export type QualityMetrics = MetricsOf<typeof schema>;
type Ranked = Result<QualityMetrics>;

const MEASURES = [
  ["rankError", "rank error"],
  ["delay", "delay"],
] as const;

/** Pools the repetitions of one point. */
export function qualityMetrics(replays: readonly Replay[]): QualityMetrics {
  const total = (of: (replay: Replay) => number): number => replays.reduce((sum, replay) => sum + of(replay), 0);
  return {
    inserts: total(({ inserts }) => inserts),
    deletes: total(({ delay }) => delay.count),
    failedDeletes: total(({ rankError, delay }) => rankError.count - delay.count),
    rankError: distributionOf(replays.map(({ rankError }) => rankError)),
    delay: distributionOf(replays.map(({ delay }) => delay)),
  };
}

function distributionColumns(titleOf: (name: string, statistic: string) => string): Column<Ranked>[] {
  return MEASURES.flatMap(([key, name]) =>
    (["mean", "p50", "p99", "max"] as const).map((statistic) => ({
      title: titleOf(name, statistic),
      cell: ({ metrics }: Ranked) => (statistic === "mean" ? formatFigure : formatCount)(metrics[key][statistic]),
    })),
  );
}

const failedDeletes = ({ metrics }: Ranked): string => formatCount(metrics.failedDeletes);

function render(results: readonly Ranked[], brief: boolean): string {
  const table = renderResults("Quality", results, [
    ...distributionColumns((name, statistic) => `${statistic === "mean" ? name : ""}\n${statistic}`),
    { title: "deletes", cell: ({ metrics, config }) => ("deletes" in config ? "" : formatCount(metrics.deletes)) },
    { title: "failed\ndeletes", cell: failedDeletes },
  ]);
  const histograms = (brief || results.length > MOST_HISTOGRAMS ? [] : results).map((result) => {
    const { rankError, delay } = result.metrics;
    const title = describeSubject(result, results);
    return `${title && `${title}\n`}${renderHistograms({ "rank error": rankError.histogram, delay: delay.histogram })}`;
  });
  return [table, ...histograms].join("\n\n");
}

export const RANKS_VIEW: View<QualityMetrics> = {
  schema,
  render,
  compared: {
    rankError: { title: "rank error", unit: "elements", of: ({ rankError }) => rankError },
    delay: { title: "delay", unit: "deletes", of: ({ delay }) => delay },
  },
  columns: [
    ...distributionColumns((name, statistic) => `${name} ${statistic}`),
    { title: "failed deletes", cell: failedDeletes },
  ],
};

export function errorTails(rows: readonly Row<QualityMetrics>[]): Chart[] {
  return MEASURES.map(([key, name]) =>
    tails(
      rows,
      { title: `Tail of the ${name}`, x: `${name} x`, y: `share with ${name} ≥ x` },
      ({ metrics }) => metrics[key].histogram,
    ),
  );
}

export function qualityCharts(rows: readonly Row<QualityMetrics>[]): Chart[] {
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
