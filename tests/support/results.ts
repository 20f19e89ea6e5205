// Results as the reader returns them, with the samples that a comparison looks at.

import { summarize } from "../../src/results/statistics/summary.js";
import { documentWith, ENVIRONMENT, ranked, timed } from "./documents.js";

const KLSM = { params: { k: 256 }, labels: [] };

export function throughputResult(samples, fields = {}) {
  const result = timed("klsm", 2, 0, { ...KLSM, config: { reps: samples.length, seed: 1 } });
  return { ...result, metrics: { ...result.metrics, opsPerSecond: summarize(samples) }, ...fields };
}

export function qualityResult(mean, fields = {}) {
  const result = ranked("klsm", 2, { 7: 1 }, KLSM);
  return { ...result, metrics: { ...result.metrics, rankError: { ...result.metrics.rankError, mean } }, ...fields };
}

export function wholeDocument(parts, machine = {}) {
  const environment = { ...ENVIRONMENT, cpu: "Zen", ...machine };
  return documentWith([], { environment, unmeasured: [], interrupted: false, ...parts });
}
