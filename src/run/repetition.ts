// One repetition of a stress workload.

import { isInSteps } from "../plan/plan.js";
import type { StressPoint } from "../plan/stress.js";
import { expectedSize, keyRuleOf, phasesOf } from "../plan/workloads.js";
import { workloadCapacity } from "../plugin/capacity.js";
import type { Replay } from "../replay/replayer.js";
import { type Conditions, jointConditions, seatsFor } from "../system/seat.js";
import { Control } from "./control.js";
import type { Crew } from "./crew.js";
import type { Gauge } from "./gauge.js";
import type { LatencyCounts } from "./latency.js";
import { requireConservation, sumLedgers } from "./ledger.js";
import type { StressRun } from "./participant.js";
import { claimedBytes, create, homeBytesFor, kernelFor, supervised } from "./provision.js";
import type { LogRegion } from "./thread-log.js";
import type { PhaseReport } from "./thread-task.js";

export interface Repetition {
  readonly conditions: Conditions;

  /** For each phase after the prefill: the work of all threads, and the time until the last had stopped. */
  readonly phases: readonly PhaseReport[];

  /** How much of the memory the queue had claimed by the end. */
  readonly queueBytes: number;

  /** Each thread's, if they were taken. */
  readonly latencies: readonly LatencyCounts[];
}

export function prepareRun(crew: Crew, point: StressPoint, repetition: number): StressRun {
  const { config, threads, mode } = point;
  const phases = phasesOf(config, threads);
  const use = { inSteps: isInSteps(config), isSimulated: mode === "simulated", capacity: workloadCapacity(phases) };
  return {
    kernel: kernelFor(crew, { ...point, ...use }, config),
    threads,
    keys: keyRuleOf(config),
    phases,
    latency: config.latency,
    placement: config,
    seed: config.seed,
    repetition,
  };
}

/** Builds a queue, runs the phases on it, drains it, and checks that what went in came out. */
export async function runOnThreads(crew: Crew, run: StressRun, gauge: Gauge, log?: LogRegion): Promise<Repetition> {
  const { threads } = run;
  const arenaEnd = log?.start ?? run.kernel.memory.buffer.byteLength;
  const homeBytes = homeBytesFor(crew.machine, threads, run.placement);
  const creation = create(crew, {
    kernel: run.kernel,
    threads,
    arenaEnd,
    expectedSize: expectedSize(run.phases),
    homeBytes,
  });
  const { kernel, shared } = await supervised(crew, run.kernel, 1, creation);
  const common = {
    run: { ...run, kernel },
    shared,
    gauge,
    log,
    clockOrigin: process.hrtime.bigint(),
  };
  const control = Control.allocate();
  const tasks = seatsFor(crew.machine, threads, run.placement.pin).map((seat, thread) => ({
    ...common,
    control,
    thread,
    seat,
  }));
  const reports = await supervised(crew, kernel, threads, crew.runAll("thread", tasks));
  requireConservation(reports.map(({ ledger }) => ledger));
  const phases = run.phases.slice(1).map((_, index) => {
    const parts = reports.map(({ phases }) => phases[index] as PhaseReport);
    return {
      seconds: Math.max(...parts.map(({ seconds }) => seconds)),
      ledger: sumLedgers(parts.map(({ ledger }) => ledger)),
    };
  });
  return {
    conditions: jointConditions(reports),
    phases,
    queueBytes: claimedBytes(kernel),
    latencies: reports.flatMap(({ latency }) => latency ?? []),
  };
}

export function runSimulated(
  crew: Crew,
  point: StressPoint,
  repetition: number,
  gauge: Gauge,
  logPath?: string,
): Promise<Replay> {
  const { interleave, stallSteps } = point.config;
  const run = prepareRun(crew, point, repetition);
  return supervised(crew, run.kernel, 1, crew.runOne("simulate", { run, gauge, logPath, interleave, stallSteps }));
}

/** Runs the point's queue briefly on scratch state, so that no repetition pays for compiling anything. */
export async function warmUp(crew: Crew, point: StressPoint, gauge: Gauge): Promise<void> {
  const { reps, seed, memoryBytes, pages, pin, latency } = point.config;
  const config = {
    workload: "uniform",
    keys: "uniform",
    prefill: Math.min(1e4, point.config.prefill),
    durationSeconds: 0.03,
    latency,
  } as const;
  await runOnThreads(
    crew,
    prepareRun(crew, { ...point, config: { ...config, reps, seed, memoryBytes, pages, pin } }, -1),
    gauge,
  );
}
