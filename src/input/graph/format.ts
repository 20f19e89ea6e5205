import type { Scanner } from "../scanner.js";
import type { FileGraph } from "./file-graph.js";

/** A line at the start of a file whose format is not known yet. The scanner has used it up. */
export interface Opening {
  readonly line: string;
  readonly isComment: boolean;

  /** The lines of text above it that no format has recognized. */
  readonly headings: readonly string[];
  readonly scanner: Scanner;
  readonly graph: FileGraph;
}

/** Gives a reader for the lines to come, if it recognizes this one. With `readsOpening`, it gets this one too. */
export type Format = (opening: Opening) => { readLine(): void; readonly readsOpening?: boolean } | undefined;
