import type { Subject } from "../result/document.js";
import { counted, renderTable } from "./format.js";
import { subjectColumns } from "./subjects.js";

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
