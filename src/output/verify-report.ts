import { queueSpec } from "../catalog/lookup.js";
import type { Result, ResultDocument, VerifyMetrics } from "../result/document.js";
import { formatCount, renderTable, wrap } from "./format.js";

type Row = Result<VerifyMetrics>;

function stressCell({ metrics: { stressOperations, stressThreads } }: Row): string {
  return stressOperations > 0
    ? `${formatCount(stressOperations)} operations\nthreads: ${stressThreads.join(", ")}`
    : "";
}

function omissionNote({ queue, metrics: { omittedChecks } }: Row): string[] {
  if (!omittedChecks) return [];
  const reason =
    "It is JavaScript, so schedules switch threads only between its operations, which overlap only on real threads.";
  return [wrap(`Not checked for ${queue}: ${omittedChecks.join(", ")}. ${reason}`, 100)];
}

function violationReport({ queue, metrics: { violation } }: Row): string[] {
  if (!violation) return [];
  const { check, message, params, threads, trace, command, onRealThreads } = violation;
  const where = `${queueSpec(queue ?? "", params)} on ${threads} ${onRealThreads ? "real" : "virtual"} thread${threads === 1 ? "" : "s"}`;
  const onSchedule =
    trace.length > 0 ? "To replay it:" : "The same schedule passed when it was repeated. To try again:";
  const advice = onRealThreads ? "Real threads may not fail the same way twice. To try again:" : onSchedule;
  return [`${where} fails ${check}: ${message}`, trace.join("\n"), `${advice}\n  ${command}`].filter(Boolean);
}

export function renderVerify({ results }: ResultDocument<VerifyMetrics>): string {
  const seedOf = ({ config }: Row): string => String((config as { seed: number }).seed);
  const table = renderTable<Row>(results, [
    { title: "queue", align: "left", cell: ({ queue, params }) => queueSpec(queue ?? "", params) },
    { title: "seed", cell: seedOf },
    { title: "verdict", align: "left", cell: ({ metrics }) => (metrics.passed ? "pass" : "FAIL") },
    { title: "checks", align: "left", cell: ({ metrics }) => wrap(metrics.checks.join(", "), 46) },
    { title: "schedules", cell: ({ metrics }) => formatCount(metrics.schedules) },
    { title: "on real threads", align: "left", cell: stressCell },
  ]);
  return [table, ...new Set(results.flatMap(omissionNote)), ...results.flatMap(violationReport)].join("\n\n");
}
