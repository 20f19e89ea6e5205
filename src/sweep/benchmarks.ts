// The benchmarks that a sweep can run, each with its planner.

import { Knapsack } from "../benchmarks/knapsack.js";
import { quality } from "../benchmarks/quality.js";
import { Sssp } from "../benchmarks/sssp.js";
import { throughput } from "../benchmarks/throughput.js";
import type { Options } from "../plan/options.js";
import type { BaseConfig, MachineDefaults, Plan } from "../plan/plan.js";
import { planKnapsack, planSssp } from "../plan/search.js";
import { planQuality, planThroughput } from "../plan/stress.js";
import type { Benchmark, Sample } from "../run/execute.js";

export type AnyBenchmark = Benchmark<BaseConfig, Sample, unknown>;

interface Kind {
  plan(options: Options, machine: MachineDefaults): Plan<BaseConfig>;
  create(): AnyBenchmark;
}

export const BENCHMARKS = {
  throughput: { plan: planThroughput, create: () => throughput },
  quality: { plan: planQuality, create: () => quality() },
  sssp: { plan: planSssp, create: () => new Sssp() },
  knapsack: { plan: planKnapsack, create: () => new Knapsack() },
} as const satisfies Record<string, Kind>;

export type BenchmarkName = keyof typeof BENCHMARKS;
export const BENCHMARK_NAMES = Object.keys(BENCHMARKS) as BenchmarkName[];
