import { LOADERS } from "./loaders.js";
import type { Benchmark } from "./shared/benchmark.js";
import type { PointBenchmark } from "./shared/execution.js";

export const BENCHMARKS: readonly Benchmark[] = await Promise.all(Object.values(LOADERS).map((load) => load()));

export const POINT_BENCHMARKS = BENCHMARKS.filter((each): each is PointBenchmark => "plan" in each);

/** Undefined for one that a later release has added. */
export function benchmarkNamed(name: string): Benchmark | undefined {
  return BENCHMARKS.find((each) => each.name === name);
}

/** There must be one. */
export function pointBenchmarkNamed(name: string): PointBenchmark {
  return benchmarkNamed(name) as PointBenchmark;
}
