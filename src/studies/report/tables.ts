// The tables of raw points, one for each benchmark.

import { groupBy } from "../../base/collections.js";
import { benchmarkNamed } from "../../benchmarks/list.js";
import { sharedSettings, varies } from "../../results/charts/arrange.js";
import type { Placed, Row } from "../../results/charts/rows.js";
import type { Unmeasured } from "../../results/document.js";
import type { TextTable } from "../../results/findings.js";
import type { Column } from "../../results/tables/format.js";
import { LABEL_COLUMN, subjectColumns } from "../../results/tables/subjects.js";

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
    const metrics = benchmarkNamed(benchmark)?.view.columns ?? [];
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
