// Runs a range of seeded schedules. Schedule i depends on nothing but the seed and i.

import type { Gauge } from "../../base/gauge.js";
import type { Params } from "../../catalog/types.js";
import { type QueueKernel, withQueue } from "../../engine/sources/queue-kernel.js";
import { portable } from "../../engine/workers/portable.js";
import { Dice } from "./dice.js";
import type { Check } from "./history.js";
import { Rig } from "./rig.js";
import { drawScenario, MOST_VIRTUAL_THREADS, type Scenario } from "./scenario.js";
import { drawScheduler, replayScheduler, type Scheduler } from "./schedulers.js";
import { shrink, threadsOf } from "./shrink.js";
import { Subject, type Target } from "./subject.js";
import { encodeToken, type Recording } from "./token.js";
import { Trace } from "./trace.js";
import { Trial, type TrialResult } from "./trial.js";

/** What every trial of a kernel checks, whatever the queue claims. */
export const INSTRUMENTED: readonly Check[] = ["memory", "data races"];

export interface ExploreTask {
  readonly kernel: QueueKernel;
  readonly target: Target;

  /** Either a range of schedule numbers, or one recorded schedule. */
  readonly work: { readonly from: number; readonly to: number } | Recording;

  /** Counts the trials, shrinking included. */
  readonly gauge: Gauge;
}

export interface Finding {
  readonly check: Check;
  readonly message: string;
  readonly params: Params;
  readonly threads: number;
  readonly trace: readonly string[];

  readonly onRealThreads: boolean;

  /** Absent if the schedule cannot be repeated: on real threads, or with a plug-in that keeps state between queues. */
  readonly token?: string;
}

export interface Exploration {
  /** Up to and including one that failed. */
  readonly schedules: number;
  readonly checks: readonly Check[];
  readonly finding?: Finding;
}

export function explore({ kernel, target, work, gauge }: ExploreTask): Exploration {
  const subject = new Subject(target);
  const rig = new Rig(kernel);
  const checks = new Set<Check>(["termination", ...(target.isInstrumented ? INSTRUMENTED : [])]);

  const run = (scenario: Scenario, scheduler: Scheduler, trace?: Trace): TrialResult => {
    const claims = subject.claims(scenario.params, scenario.threads);
    for (const check of claims.checks) checks.add(check);
    if (scenario.freeze) checks.add("non-blocking progress");
    (gauge[0] as number)++;
    return new Trial(rig, scenario, claims, trace).run(scheduler);
  };

  const replay = (recorded: Recording): Finding | undefined => {
    const trace = new Trace();
    const { params, threads } = recorded.scenario;
    const { violation } = run(recorded.scenario, replayScheduler(recorded.schedule), trace);
    if (!violation) return undefined;
    const { check, message } = violation;
    return {
      check,
      message,
      params,
      threads,
      trace: trace.render(),
      onRealThreads: false,
      token: encodeToken(recorded),
    };
  };

  if ("scenario" in work) {
    const finding = replay(work);
    return { schedules: 1, checks: [...checks], finding };
  }
  for (let index = work.from; index < work.to; index++) {
    const dice = new Dice(target.seed, "schedule", index);
    const scenario = scenarioFor(subject, dice);
    const result = run(scenario, drawScheduler(dice, scenario));
    if (!result.violation) continue;
    const small = shrink({ scenario, result }, run);
    const repeated = replay({ scenario: small.scenario, schedule: threadsOf(small.result.schedule) });
    const { check, message } = result.violation;
    if (!repeated && !target.plugin) throw new Error(`schedule ${index} failed (${message}), but not when repeated`);
    const { params, threads } = scenario;
    const finding = repeated ?? { check, message, params, threads, trace: [], onRealThreads: false };
    return { schedules: index + 1 - work.from, checks: [...checks], finding };
  }
  return { schedules: work.to - work.from, checks: [...checks] };
}

export const EXPLORE = portable(import.meta.url, (task: ExploreTask) => withQueue(task.kernel, () => explore(task)));

function scenarioFor(subject: Subject, dice: Dice): Scenario {
  const params = subject.drawParams(dice);
  const wanted = subject.isSequential ? 1 : (subject.target.threads ?? dice.pick([2, 2, 3, 3, 4]));
  const threads = Math.min(wanted, MOST_VIRTUAL_THREADS);
  const reach = Math.max(0, ...Object.values(params).filter((value) => typeof value === "number"));
  const mayFreeze = subject.target.isInstrumented && subject.claims(params, threads).isNonBlocking;
  return drawScenario(dice, params, threads, reach, mayFreeze);
}
