import { type Options, output, toggle, under, type Values } from "../base/options.js";
import type { Help } from "../benchmarks/shared/benchmark.js";

export interface Command<Of extends Options = Options> extends Help<Of> {
  /** Options that it does not know then count as arguments. */
  readonly passesOptionsOn?: boolean;

  /** Returns the exit code. */
  run(values: Values<Of>, args: readonly string[]): Promise<number>;
}

/** Lets a command's `run` take its types from its options. */
export function command<Of extends Options>(declared: Command<Of>): Command {
  return declared as unknown as Command;
}

export const DOCUMENT_OPTIONS = under("Output:", {
  json: toggle("print the result document instead of a table"),
  out: output("write the result document to a file"),
});
