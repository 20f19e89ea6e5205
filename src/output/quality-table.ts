import type { QualityMetrics, Result, ResultDocument } from "../result/document.js";
import type { Distribution } from "../statistics/distribution.js";
import { type Column, formatCount, formatFigure, renderTable } from "./format.js";
import { renderHistograms } from "./histogram.js";
import { caption, describeSubject, LABEL_COLUMN, subjectColumns } from "./subjects.js";

/** Beyond this many points the histograms would bury the table. The result document has them all. */
const MOST_HISTOGRAMS = 8;

type Row = Result<QualityMetrics>;

function distributionColumns(title: string, of: (row: Row) => Distribution): Column<Row>[] {
  return [
    { title: `${title}\nmean`, cell: (row) => formatFigure(of(row).mean) },
    ...(["p50", "p99", "max"] as const).map((key) => ({
      title: `\n${key}`,
      cell: (row: Row) => formatCount(of(row)[key]),
    })),
  ];
}

export function renderQuality({ results }: ResultDocument<QualityMetrics>, show = { histograms: true }): string {
  const table = renderTable<Row>(results, [
    ...subjectColumns(results),
    ...distributionColumns("rank error", ({ metrics }) => metrics.rankError),
    ...distributionColumns("delay", ({ metrics }) => metrics.delay),
    { title: "deletes", cell: ({ metrics, config }) => ("deletes" in config ? "" : formatCount(metrics.deletes)) },
    { title: "failed\ndeletes", cell: ({ metrics }) => formatCount(metrics.failedDeletes) },
    LABEL_COLUMN,
  ]);
  const histograms = (show.histograms && results.length <= MOST_HISTOGRAMS ? results : []).map((result) => {
    const { rankError, delay } = result.metrics;
    const title = describeSubject(result, results);
    return `${title && `${title}\n`}${renderHistograms({ "rank error": rankError.histogram, delay: delay.histogram })}`;
  });
  return [`${caption("Quality", results)}\n${table}`, ...histograms].join("\n\n");
}
