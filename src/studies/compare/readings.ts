// The figures of a result that a comparison looks at.

import { distinct } from "../../base/collections.js";
import { BENCHMARKS, benchmarkNamed } from "../../benchmarks/list.js";
import type { Compared } from "../../benchmarks/shared/view.js";
import type { Result } from "../../results/document.js";

export interface Reading extends Pick<Compared<never>, "title" | "unit"> {
  /** Its path under `metrics`. */
  readonly metric: string;
  readonly value: number;
  readonly samples: readonly number[];
}

export const METRICS = distinct(BENCHMARKS.flatMap(({ view }) => Object.keys(view.compared ?? {})));

export function readingsOf({ benchmark, metrics }: Result): Reading[] {
  return Object.entries(benchmarkNamed(benchmark)?.view.compared ?? {}).flatMap(([metric, { title, unit, of }]) => {
    const found = of(metrics as never);
    if (!found) return [];
    return { metric, title, unit, value: found.mean, samples: found.samples?.length ? found.samples : [found.mean] };
  });
}

export function isHigherBetter({ unit }: Pick<Reading, "unit">): boolean {
  return unit === "ops/s";
}
