import { knapsack } from "./knapsack/index.js";
import { quality } from "./quality/index.js";
import { replay } from "./replay/index.js";
import type { Benchmark } from "./shared/benchmark.js";
import type { PointBenchmark } from "./shared/execution.js";
import { sssp } from "./sssp/index.js";
import { throughput } from "./throughput/index.js";
import { verify } from "./verify/index.js";

/** Commands, sweeps, comparisons and reports all derive from this list. */
export const BENCHMARKS: readonly Benchmark[] = [throughput, quality, replay, verify, sssp, knapsack];

export const POINT_BENCHMARKS = BENCHMARKS.filter((each): each is PointBenchmark => "plan" in each);

/** Undefined for one that a later release has added. */
export function benchmarkNamed(name: string): Benchmark | undefined {
  return BENCHMARKS.find((each) => each.name === name);
}

/** There must be one. */
export function pointBenchmarkNamed(name: string): PointBenchmark {
  return benchmarkNamed(name) as PointBenchmark;
}
