// What `reproduce` adds to a result document. It is plain data, so a report needs no knowledge of the papers.

export interface Claim {
  /** What the paper says, in a line. */
  readonly claim: string;
  readonly paper: string;
  readonly ours: string;

  /** `reproduced`, `differs`, `needs N cores`, or `not measured` if a point that it rests on has no result. */
  readonly verdict: string;
}

export interface Axis {
  readonly title: string;
  readonly scale: "linear" | "log" | "category";
}

export interface FigurePoint {
  /** Points with the same panel share a frame. */
  readonly panel: string;
  readonly series: string;

  /** The queue whose colour the series takes. A series that is no queue's, such as a formula, has null. */
  readonly queue: string | null;
  readonly x: number | string;
  readonly y: number;

  /** The 95% confidence interval of `y`. */
  readonly low?: number;
  readonly high?: number;
}

export interface Figure {
  readonly title: string;
  readonly mark: "line" | "bar" | "point";
  readonly x: Axis;
  readonly y: Axis;
  readonly points: readonly FigurePoint[];
}

export interface TextTable {
  readonly title: string;
  readonly columns: readonly string[];
  readonly rows: readonly (readonly string[])[];
}

export interface Findings {
  readonly name: string;
  readonly title: string;

  /** The paper and its figure or table. */
  readonly source: string;
  readonly quick: boolean;

  /** How this run departs from the paper's, and what explains a difference. */
  readonly notes: readonly string[];
  readonly claims: readonly Claim[];
  readonly figures: readonly Figure[];
  readonly tables: readonly TextTable[];
}
