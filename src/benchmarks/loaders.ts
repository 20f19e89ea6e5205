import type { Benchmark } from "./shared/benchmark.js";

/** Commands, sweeps, comparisons and reports all derive from these. A benchmark's own command loads no other. */
export const LOADERS: Readonly<Record<string, () => Promise<Benchmark>>> = {
  throughput: async () => (await import("./throughput/index.js")).throughput,
  quality: async () => (await import("./quality/index.js")).quality,
  replay: async () => (await import("./replay/index.js")).replay,
  verify: async () => (await import("./verify/index.js")).verify,
  sssp: async () => (await import("./sssp/index.js")).sssp,
  knapsack: async () => (await import("./knapsack/index.js")).knapsack,
};
