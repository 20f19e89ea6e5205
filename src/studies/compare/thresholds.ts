import { usageError } from "../../base/errors.js";
import { parseShare } from "../../base/quantities.js";
import { METRICS } from "./readings.js";

const DEFAULT = "5%";

export interface Thresholds {
  /** For every figure that has none of its own. */
  readonly threshold: number;

  /** By metric. */
  readonly thresholds?: Readonly<Record<string, number>>;
}

/** Reads each use of --threshold, such as "5%,rankError=2%". The last word on a figure holds. */
export function parseThresholds(uses: readonly string[]): Thresholds {
  let general = DEFAULT;
  const thresholds: Record<string, number> = {};
  for (const use of uses) {
    const items = use.split(",").map((item) => item.trim());
    const bare = items.filter((item) => !item.includes("="));
    // Otherwise a decimal comma would turn 2,5% into 5%.
    if (bare.length > 1) {
      throw usageError(`--threshold takes a percentage and figures, such as 2.5%,rankError=1%, not "${use}"`);
    }
    general = bare[0] ?? general;
    for (const item of items.filter((item) => item.includes("="))) {
      const metric = item.slice(0, item.indexOf("=")).trim();
      if (!METRICS.includes(metric)) {
        throw usageError(`--threshold names an unknown figure, "${metric}". Choose from ${METRICS.join(", ")}.`);
      }
      thresholds[metric] = parseShare(item.slice(item.indexOf("=") + 1).trim(), `${metric} in --threshold`);
    }
  }
  return { threshold: parseShare(general, "--threshold"), thresholds };
}
