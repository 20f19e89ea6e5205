import type { Result, ResultDocument } from "../result/document.js";
import { renderQuality } from "./quality-table.js";
import { renderKnapsack, renderSssp } from "./search-table.js";
import { renderThroughput } from "./throughput-table.js";

const RENDERERS: Readonly<Record<string, (document: ResultDocument<never>) => string>> = {
  throughput: renderThroughput,
  quality: (document) => renderQuality(document, { histograms: false }),
  sssp: renderSssp,
  knapsack: renderKnapsack,
};

/** A table for each tag and benchmark of a sweep. */
export function renderMixed(document: ResultDocument): string {
  const tags = [...new Set(document.results.map(({ tag }) => tag))];
  const tables = tags.flatMap((tag) =>
    Object.entries(RENDERERS).flatMap(([benchmark, render]) => {
      const results = document.results.filter((result) => result.tag === tag && result.benchmark === benchmark);
      if (results.length === 0) return [];
      return `${tag === undefined ? "" : `[${tag}] `}${render({ ...document, results: results as Result<never>[] })}`;
    }),
  );
  return tables.join("\n\n");
}
