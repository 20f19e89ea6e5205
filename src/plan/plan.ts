import type { Params } from "../catalog/types.js";
import { usageError } from "../errors.js";
import type { Machine } from "../system/machine.js";
import { LIMITS } from "./limits.js";
import { choicesOption, countsOption, listOption, type Options, textOption } from "./options.js";
import { pinOption } from "./pin.js";
import { chooseQueues, type QueueChoice } from "./queue-choice.js";
import { parseMemory, parseSeconds, requireFewPoints } from "./values.js";

/** What every run needs, whatever it measures. */
export interface BaseConfig {
  readonly reps: number;
  readonly seed: number;
  readonly memoryBytes: number;
  readonly pages: (typeof PAGE_SIZES)[number];

  /** A policy or a list of CPUs. Absent for `compact`, and from a simulation. */
  readonly pin?: string;
}

const PAGE_SIZES = ["huge", "small"] as const;

/** One measurement, in plain data: all that is needed to run it again. */
export interface Point<Config = BaseConfig> {
  readonly benchmark: string;
  readonly queue: string;

  /** A plug-in's path. */
  readonly plugin?: string;
  readonly params: Params;
  readonly threads: number;
  readonly mode: "threads" | "simulated";
  readonly config: Config;
}

export interface PlannedPoint<Config> {
  readonly point: Point<Config>;

  /** False if only `--queue all` asked for it. Its hitting a limit then fails nothing. */
  readonly named: boolean;

  /** Why it cannot run, if that is clear beforehand. */
  readonly obstacle?: string;

  /** For each repetition. It is no part of the point, whose figures do not depend on it. */
  readonly timeoutSeconds?: number;
}

export type Plan<Config> = readonly PlannedPoint<Config>[];

/** The defaults that depend on the machine. */
export type MachineDefaults = Pick<Machine, "cores" | "memoryBytes" | "cpus">;

/** Whether a point with this configuration runs the stepped build. */
export function isInSteps(config: object): boolean {
  return "interleave" in config && config.interleave === "steps";
}

/** The axes of `BaseConfig`, for a cross product. */
export function baseAxes(options: Options, machine: MachineDefaults, defaultReps: number) {
  return {
    reps: countsOption(options, "reps", 1, LIMITS.reps) ?? [defaultReps],
    seed: countsOption(options, "seed", 0, LIMITS.seed) ?? [1],
    memoryBytes: listOption(options, "memory", parseMemory) ?? [machine.memoryBytes],
    pages: choicesOption(options, "pages", PAGE_SIZES) ?? ["huge" as const],
    pin: pinOption(options, machine),
  };
}

export function timeoutOption(options: Options): number | undefined {
  const text = textOption(options, "timeout");
  return text === undefined ? undefined : parseSeconds(text, "--timeout");
}

/** Crosses a benchmark's configurations with the chosen queues and thread counts. */
export function planPoints<Config extends object>(
  benchmark: string,
  options: Options,
  machine: MachineDefaults,
  configs: readonly Config[],
  obstacleOf: (point: Point<Config>) => string | undefined,
): Plan<Config> {
  const choices = chooseQueues(options);
  const threadCounts = countsOption(options, "threads", 1, LIMITS.threads);
  const timeoutSeconds = timeoutOption(options);
  const mode = options.simulate ? "simulated" : "threads";
  requireFewPoints(configs.length * choices.length * (threadCounts?.length ?? 1));
  const plan = new Map<string, PlannedPoint<Config>>();
  for (const config of configs) {
    for (const choice of choices) {
      const { entry, plugin, params } = choice;
      const byDefault = entry.guarantees.progress === "sequential" ? 1 : Math.min(machine.cores, LIMITS.threads);
      for (const threads of threadCounts ?? [byDefault]) {
        const point: Point<Config> = {
          benchmark,
          queue: entry.name,
          ...(plugin && { plugin: plugin.path }),
          params,
          threads,
          mode,
          config,
        };
        const key = JSON.stringify(point);
        const named = choice.named || plan.get(key)?.named === true;
        const obstacle = queueObstacle(choice, point) ?? lackOfTime(config, timeoutSeconds) ?? obstacleOf(point);
        plan.set(key, { point, named, obstacle, timeoutSeconds });
      }
    }
  }
  const points = [...plan.values()];
  const [first] = points;
  if (first?.obstacle && points.every(({ obstacle }) => obstacle)) throw usageError(first.obstacle);
  return points;
}

function queueObstacle({ entry, plugin, params }: QueueChoice, { threads, config }: Point<object>): string | undefined {
  if (isInSteps(config) && (plugin?.kind === "script" || params.viaJs)) {
    return `${entry.name} is called through JavaScript, which cannot be stopped inside an operation. Leave out --interleave steps and --stall.`;
  }
  if (entry.guarantees.progress === "sequential" && threads > 1) {
    return `${entry.name} is for one thread only. Use --threads 1.`;
  }
  return entry.conflict?.(params);
}

function lackOfTime(config: object, timeoutSeconds = Infinity): string | undefined {
  if (!("durationSeconds" in config) || "phaseInserts" in config || Number(config.durationSeconds) < timeoutSeconds)
    return undefined;
  return `a repetition of ${config.durationSeconds}s cannot end within --timeout ${timeoutSeconds}s. Raise that, or lower --duration.`;
}
