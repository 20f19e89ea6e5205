import { summarize } from "../../src/statistics/summary.js";

export function throughputResult(samples, fields = {}) {
  const counts = { inserts: 0, deletes: 0, failedDeletes: 0, failedInserts: 0, queueBytes: 0 };
  const subject = { benchmark: "throughput", queue: "klsm", params: { k: 256 }, threads: 2, mode: "threads" };
  const metrics = { opsPerSecond: summarize(samples), ...counts };
  return {
    ...subject,
    config: { prefill: 10, reps: samples.length, seed: 1 },
    metrics,
    labels: [],
    warnings: [],
    ...fields,
  };
}

export function qualityResult(mean, fields = {}) {
  const distribution = (mean) => ({ mean, p50: 0, p90: 0, p99: 0, p999: 0, max: 0, samples: [mean], histogram: [] });
  const metrics = { inserts: 0, deletes: 0, failedDeletes: 0, rankError: distribution(mean), delay: distribution(7) };
  return throughputResult([0], { benchmark: "quality", mode: "simulated", metrics, labels: ["simulated"], ...fields });
}

export function documentWith(parts, machine = {}) {
  const environment = {
    pqbench: "1",
    node: "20",
    cpu: "Zen",
    cores: 2,
    os: "Linux",
    arch: "x64",
    date: "2026",
    ...machine,
  };
  return { schema: 1, environment, results: [], unmeasured: [], interrupted: false, ...parts };
}
