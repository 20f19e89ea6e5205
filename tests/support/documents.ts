// Result documents written by hand, with only the fields that the format has had from the start.

export const ENVIRONMENT = {
  pqbench: "0.1.0",
  node: "20.0.0",
  cpu: "Test CPU",
  cores: 8,
  os: "Linux 6",
  arch: "x64",
  date: "2025-01-01T00:00:00.000Z",
};

const WORKLOAD = { workload: "uniform", keys: "uniform", prefill: 1000 };

export function summary(mean) {
  return { mean, median: mean, ci95: [0.9 * mean, 1.1 * mean], samples: [0.95 * mean, 1.05 * mean] };
}

/** From how often each value occurs. */
export function distribution(counts) {
  const histogram = Object.entries(counts).map(([value, count]) => ({ from: +value, to: +value, count }));
  const sum = (weight) => histogram.reduce((total, { from, count }) => total + weight(from) * count, 0);
  const max = histogram.at(-1).to;
  return { mean: sum((value) => value) / sum(() => 1), p50: histogram[0].to, p99: max, max, histogram };
}

export function resultOf(benchmark, queue, threads, metrics, { config = {}, ...rest } = {}) {
  const subject = { benchmark, queue, params: {}, threads, mode: "threads", config: { ...WORKLOAD, ...config } };
  return { ...subject, metrics, warnings: [], ...rest };
}

export function timed(queue, threads, mops, rest?) {
  return resultOf("throughput", queue, threads, { opsPerSecond: summary(mops * 1e6), failedDeletes: 0 }, rest);
}

export function ranked(queue, threads, counts, rest?) {
  const errors = distribution(counts);
  const metrics = { deletes: 100, failedDeletes: 0, rankError: errors, delay: errors };
  return resultOf("quality", queue, threads, metrics, { mode: "simulated", ...rest });
}

export function documentWith(results, rest = {}) {
  return { schema: 1, environment: ENVIRONMENT, results, ...rest };
}
