// From options to points.

import { distinct } from "../../base/collections.js";
import { requireFewPoints } from "../../base/combinations.js";
import { usageError } from "../../base/errors.js";
import { LIMITS } from "../../base/limits.js";
import { parseCpuList } from "../../base/machine/sysfs.js";
import { chooseQueues } from "../../engine/sources/choices.js";
import { type QueueReference, sourceOf } from "../../engine/sources/registry.js";
import { wayOf } from "../../engine/ways/run.js";
import type { BaseConfig, MachineDefaults, RunValues } from "./options.js";

/** One measurement, in plain data: all that is needed to run it again. */
export interface Point<Config = BaseConfig> extends QueueReference {
  readonly benchmark: string;
  readonly threads: number;
  readonly mode: "threads" | "simulated";
  readonly config: Config;
}

export interface PlannedPoint<Config = BaseConfig> {
  readonly point: Point<Config>;

  /** False if only `--queue all` asked for it. Its hitting a limit then fails nothing. */
  readonly named: boolean;

  /** Why it cannot run, if that is clear beforehand. */
  readonly obstacle?: string;

  /** For each repetition. It is no part of the point, whose figures do not depend on it. */
  readonly timeoutSeconds?: number;
}

export type Plan<Config = BaseConfig> = readonly PlannedPoint<Config>[];

/** Crosses a benchmark's configurations with the chosen queues and thread counts. */
export async function planPoints<Config extends BaseConfig>(
  benchmark: string,
  values: RunValues,
  machine: MachineDefaults,
  configs: readonly Config[],
  obstacleOf?: (point: Point<Config>) => string | undefined,
): Promise<Plan<Config>> {
  const choices = await chooseQueues(values);
  requireFewPoints(configs.length * choices.length * (values.threads?.length ?? 1));
  const plan = new Map<string, PlannedPoint<Config>>();
  for (const config of configs) {
    const mode = wayOf(config).isSimulated ? "simulated" : "threads";
    const cores = Math.min(machine.cores, distinct(parseCpuList(config.pin ?? "")).length || Infinity);
    for (const { given: _, named, ...reference } of choices) {
      const isSequential = sourceOf(reference).entry.guarantees.progress === "sequential";
      for (const threads of values.threads ?? [isSequential ? 1 : Math.min(cores, LIMITS.threads)]) {
        const point: Point<Config> = { benchmark, ...reference, threads, mode, config };
        const key = JSON.stringify(point);
        const obstacle = queueObstacle(point) ?? obstacleOf?.(point);
        plan.set(key, {
          point,
          named: named || plan.get(key)?.named === true,
          obstacle,
          timeoutSeconds: values.timeout,
        });
      }
    }
  }
  const points = [...plan.values()];
  const [first] = points;
  if (first?.obstacle && points.every(({ obstacle }) => obstacle)) throw usageError(first.obstacle);
  return points;
}

function queueObstacle(point: Point): string | undefined {
  const { entry, opacity } = sourceOf(point);
  if (opacity && wayOf(point.config).build === "stepped") {
    return `${entry.name} ${opacity}, which cannot be stopped inside an operation. Leave out --interleave steps and --stall.`;
  }
  if (entry.guarantees.progress === "sequential" && point.threads > 1) {
    return `${entry.name} is for one thread only. Use --threads 1.`;
  }
  return entry.conflict?.(point.params);
}
