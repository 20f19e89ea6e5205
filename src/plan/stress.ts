// Plans for the two benchmarks that run a synthetic workload.

import { usageError } from "../errors.js";
import { entryFor } from "../plugin/registry.js";
import { LIMITS } from "./limits.js";
import { choicesOption, countsOption, listOption, type Options, textOption } from "./options.js";
import { type BaseConfig, baseAxes, type MachineDefaults, type Plan, type Point, planPoints } from "./plan.js";
import { crossProduct, parseSeconds } from "./values.js";
import { expectedSize, KEY_DISTRIBUTIONS, phasesOf, WORKLOADS, type WorkloadConfig } from "./workloads.js";

const INTERLEAVINGS = ["operations", "steps"] as const;

/** Only a simulated point has these. */
export interface Interleaving {
  /** What a virtual thread does in one turn: a whole operation, or one synchronization. */
  readonly interleave?: (typeof INTERLEAVINGS)[number];

  /** How many of its own steps thread 0 misses. */
  readonly stallSteps?: number;
}

export type StressConfig = WorkloadConfig & Interleaving & BaseConfig & { readonly latency?: boolean };
export type StressPoint = Point<StressConfig>;

export function planThroughput(options: Options, machine: MachineDefaults): Plan<StressConfig> {
  const durationSeconds = listOption(options, "duration", parseSeconds) ?? [3];
  const configs = configsOf(
    options,
    { durationSeconds },
    { ...(options.latency && { latency: [true] }), ...baseAxes(options, machine, 5) },
  );
  return planPoints("throughput", options, machine, configs, obstacleOf);
}

export function planQuality(options: Options, machine: MachineDefaults): Plan<StressConfig> {
  const durationSeconds = listOption(options, "duration", parseSeconds);
  const deletes = countsOption(options, "deletes", 1, LIMITS.deletes);
  if (durationSeconds && deletes) throw usageError("--duration and --deletes both say when to stop. Give one of them.");
  if (durationSeconds && options.simulate) {
    throw usageError("a simulation has no clock, so --duration does not apply. Use --deletes.");
  }
  const end = durationSeconds ? { durationSeconds } : { deletes: deletes ?? [1e6] };
  const plan = planPoints(
    "quality",
    options,
    machine,
    configsOf(options, end, { ...interleavingAxes(options), ...baseAxes(options, machine, 1) }),
    (point) => obstacleOf(point) ?? lackOfDeletes(point),
  );
  if (options.log !== undefined && (plan.length > 1 || plan.some(({ point }) => point.config.reps > 1))) {
    throw usageError("--log holds one run. Choose one queue, one value for each option and --reps 1.");
  }
  return plan;
}

export function interleavingAxes(options: Options): { [Key in keyof Interleaving]: Interleaving[Key][] } {
  if (/\ds\b|ms\b/.test(textOption(options, "stall") ?? "")) {
    throw usageError("a simulation has no clock, so --stall is a number of steps, such as 1e4");
  }
  const stallSteps = countsOption(options, "stall", 0, LIMITS.stallSteps);
  const interleave = choicesOption(options, "interleave", INTERLEAVINGS);
  if (!options.simulate) {
    if (stallSteps || interleave) throw usageError(`--${stallSteps ? "stall" : "interleave"} needs --simulate`);
    return {};
  }
  if (!stallSteps) return { interleave: interleave ?? ["operations"] };
  if (interleave?.includes("operations")) {
    throw usageError("--stall freezes a thread inside an operation, so it needs --interleave steps");
  }
  return { interleave: ["steps"], stallSteps };
}

function configsOf(
  options: Options,
  end: { durationSeconds: number[] } | { deletes: number[] },
  base: ReturnType<typeof baseAxes>,
): StressConfig[] {
  const workloads = choicesOption(options, "workload", WORKLOADS);
  const keys = choicesOption(options, "keys", KEY_DISTRIBUTIONS);
  const prefill = countsOption(options, "prefill", 0, LIMITS.prefill) ?? [1e6];
  const phaseInserts = countsOption(options, "phaseInserts", 1, LIMITS.phaseOperations);
  const phaseDeletes = countsOption(options, "phaseDeletes", 1, LIMITS.phaseOperations);
  const hasTimedPhases = (workload: string): boolean => workload === "insert-delete" && "durationSeconds" in end;
  if ((phaseInserts || phaseDeletes) && !workloads?.some(hasTimedPhases)) {
    throw usageError("--phase-inserts and --phase-deletes need --workload insert-delete and a run that is timed");
  }
  return (workloads ?? ["uniform" as const]).flatMap((workload) =>
    crossProduct<StressConfig>({
      workload: [workload],
      // The monotonic workload makes its own keys, so one point stands for every distribution.
      keys: workload === "monotonic" || !keys ? ["uniform"] : keys,
      prefill,
      ...end,
      ...(hasTimedPhases(workload) && { phaseInserts: phaseInserts ?? [1e6], phaseDeletes: phaseDeletes ?? [5e5] }),
      ...base,
    }),
  );
}

function obstacleOf(point: StressPoint): string | undefined {
  const { queue, params, config, threads } = point;
  const size = expectedSize(phasesOf(config, threads));
  const capacity = entryFor(point).capacity?.(params) ?? Infinity;
  if (size > capacity)
    return `${queue} holds ${capacity} elements, but this run needs room for ${size}. Raise --capacity.`;
  if (config.workload === "monotonic" && config.prefill === 0) {
    return "the monotonic workload inserts only after a delete, so it needs --prefill 1 or more";
  }
  return undefined;
}

function lackOfDeletes({ config, threads }: StressPoint): string | undefined {
  if ((config.workload === "split" || config.workload === "producer") && threads === 1) {
    return `nothing is deleted in the ${config.workload} workload on one thread. Use --threads 2 or more.`;
  }
  return undefined;
}
