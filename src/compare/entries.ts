// One side of a comparison, point by point.

import type { Result, ResultDocument, Subject, Unmeasured, VerifyMetrics } from "../result/document.js";
import { summarize } from "../statistics/summary.js";
import { matchPoints } from "./match.js";
import { type Reading, readingsOf } from "./readings.js";

/** In paired mode a side has a document for each pair, and otherwise one. */
export interface Candidate {
  readonly name: string;
  readonly documents: readonly [ResultDocument, ...ResultDocument[]];
}

/** A point's fate in all documents of its side. */
export type Entry = Subject & { readonly runs: readonly (Result | Unmeasured)[] };

export function subjectOf({ benchmark, queue, plugin, params, threads, mode, config, tag }: Subject): Subject {
  return { benchmark, queue, plugin, params, threads, mode, config, tag };
}

export function entriesOf({ documents }: Candidate): Entry[] {
  const [first = [], ...others] = documents.map(({ results, unmeasured }) => [...results, ...unmeasured]);
  const runs = new Map<Subject, (Result | Unmeasured)[]>(first.map((run) => [run, [run]]));
  for (const later of others) {
    for (const [run, repeat] of matchPoints(first, later, { acrossQueues: false }).pairs) runs.get(run)?.push(repeat);
  }
  return [...runs].map(([subject, runs]) => ({ ...subjectOf(subject), runs }));
}

/** Why an entry has no figures to compare. */
export function troubleOf({ runs }: Entry): { text: string; isViolation: boolean } | undefined {
  const troubles = runs.flatMap((run) => {
    if (!("metrics" in run)) return { text: `${run.status}: ${run.reason}`, isViolation: run.status === "violation" };
    const { violation } = run.metrics as Partial<VerifyMetrics>;
    return violation ? { text: `violation: ${violation.message}`, isViolation: true } : [];
  });
  return troubles.find(({ isViolation }) => isViolation) ?? troubles[0];
}

/** Over several runs, each gives one sample. */
export function pooledReadings({ runs }: Entry): Reading[] {
  const all = runs.map((run) => readingsOf(run as Result));
  const [first = []] = all;
  if (all.length === 1) return first;
  return first.map((reading, index) => {
    const samples = all.map((readings) => (readings[index] as Reading).value);
    return { ...reading, value: summarize(samples).median, samples };
  });
}
