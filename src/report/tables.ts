// The tables of raw points, one for each benchmark.

import { groupBy } from "../collections.js";
import { type Column, formatCount, formatFigure, formatMargin } from "../output/format.js";
import { LABEL_COLUMN, subjectColumns } from "../output/subjects.js";
import type { Unmeasured } from "../result/document.js";
import type { TextTable } from "../result/findings.js";
import type { StoredMetrics } from "../result/schema.js";
import { sharedSettings, varies } from "./arrange.js";
import type { Placed, Row, RowOf } from "./rows.js";

const figure = (value: number | undefined, unit = 1): string => (value === undefined ? "" : formatFigure(value / unit));
const count = (value: number | undefined): string => (value === undefined ? "" : formatCount(value));

const THROUGHPUT: Column<RowOf<"throughput">>[] = [
  { title: "Mops/s", cell: ({ metrics }) => figure(metrics.opsPerSecond.mean, 1e6) },
  { title: "95% CI", cell: ({ metrics }) => formatMargin(metrics.opsPerSecond, 1e6) },
  { title: "insert phase", cell: ({ metrics }) => figure(metrics.insertsPerSecond?.mean, 1e6) },
  { title: "delete phase", cell: ({ metrics }) => figure(metrics.deletesPerSecond?.mean, 1e6) },
  { title: "failed deletes", cell: ({ metrics }) => count(metrics.failedDeletes) },
  ...(["insert", "deleteMin", "clock"] as const).flatMap((operation) =>
    (operation === "clock" ? (["p50"] as const) : (["p50", "p99"] as const)).map((key) => ({
      title: `${operation} ${key} (ns)`,
      cell: ({ metrics: { latency } }: RowOf<"throughput">) =>
        latency?.[operation].histogram.length ? count(latency[operation][key]) : "",
    })),
  ),
];

const QUALITY: Column<RowOf<"quality">>[] = [
  ...(["rankError", "delay"] as const).flatMap((measure) =>
    (["mean", "p50", "p99", "max"] as const).map((key) => ({
      title: `${measure === "delay" ? measure : "rank error"} ${key}`,
      cell: ({ metrics }: RowOf<"quality">) => (key === "mean" ? figure : count)(metrics[measure][key]),
    })),
  ),
  { title: "failed deletes", cell: ({ metrics }) => count(metrics.failedDeletes) },
];

const SEARCH: Column<RowOf<"sssp" | "knapsack">>[] = [
  { title: "seconds", cell: ({ metrics }) => figure(metrics.seconds?.mean) },
  { title: "95% CI", cell: ({ metrics }) => (metrics.seconds ? formatMargin(metrics.seconds, 1) : "") },
  { title: "speed-up", cell: ({ metrics }) => figure(metrics.speedUp?.median) },
  { title: "processed", cell: ({ metrics }) => count(metrics.processedNodes) },
  { title: "beyond sequential", cell: ({ metrics }) => count(metrics.extraNodes) },
];

const METRIC_COLUMNS: { readonly [Benchmark in keyof StoredMetrics]: readonly Column<RowOf<Benchmark>>[] } = {
  throughput: THROUGHPUT,
  quality: QUALITY,
  replay: QUALITY,
  sssp: [...SEARCH, { title: "reached", cell: ({ metrics }) => count(metrics.reached) }],
  knapsack: [...SEARCH, { title: "optimum", cell: ({ metrics }) => count(metrics.optimum) }],
  verify: [
    { title: "verdict", cell: ({ metrics }) => (metrics.passed ? "pass" : "FAIL") },
    { title: "checks", cell: ({ metrics }) => metrics.checks.join(", ") },
    { title: "violation", cell: ({ metrics }) => metrics.violation?.message ?? "" },
  ],
};

export function tableOf<Item>(title: string, items: readonly Item[], columns: readonly Column<Item>[]): TextTable {
  return {
    title,
    columns: columns.map((column) => column.title),
    rows: items.map((item) => columns.map(({ cell }) => cell(item))),
  };
}

/** Leaves out the columns that are empty in every row. */
export function compact({ title, columns, rows }: TextTable): TextTable {
  const used = columns.map((_, index) => rows.some((row) => row[index]));
  const kept = (cells: readonly string[]): string[] => cells.filter((_, index) => used[index]);
  return { title, columns: kept(columns), rows: rows.map(kept) };
}

function identityColumns(rows: readonly Placed[]): Column<Placed>[] {
  return [
    { title: rows.some(({ queue }) => queue !== null) ? "queue" : "log", cell: ({ name }) => name },
    ...subjectColumns(rows).filter(({ title }) => title !== "queue"),
    { title: "tag", cell: ({ tag }) => tag ?? "" },
    ...(["machine", "file"] as const)
      .filter((key) => varies(rows, (row) => row[key]))
      .map((key) => ({ title: key, cell: (row: Placed) => row[key] })),
  ];
}

/** A benchmark that a later release added gets its subjects listed, without figures. */
export function pointTables(rows: readonly Row[]): TextTable[] {
  return [...groupBy(rows, ({ benchmark }) => benchmark)].map(([benchmark, group]) => {
    const metrics = Object.entries(METRIC_COLUMNS).find(([name]) => name === benchmark)?.[1] ?? [];
    const title = [`${benchmark} results`, sharedSettings(group)].filter(Boolean).join(": ");
    return compact(
      tableOf<Row>(title, group, [...identityColumns(group), ...(metrics as Column<Row>[]), LABEL_COLUMN]),
    );
  });
}

export function unmeasuredTable(points: readonly (Unmeasured & Placed)[]): TextTable {
  return compact(
    tableOf("Points without a result", points, [
      { title: "benchmark", cell: ({ benchmark }) => benchmark },
      ...identityColumns(points),
      { title: "status", cell: ({ status }) => status },
      { title: "reason", cell: ({ reason }) => reason },
    ]),
  );
}
