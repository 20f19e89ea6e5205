// Throughput against rank error. The two come from separate runs, since logging operations slows a queue down.

import { distinct, groupBy } from "../../base/collections.js";
import type { QualityMetrics } from "../../benchmarks/shared/ranks/view.js";
import { THROUGHPUT_AXIS, type ThroughputMetrics } from "../../benchmarks/throughput/view.js";
import { arrange } from "../../results/charts/arrange.js";
import { type Chart, type ChartPoint, MOST_SERIES, PARETO_FRONT } from "../../results/charts/chart.js";
import { meanOf } from "../../results/charts/measures.js";
import { type Row, variantKey } from "../../results/charts/rows.js";
import type { TextTable } from "../../results/findings.js";
import { formatFigure } from "../../results/tables/format.js";
import { paretoFront } from "./pareto.js";

/** The settings that make a workload. The others say how long and how often it ran. */
const WORKLOAD = ["workload", "keys", "prefill"];

/** Settings that do not bear on a rank error. */
const INCIDENTAL = ["memoryBytes", "pages"];

function joinKey(row: Row): string {
  return JSON.stringify([variantKey(row), row.threads, WORKLOAD.map((key) => row.config[key])]);
}

/** The quality run's own settings join the timed run's, so that different quality runs get different panels. */
function joined(timed: Row<ThroughputMetrics>, quality: Row<QualityMetrics>) {
  const own = Object.entries(quality.config)
    .filter(([key, value]) => !INCIDENTAL.includes(key) && value !== timed.config[key])
    .map(([key, value]) => [`quality ${key}`, value]);
  const origin = quality.mode === "simulated" ? "simulated" : "on real threads";
  return {
    ...timed,
    config: { ...timed.config, "rank error": origin, ...Object.fromEntries(own) },
    labels: distinct([...timed.labels, ...quality.labels]),
    rankError: quality.metrics.rankError.mean,
    simulated: quality.mode === "simulated",
  };
}

export function tradeOff(
  timed: readonly Row<ThroughputMetrics>[],
  qualities: readonly Row<QualityMetrics>[],
): { chart: Chart; front: TextTable } {
  const candidates = groupBy(qualities, joinKey);
  const rows = timed.flatMap((row) =>
    (candidates.get(joinKey(row)) ?? [])
      // A simulation gives the same result on every machine.
      .filter(({ mode, machine }) => mode === "simulated" || machine === row.machine)
      .map((quality) => joined(row, quality)),
  );
  const { members, shared } = arrange(rows, "panels");
  const points = members.map(({ row, at }) => {
    return { ...at, x: row.rankError, y: 0, ...meanOf(row.metrics.opsPerSecond, 1e6) };
  });
  const front = [...groupBy(points, ({ panel }) => panel).values()].flatMap((panel) =>
    paretoFront(
      panel,
      ({ x }) => x,
      ({ y }) => y,
    ),
  );
  const line = front.map(({ panel, x, y }): ChartPoint => ({ panel, series: PARETO_FRONT, queue: null, x, y }));
  // In a crowd, a legend can name only the queues. The table names the variants that matter.
  const isCrowded = distinct(points.map(({ series }) => series)).length > MOST_SERIES;
  const shown = isCrowded ? points.map((point) => ({ ...point, series: point.queue ?? point.series })) : points;
  const isSimulated = rows.every(({ simulated }) => simulated);
  return {
    chart: {
      title: "Throughput against rank error",
      caption: shared,
      mark: "point",
      x: { title: `mean rank error${isSimulated ? " (simulated)" : ""}`, scale: "log" },
      y: THROUGHPUT_AXIS,
      points: [...shown, ...line],
    },
    front: {
      title: "On the Pareto front",
      columns: ["panel", "queue", "mean rank error", "Mops/s"],
      rows: front.map(({ panel, series, x, y }) => [panel, series, formatFigure(x), formatFigure(y)]),
    },
  };
}
