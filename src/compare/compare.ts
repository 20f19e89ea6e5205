import { usageError } from "../errors.js";
import type { Result, Subject } from "../result/document.js";
import { canonical, environmentsOf, hardwareOf, without } from "../result/identity.js";
import { type Change, exactChange, independentChange, pairedChange } from "../statistics/change.js";
import type { Comparison, Difference, Gap } from "./comparison.js";
import { type Candidate, type Entry, entriesOf, pooledReadings, subjectOf, troubleOf } from "./entries.js";
import { type Matching, matchPoints } from "./match.js";
import { isHigherBetter, type Reading } from "./readings.js";

/** The chance that any interval of one comparison misses. It is shared out among the noisy figures. */
const ALPHA = 0.05;

export interface CompareOptions {
  readonly threshold: number;
  readonly paired?: "builds" | "queues";
}

interface Match {
  readonly point: Subject;
  readonly labels: Result["labels"];
  readonly base: Reading;
  readonly next: Reading;
  readonly method: Difference["method"];
}

export function compare(base: Candidate, next: Candidate, { threshold, paired }: CompareOptions): Comparison {
  const matching = matchPoints(entriesOf(base), entriesOf(next), { acrossQueues: paired === "queues" });
  if (matching.pairs.length === 0) throw usageError(nothingInCommon(base.name, next.name, matching));
  const matches: Match[] = [];
  const gaps: Gap[] = [];
  for (const [before, after] of matching.pairs) {
    const [earlier, later] = [troubleOf(before), troubleOf(after)];
    const point =
      paired === "queues" ? { ...subjectOf(after), queue: null, plugin: undefined, params: {} } : subjectOf(after);
    if (earlier || later) {
      const problems = [earlier && `in the base, ${earlier.text}`, later && `in the new results, ${later.text}`];
      const isRegression = later?.isViolation === true && !earlier?.isViolation;
      gaps.push({ point, problem: problems.filter(Boolean).join("; "), isRegression });
      continue;
    }
    const method = isExact(before, after) ? "exact" : paired ? "paired" : "independent";
    const labels = [...new Set([...before.runs, ...after.runs].flatMap((run) => (run as Result).labels))];
    const readings = pooledReadings(after);
    for (const reading of pooledReadings(before)) {
      const partner = readings.find(({ metric }) => metric === reading.metric);
      if (partner) matches.push({ point, labels, base: reading, next: partner, method });
    }
  }
  for (const entry of matching.onlyBase) gaps.push(missing(entry, "missing from the new results"));
  for (const entry of matching.onlyNew) gaps.push(missing(entry, "not in the base"));

  const alpha = ALPHA / Math.max(1, matches.filter(({ method }) => method !== "exact").length);
  const changes = matches.map((match) => differenceOf(match, alpha, threshold));
  return {
    comparison: 1,
    base: { name: base.name, environment: base.documents[0].environment },
    new: { name: next.name, environment: next.documents[0].environment },
    threshold,
    ...(paired && { pairs: next.documents.length }),
    regressions:
      changes.filter(({ verdict }) => verdict === "regression").length +
      gaps.filter(({ isRegression }) => isRegression).length,
    changes,
    gaps,
    warnings: warningsOf(base, next, changes),
  };
}

function missing(entry: Entry, problem: string): Gap {
  const trouble = troubleOf(entry);
  return { point: subjectOf(entry), problem: trouble ? `${problem}; ${trouble.text}` : problem, isRegression: false };
}

/** A simulation with the same seeds, or the replay of a log, has no noise. */
function isExact(before: Entry, after: Entry): boolean {
  const [a, b] = [before, after].map(({ config }) => canonical(without(config, ["memoryBytes"])));
  return before.mode !== "threads" && a === b;
}

function differenceOf({ point, labels, base, next, method }: Match, alpha: number, threshold: number): Difference {
  const { metric, title, unit } = base;
  const estimate = method === "paired" ? pairedChange : independentChange;
  const change = method === "exact" ? exactChange(base.value, next.value) : estimate(base.samples, next.samples, alpha);
  const verdict = verdictOf(change, isHigherBetter(base), threshold);
  return { point, labels, metric, title, unit, base: base.value, new: next.value, ...change, method, verdict };
}

function verdictOf({ change, interval }: Change, higherIsBetter: boolean, threshold: number): Difference["verdict"] {
  if (!interval) return "unknown";
  if (interval[0] <= 0 && interval[1] >= 0) return "no change";
  if (Math.abs(change) <= threshold) return "within threshold";
  return change > 0 === higherIsBetter ? "improvement" : "regression";
}

function platformOf({ documents: [document] }: Candidate): { hardware: string; node: string } {
  const environments = environmentsOf(document);
  const list = (items: readonly string[]): string => [...new Set(items)].sort().join(" and ");
  return { hardware: list(environments.map(hardwareOf)), node: list(environments.map(({ node }) => node)) };
}

function warningsOf(base: Candidate, next: Candidate, changes: readonly Difference[]): string[] {
  const [before, after] = [platformOf(base), platformOf(next)];
  const isTimed = changes.some(({ point }) => point.mode === "threads");
  const unknown = changes.filter(({ verdict }) => verdict === "unknown");
  const warnings = [base, next].flatMap(({ name, documents }) =>
    documents.some(({ interrupted }) => interrupted) ? `${name} is from a run that did not finish` : [],
  );
  if (before.hardware !== after.hardware) {
    const effect = isTimed
      ? "Figures from real threads do not compare. Try --paired."
      : "That changes no simulated figure.";
    warnings.push(`different hardware: ${before.hardware} against ${after.hardware}. ${effect}`);
  }
  if (isTimed && before.node !== after.node) {
    warnings.push(`different versions of Node: ${before.node} against ${after.node}`);
  }
  if (unknown[0]) {
    const remedy = unknown[0].method === "paired" ? "Raise --pairs." : "Measure with --reps 5 or more.";
    warnings.push(`too few samples for an interval, so ${unknown.length} of the figures cannot fail. ${remedy}`);
  }
  return warnings;
}

function nothingInCommon(base: string, next: string, { onlyBase, onlyNew }: Matching<Entry>): string {
  const [a, b] = [onlyBase[0], onlyNew[0]].map((entry): Record<string, unknown> | undefined => {
    return (
      entry && { ...without(entry, ["runs", "params", "config", "tag", "plugin"]), ...entry.params, ...entry.config }
    );
  });
  if (!a || !b) return `${a ? next : base} has no points, so there is nothing to compare`;
  const [key = ""] = Object.keys({ ...a, ...b }).filter((key) => canonical(a[key]) !== canonical(b[key]));
  const example = `Their first points differ in ${key}: ${a[key] ?? "none"} against ${b[key] ?? "none"}.`;
  return `${base} and ${next} have no point in common. ${example} Measure both with the same options.`;
}
