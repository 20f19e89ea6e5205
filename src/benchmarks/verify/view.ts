import { queueSpec } from "../../catalog/lookup.js";
import type { Result } from "../../results/document.js";
import { formatCount, renderTable, wrap } from "../../results/tables/format.js";
import type { View } from "../shared/view.js";
import type { Finding } from "./checker.js";
import type { Coverage } from "./coverage.js";
import type { Exhaustion } from "./exhaustive.js";

export interface VerifyMetrics {
  readonly passed: boolean;

  /** The checks that held or, after a violation, the one that did not. */
  readonly checks: readonly string[];

  /** For a JavaScript plug-in: the checks that would need to see inside its operations. */
  readonly omittedChecks?: readonly string[];
  readonly schedules: number;
  readonly coverage?: Coverage;
  readonly exhaustive?: Exhaustion;
  readonly stressOperations: number;
  readonly stressThreads: readonly number[];
  readonly violation: (Omit<Finding, "token"> & { readonly command: string }) | null;
}

type Row = Result<VerifyMetrics>;

function stressCell({ metrics: { stressOperations, stressThreads } }: Row): string {
  return stressOperations > 0
    ? `${formatCount(stressOperations)} operations\nthreads: ${stressThreads.join(", ")}`
    : "";
}

function omissionNote({ queue, native, metrics: { omittedChecks } }: Row): string[] {
  if (!omittedChecks?.length) return [];
  const reason =
    "Schedules switch threads only between its operations, which overlap only on real threads." +
    (native ? " --sanitize can check a plug-in's source." : "");
  return [wrap(`Not checked for ${queue}: ${omittedChecks.join(", ")}. ${reason}`, 100)];
}

function verdictOf({ passed, exhaustive }: VerifyMetrics): string {
  if (!passed) return "FAIL";
  return exhaustive?.finished === false ? "unfinished" : "pass";
}

function coverageNote({ queue, metrics: { coverage } }: Row): string[] {
  if (!coverage || coverage.reached === coverage.outcomes) return [];
  const lines = Object.entries(coverage.unreached).map(([name, outcomes]) => `  ${name}: ${outcomes.join(", ")}`);
  return [[`Never reached in ${queue}:`, ...lines].join("\n")];
}

function exhaustionNote({ queue, metrics: { exhaustive, passed } }: Row): string[] {
  if (!exhaustive || !passed) return [];
  const { threads, operations, preemptions, scenarios, finishedScenarios, spinningSchedules } = exhaustive;
  const text = [
    `The search of ${queue} ${exhaustive.finished ? "finished" : "did not finish"}.`,
    `In ${finishedScenarios} of ${scenarios} scenarios it covered every sequentially consistent schedule`,
    `(threads: ${threads}, operations of each: ${operations}, preemptions: at most ${preemptions}),`,
    `leaving out ${formatCount(exhaustive.prunedPreemptions)} preemptions as equivalent to others.`,
    !exhaustive.finished &&
      `The rest stopped at ${formatCount(exhaustive.mostSchedules)} schedules: raise --schedules.`,
    spinningSchedules > 0 && `After a long spin, ${formatCount(spinningSchedules)} schedules were completed at random.`,
    "The scenarios are every mix of inserts and deletes, with seeded keys, from these states:",
  ];
  const states = exhaustive.states.map(
    ({ inserts, deletes, params }) => `  ${inserts} in, ${deletes} out: ${queueSpec(queue ?? "", params)}`,
  );
  return [[wrap(text.filter(Boolean).join(" "), 100), ...states].join("\n")];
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

function render(results: readonly Row[]): string {
  const seedOf = ({ config }: Row): string => String((config as { seed: number }).seed);
  const table = renderTable<Row>(results, [
    { title: "queue", align: "left", cell: ({ queue, params }) => queueSpec(queue ?? "", params) },
    { title: "seed", cell: seedOf },
    { title: "verdict", align: "left", cell: ({ metrics }) => verdictOf(metrics) },
    { title: "checks", align: "left", cell: ({ metrics }) => wrap(metrics.checks.join(", "), 46) },
    { title: "schedules", cell: ({ metrics }) => formatCount(metrics.schedules) },
    {
      title: "reached",
      cell: ({ metrics: { coverage } }) => (coverage ? `${coverage.reached}/${coverage.outcomes}` : ""),
    },
    { title: "on real threads", align: "left", cell: stressCell },
  ]);
  const notes = [omissionNote, exhaustionNote, coverageNote].flatMap((note) => results.flatMap(note));
  return [table, ...new Set(notes), ...results.flatMap(violationReport)].join("\n\n");
}

export const VERIFY_VIEW: View<VerifyMetrics> = {
  schema: ({ z, count }) =>
    z.object({
      passed: z.boolean(),
      checks: z.array(z.string()),
      schedules: count.optional(),
      violation: z.object({ check: z.string(), message: z.string() }).nullish(),
    }),
  render,
  columns: [
    { title: "verdict", cell: ({ metrics }) => verdictOf(metrics) },
    { title: "checks", cell: ({ metrics }) => metrics.checks.join(", ") },
    { title: "violation", cell: ({ metrics }) => metrics.violation?.message ?? "" },
  ],
};
