// An experiment is data: the runs of a sweep, the paper's claims as tests on their results, and figures.

import { distinct } from "../../base/collections.js";
import type { Figure, TextTable } from "../../results/findings.js";
import type { Evidence } from "./evidence.js";

export interface Setting {
  readonly quick: boolean;
  readonly cores: number;

  /** The user's road graph. */
  readonly graph?: string;
}

type Value = string | number | boolean;

/** As in a sweep file, with the options in camel case. */
export type RunSettings = { readonly benchmark: string } & Readonly<Record<string, Value | readonly Value[]>>;

export interface Test {
  /** The criterion, in words. */
  readonly criterion: string;
  check(evidence: Evidence): { readonly holds: boolean; readonly ours: string };
}

export interface Rule {
  readonly claim: string;
  readonly paper: string;

  /** For a claim about speed: the threads at which it is tested, each on a core of its own. */
  readonly cores?: number;

  /** Set if this run is too small to decide the claim, as in a quick run with a smaller input than the paper's. */
  readonly isScaledDown?: boolean;

  /** Set if the authors' own code does not show the effect in a simulation either. */
  readonly isBeyondSimulation?: boolean;
  readonly test: Test;
}

export interface Design {
  /** By the tag that their results get. */
  readonly runs: Readonly<Record<string, RunSettings>>;
  readonly rules: readonly Rule[];
  readonly figures: readonly ((evidence: Evidence) => Figure)[];
  readonly tables?: readonly ((evidence: Evidence) => TextTable)[];
  readonly notes: readonly string[];

  /** Set if the graph is generated in place of this one. */
  readonly standsInFor?: string;

  /** The paper's graph. Claims get no verdict on one of another size. */
  readonly graph?: { readonly name: string; readonly nodes: number };
}

export interface Experiment {
  readonly name: string;
  readonly title: string;
  readonly source: string;
  readonly takesGraph?: boolean;
  design(setting: Setting): Design;
}

/** The paper's thread counts, as far as there are cores for them. */
export function upTo(cores: number, counts: readonly number[]): number[] {
  return distinct(counts.map((count) => Math.min(count, cores)));
}

/** For claims whose input a quick run shrinks. */
export function scaledDown({ quick }: Setting, rules: readonly Rule[]): Rule[] {
  return rules.map((rule) => ({ ...rule, isScaledDown: quick }));
}

/** The paper's window and repetitions, or the fewest that still give a median. */
export function timing({ quick }: Setting, duration: string, reps: number): { duration: string; reps: number } {
  return quick ? { duration: "100ms", reps: 3 } : { duration, reps };
}
