import { groupBy } from "../../base/collections.js";
import { BENCHMARKS } from "../../benchmarks/list.js";
import type { Result, Subject } from "../../results/document.js";
import { counted, renderTable } from "../../results/tables/format.js";
import { subjectColumns } from "../../results/tables/subjects.js";

/** The points that a sweep would measure. */
export function renderPlan(points: readonly Subject[]): string {
  const count = counted(points.length, "point");
  if (points.length === 0) return count;
  const table = renderTable<Subject>(points, [
    { title: "tag", align: "left", cell: ({ tag }) => tag ?? "" },
    { title: "benchmark", align: "left", cell: ({ benchmark }) => benchmark },
    ...subjectColumns(points),
    { title: "note", align: "left", cell: ({ mode }) => (mode === "simulated" ? mode : "") },
  ]);
  return `${table}\n${count}`;
}

/** A table for each tag and benchmark. */
export function renderSweep(results: readonly Result[]): string {
  const tables = [...groupBy(results, ({ tag }) => tag)].flatMap(([tag, tagged]) =>
    BENCHMARKS.flatMap(({ name, view }) => {
      const own = tagged.filter(({ benchmark }) => benchmark === name) as Result<never>[];
      return own.length > 0 ? `${tag === undefined ? "" : `[${tag}] `}${view.render(own, true)}` : [];
    }),
  );
  return tables.join("\n\n");
}
