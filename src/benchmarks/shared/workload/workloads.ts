// What each workload and key distribution means, as data for workloads/driver.ts.

import { Mix } from "../../../base/protocol.js";
import { roomFor } from "../capacity.js";

/** Each thread's mix in a phase. */
const PATTERNS = {
  insert: () => Mix.Inserts,
  delete: () => Mix.Deletes,
  uniform: () => Mix.Random,
  alternating: () => Mix.Alternating,
  split: (thread) => (thread % 2 === 0 ? Mix.Inserts : Mix.Deletes),
  producer: (thread) => (thread === 0 ? Mix.Inserts : Mix.Deletes),
  monotonic: () => Mix.Monotonic,
} as const satisfies Record<string, (thread: number) => number>;

export const WORKLOADS = ["uniform", "alternating", "split", "producer", "monotonic", "insert-delete"] as const;
export type Workload = (typeof WORKLOADS)[number];

/** A key is `base` plus a random number below `spread`. The base moves by `step` with each key. */
export interface KeyRule {
  readonly base: number;
  readonly step: number;
  readonly spread: number;
}

const KEY_RULES = {
  uniform: { base: 0, step: 0, spread: 2 ** 32 },
  ascending: { base: 0, step: 1, spread: 513 },
  descending: { base: 2 ** 32 - 513, step: -1, spread: 513 },
  "8bit": { base: 0, step: 0, spread: 2 ** 8 },
  "16bit": { base: 0, step: 0, spread: 2 ** 16 },
} as const satisfies Record<string, KeyRule>;

export type KeyDistribution = keyof typeof KEY_RULES;
export const KEY_DISTRIBUTIONS = Object.keys(KEY_RULES) as KeyDistribution[];

/** The driver moves the base to each deleted key. */
const MONOTONIC_KEYS: KeyRule = { base: 0, step: 0, spread: 2 ** 20 };

export interface WorkloadConfig {
  readonly workload: Workload;
  readonly keys: KeyDistribution;
  readonly prefill: number;

  /** Exactly one of these three ends the run. */
  readonly durationSeconds?: number;
  readonly operations?: number;
  readonly deletes?: number;

  /** For a timed insert-delete: the most operations per thread in each phase. */
  readonly phaseInserts?: number;
  readonly phaseDeletes?: number;
}

/** A stretch of work between two barriers. It ends at the first of the limits that it has. */
export interface Phase {
  readonly pattern: keyof typeof PATTERNS;

  /** Operations of all threads together, shared evenly. */
  readonly operations?: number;
  readonly seconds?: number;

  /** Successful deletes of all threads together. */
  readonly deletes?: number;

  /** It only fills the queue for a later phase, by which progress is shown. */
  readonly isPrelude?: boolean;
}

export function keyRuleOf(config: WorkloadConfig): KeyRule {
  return config.workload === "monotonic" ? MONOTONIC_KEYS : KEY_RULES[config.keys];
}

/** The prefill, followed by the phases that are measured. */
export function phasesOf(config: WorkloadConfig, threads: number): Phase[] {
  const { workload, durationSeconds: seconds, operations, deletes } = config;
  const prefill: Phase = { pattern: "insert", operations: config.prefill, isPrelude: true };
  if (workload !== "insert-delete") return [prefill, { pattern: workload, seconds, operations, deletes }];
  if (seconds === undefined) {
    return [prefill, { pattern: "insert", operations: deletes, isPrelude: true }, { pattern: "delete", deletes }];
  }
  return [
    prefill,
    { pattern: "insert", seconds: seconds / 2, operations: threads * (config.phaseInserts ?? Infinity) },
    { pattern: "delete", seconds: seconds / 2, operations: threads * (config.phaseDeletes ?? Infinity) },
  ];
}

export function mixOf(phase: Phase, thread: number): number {
  return PATTERNS[phase.pattern](thread);
}

/** The most operations that this thread performs in a phase. */
export function quotaOf(phase: Phase, thread: number, threads: number): number {
  return Math.floor(((phase.operations ?? Infinity) + threads - 1 - thread) / threads);
}

/** How many elements the queue should have room for from the start. */
export function expectedSize(phases: readonly Phase[]): number {
  const untimedInserts = phases.filter(({ pattern, seconds }) => pattern === "insert" && seconds === undefined);
  return untimedInserts.reduce((size, { operations }) => size + (operations ?? 0), 0);
}

/** For a workload in which inserts can outrun deletes for as long as it lasts. */
const UNBALANCED_SLACK = 2 ** 26;

export function workloadCapacity(phases: readonly Phase[]): number {
  const timedInserts = phases.find(({ pattern, seconds }) => pattern === "insert" && seconds !== undefined);
  const isUnbalanced = phases.some(({ pattern }) => pattern === "split" || pattern === "producer");
  const planned = expectedSize(phases) + Math.min(timedInserts?.operations ?? 0, UNBALANCED_SLACK);
  return roomFor(planned, isUnbalanced ? UNBALANCED_SLACK : undefined);
}
