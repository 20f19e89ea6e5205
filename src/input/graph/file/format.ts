import type { Sample } from "../../sample.js";
import type { Scanner } from "../../scanner.js";
import type { FileGraph } from "./file-graph.js";
import type { ReadOptions } from "./read-options.js";

export interface GraphFile {
  readonly sample: Sample;
  readonly scanner: Scanner;
  readonly graph: FileGraph;
  readonly options: ReadOptions;
}

export interface Reader {
  /** For "read as …": the format, and then what else has been decided. */
  readonly reading: string[];

  /** The first line for `readLine`. Those above it have been dealt with from the sample. */
  readonly from: number;

  /** Uses up a line that is not blank. */
  readLine(): void;
  finish?(): void;
}

export interface Format {
  /** For `--format`. */
  readonly name: string;
  readonly takesColumns?: boolean;

  /** Throws if another reading fits as well. */
  recognizes(file: GraphFile): boolean;
  open(file: GraphFile): Reader;
}
