// The result document. Programs read it and users keep it: add fields, and never change one.

import { arch, cpus, release, type } from "node:os";
import type { Params } from "../catalog/types.js";
import { groupBy } from "../collections.js";
import { packageVersion } from "../package.js";
import type { Distribution } from "../statistics/distribution.js";
import type { Summary } from "../statistics/summary.js";
import { type Cpu, countOf } from "../system/cpus.js";
import type { Machine } from "../system/machine.js";
import { formatCpuList } from "../system/sysfs.js";
import type { Findings } from "./findings.js";

export interface Environment {
  readonly pqbench: string;
  readonly node: string;
  readonly cpu: string;
  readonly cores: number;
  readonly os: string;
  readonly arch: string;
  readonly date: string;
  readonly topology?: Topology;
}

/** The part of the machine that the process could use. CPUs are listed as in "0-3,8". */
export interface Topology {
  readonly hardwareThreads: number;
  readonly physicalCores: number;

  /** The CPUs of each socket, and of each NUMA node. */
  readonly sockets: readonly string[];
  readonly nodes: readonly string[];
  readonly slowCpus?: string;
  readonly cpuQuota?: number;
  readonly memoryLimitBytes?: number;
}

/** Why a figure should not be read as one from dedicated cores or, with `via-js`, from an inlined queue. */
export type Label =
  "simulated" | "oversubscribed" | "unpinned" | "via-js" | "smt" | "slow-cores" | "throttled" | "disturbed";

/** What was measured. The replay of a log knows no queue, threads or mode, and has null for them. */
export interface Subject {
  readonly benchmark: string;
  readonly queue: string | null;

  /** A plug-in's path: absolute, or relative to where the command ran. */
  readonly plugin?: string;
  readonly params: Params;
  readonly threads: number | null;
  readonly mode: "threads" | "simulated" | null;
  readonly config: object;

  /** A digest of the graph or instance as it was loaded, whatever its file's name or encoding. */
  readonly inputDigest?: string;

  /** The user's own name for the part of a sweep that this point belongs to. */
  readonly tag?: string;

  /** Where it ran, if that is not the document's kind of machine: in a sweep that was merged or resumed. */
  readonly environment?: Environment;
}

export interface Result<Metrics = unknown> extends Subject {
  /** The CPUs of the threads, in their order. */
  readonly pinnedTo?: string;
  readonly metrics: Metrics;
  readonly labels: readonly Label[];
  readonly warnings: readonly string[];
}

/** A point that has a reason in place of figures. */
export interface Unmeasured extends Subject {
  readonly status: "skipped" | "failed" | "violation";
  readonly reason: string;
}

export interface ResultDocument<Metrics = unknown> {
  readonly schema: 1;
  readonly environment: Environment;
  readonly results: readonly Result<Metrics>[];
  readonly unmeasured: readonly Unmeasured[];
  readonly interrupted: boolean;
  readonly sweep?: SweepOrigin;
  readonly experiment?: Findings;
}

/** A document with the name of its file. */
export interface NamedDocument {
  readonly name: string;
  readonly document: ResultDocument;
}

/** Which sweep a document comes from, and how much of it. */
export interface SweepOrigin {
  readonly name: string;

  /** A digest of all the sweep's points. Shards belong together if it is the same. */
  readonly id: string;
  readonly points: number;

  /** Counts from 1. A whole or merged sweep has none. */
  readonly shard?: { readonly index: number; readonly count: number };

  /** For each result and then each unmeasured point, its place among the sweep's points, from 0. */
  readonly places: readonly number[];
}

/** Counts are totals over the repetitions. */
export interface ThroughputMetrics {
  readonly opsPerSecond: Summary;
  readonly insertsPerSecond?: Summary;
  readonly deletesPerSecond?: Summary;
  readonly inserts: number;
  readonly deletes: number;
  readonly failedDeletes: number;
  readonly failedInserts: number;
  readonly queueBytes: number;

  /** Nanoseconds. Each sample includes the clock's own cost, which `clock` shows. */
  readonly latency?: Readonly<Record<"insert" | "deleteMin" | "clock", Distribution>>;
}

export interface QualityMetrics {
  readonly inserts: number;
  readonly deletes: number;
  readonly failedDeletes: number;
  readonly rankError: Distribution;
  readonly delay: Distribution;

  /** In a replayed log, the deletes that stood before their insert. */
  readonly skewedDeletes?: number;
}

/** A simulation has null for the timings. Node counts are means over the repetitions. */
export interface SearchMetrics {
  readonly seconds: Summary | null;
  readonly sequentialSeconds: Summary | null;
  readonly speedUp: Summary | null;
  readonly processedNodes: number;
  readonly processedSamples: readonly number[];
  readonly sequentialNodes: number;
  readonly extraNodes: number;
  readonly discardedNodes: number;
}

export interface SsspMetrics extends SearchMetrics {
  readonly reached: number;
  readonly maxDistance: number;
  readonly distanceSum: string;
  readonly nodes: number;
  readonly arcs: number;
  readonly loadSeconds: number;
}

export interface KnapsackMetrics extends SearchMetrics {
  readonly optimum: number;
  readonly items: number;
}

export interface VerifyMetrics {
  readonly passed: boolean;

  /** The checks that held or, after a violation, the one that did not. */
  readonly checks: readonly string[];

  /** For a JavaScript plug-in: the checks that would need to see inside its operations. */
  readonly omittedChecks?: readonly string[];
  readonly schedules: number;
  readonly stressOperations: number;
  readonly stressThreads: readonly number[];
  readonly violation: {
    readonly check: string;
    readonly message: string;
    readonly params: Params;
    readonly threads: number;
    readonly onRealThreads: boolean;
    readonly trace: readonly string[];
    readonly command: string;
  } | null;
}

export function createDocument<Metrics>(
  machine: Machine,
  { results, unmeasured }: Pick<ResultDocument<Metrics>, "results" | "unmeasured">,
  interrupted: boolean,
): ResultDocument<Metrics> {
  const environment = {
    pqbench: packageVersion(),
    node: process.versions.node,
    cpu: cpus()[0]?.model.trim() ?? "unknown",
    cores: machine.cores,
    os: `${type()} ${release()}`,
    arch: arch(),
    date: new Date().toISOString(),
    ...(machine.cpus.length > 0 && { topology: topologyOf(machine) }),
  };
  return { schema: 1, environment, results, unmeasured, interrupted };
}

function topologyOf({ cpus, cpuQuota, memoryLimitBytes }: Machine): Topology {
  const listOf = (some: readonly Cpu[]): string => formatCpuList(some.map(({ id }) => id));
  const by = (part: "socket" | "node"): string[] => [...groupBy(cpus, (cpu) => cpu[part]).values()].map(listOf);
  return {
    hardwareThreads: cpus.length,
    physicalCores: countOf("core", cpus),
    sockets: by("socket"),
    nodes: by("node"),
    slowCpus: listOf(cpus.filter(({ isSlow }) => isSlow)) || undefined,
    cpuQuota,
    memoryLimitBytes,
  };
}
