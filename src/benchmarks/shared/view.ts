// How a benchmark's results are read back, shown and compared.

import type { z } from "zod";
import type { Chart } from "../../results/charts/chart.js";
import type { Row } from "../../results/charts/rows.js";
import type { Result } from "../../results/document.js";
import type { Distribution } from "../../results/statistics/distribution.js";
import type { Summary } from "../../results/statistics/summary.js";
import type { Column } from "../../results/tables/format.js";

/** The parts of a schema. They are handed in because loading zod takes as long as starting Node. */
export interface Shapes {
  readonly z: typeof z;
  readonly count: z.ZodNumber;
  readonly summary: z.ZodType<Summary>;
  readonly distribution: z.ZodType<Distribution>;
}

/** The metrics that a schema describes. Those beyond the first release's contract are optional. */
export type MetricsOf<Schema extends (shapes: Shapes) => z.ZodType> = z.infer<ReturnType<Schema>>;

/** A figure that `compare` looks at. Only for "ops/s" is more better. */
export interface Compared<Metrics> {
  readonly title: string;
  readonly unit: string;
  of(metrics: Metrics): { readonly mean: number; readonly samples?: readonly number[] } | null | undefined;
}

export interface View<Metrics> {
  schema(shapes: Shapes): z.ZodType;

  /** For a terminal. It is `brief` where it stands among the tables of a sweep. */
  render(results: readonly Result<Metrics>[], brief: boolean): string;

  /** By their paths under `metrics`. */
  readonly compared?: Readonly<Record<string, Compared<Metrics>>>;

  /** Of a report's table. */
  readonly columns: readonly Column<Row<Metrics>>[];

  /** A section of a report. Without one, its results stand under "Other results". */
  readonly section?: { readonly title: string; charts(rows: readonly Row<Metrics>[]): Chart[] };
}
