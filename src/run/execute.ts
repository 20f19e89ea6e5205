import { distinct } from "../collections.js";
import { Failure, overallExitCode } from "../errors.js";
import { type BaseConfig, isInSteps, type Plan, type PlannedPoint, type Point } from "../plan/plan.js";
import { preparePlugin } from "../plugin/load.js";
import type { Result, Unmeasured } from "../result/document.js";
import type { Machine } from "../system/machine.js";
import { cpusFor } from "../system/pinning.js";
import { optimizesEagerly } from "../system/restart.js";
import type { Conditions } from "../system/seat.js";
import { formatCpuList } from "../system/sysfs.js";
import { type Caveat, caveatsOf } from "./caveats.js";
import { Crew } from "./crew.js";
import { createGauge, type Gauge } from "./gauge.js";
import { isViaJs } from "./provision.js";

const LAZY = "this Node cannot optimize kernels before they run, so short runs may be slow. Try another version.";

export interface Sample {
  /** Absent from a simulation. */
  readonly conditions?: Conditions;
}

/** What is particular to one kind of measurement. */
export interface Benchmark<Config, OneSample extends Sample, Metrics> {
  /** Reads a point's input, and gives its digest. It runs before any point is measured, and its failure ends the command. */
  load?(crew: Crew, point: Point<Config>): Promise<string>;

  /** Runs what a repetition is held against. It keeps to the timeout by itself, and takes none of the repetition's. */
  baseline?(crew: Crew, planned: PlannedPoint<Config>, repetition: number): Promise<void>;

  /** Runs once before a point's first repetition on real threads. */
  warmUp?(crew: Crew, point: Point<Config>, gauge: Gauge): Promise<void>;
  measure(
    crew: Crew,
    point: Point<Config>,
    repetition: number,
    gauge: Gauge,
    planned: PlannedPoint<Config>,
  ): Promise<OneSample>;
  summarize(point: Point<Config>, samples: readonly OneSample[]): { metrics: Metrics; warnings: string[] };

  /** What more threads than cores do to this measurement. */
  readonly oversubscription: string;
}

export interface Observer<Metrics> {
  /** Told of each repetition as it starts. */
  starting?(point: Point, finished: number, total: number, gauge: Gauge): void;

  /** Told of each point as soon as nothing is left to do for it. */
  settled?(outcome: Outcome<Metrics>): void;
}

export interface Outcome<Metrics> {
  readonly results: Result<Metrics>[];
  readonly unmeasured: Unmeasured[];
  readonly exitCode: number;
}

interface Progress<Config, OneSample> extends PlannedPoint<Config> {
  readonly samples: OneSample[];
  failure?: Failure;
  inputDigest?: string;
}

/** Runs a plan. Its `outcome` is whole at every moment, so an interrupted run keeps what it has. */
export class Execution<Config extends BaseConfig, OneSample extends Sample, Metrics> {
  private readonly points: Progress<Config, OneSample>[];

  constructor(
    plan: Plan<Config>,
    private readonly benchmark: Benchmark<Config, OneSample, Metrics>,
    private readonly machine: Machine,
  ) {
    this.points = plan.map((planned) => ({ ...planned, samples: [] }));
  }

  /** Takes the points in turn, one repetition each, so that a drift in speed hits all alike. */
  async run(observer: Observer<Metrics> = {}): Promise<void> {
    const crew = new Crew(this.machine);
    const settle = (progress: Progress<Config, OneSample>): void => observer.settled?.(this.outcomeOf([progress]));
    for (const progress of this.points) if (progress.obstacle !== undefined) settle(progress);
    const runnable = this.points.filter(({ obstacle }) => obstacle === undefined);
    const total = runnable.reduce((sum, { point }) => sum + point.config.reps, 0);
    for (const { point } of runnable) await preparePlugin(point, isInSteps(point.config));
    for (const progress of runnable) progress.inputDigest = await this.benchmark.load?.(crew, progress.point);
    let finished = 0;
    for (let repetition = 0; finished < total; repetition++) {
      for (const progress of runnable.filter(({ point }) => repetition < point.config.reps)) {
        const { point } = progress;
        const gauge = createGauge();
        observer.starting?.(point, finished, total, gauge);
        finished++;
        if (progress.failure) continue;
        try {
          progress.samples.push(await this.repeat(crew, progress, repetition, gauge));
        } catch (error) {
          progress.failure = Failure.from(error);
        }
        if (progress.failure || progress.samples.length === point.config.reps) settle(progress);
      }
    }
    await crew.dismiss();
    crew.releaseMemory();
  }

  private async repeat(
    crew: Crew,
    planned: PlannedPoint<Config>,
    repetition: number,
    gauge: Gauge,
  ): Promise<OneSample> {
    const { benchmark } = this;
    const { point, timeoutSeconds } = planned;
    if (repetition === 0 && point.mode === "threads") {
      await crew.within(timeoutSeconds && Math.max(timeoutSeconds, 1), "the warm-up", async () =>
        benchmark.warmUp?.(crew, point, createGauge()),
      );
    }
    await benchmark.baseline?.(crew, planned, repetition);
    return crew.within(timeoutSeconds, "a repetition", () =>
      benchmark.measure(crew, point, repetition, gauge, planned),
    );
  }

  /** The warnings that are known before anything runs. */
  get forewarnings(): string[] {
    const runnable = this.points.filter(({ obstacle }) => obstacle === undefined);
    const { totalMemoryBytes } = this.machine;
    const beyondMemory = `--memory is more than the ${Math.round(totalMemoryBytes / 2 ** 20)}MiB that this process can have, so a run that fills it gets killed. Lower it.`;
    return runnable.flatMap(({ point }) => [
      ...this.caveats(point, []).flatMap(({ warning }) => warning ?? []),
      ...(point.mode === "threads" && !optimizesEagerly() ? [LAZY] : []),
      ...(point.config.memoryBytes > totalMemoryBytes ? [beyondMemory] : []),
    ]);
  }

  get outcome(): Outcome<Metrics> {
    return this.outcomeOf(this.points);
  }

  private outcomeOf(points: readonly Progress<Config, OneSample>[]): Outcome<Metrics> {
    const results: Result<Metrics>[] = [];
    const unmeasured: Unmeasured[] = [];
    const exitCodes: number[] = [];
    for (const { point: planned, inputDigest, named, obstacle, failure, samples } of points) {
      const point = { ...planned, ...(inputDigest && { inputDigest }) };
      if (obstacle !== undefined) {
        unmeasured.push({ ...point, status: "skipped", reason: obstacle });
      } else if ((failure?.kind === "limit" || failure?.kind === "timeout") && !named) {
        unmeasured.push({ ...point, status: "skipped", reason: failure.message });
      } else if (failure) {
        unmeasured.push({ ...point, status: failure.status, reason: failure.message });
        exitCodes.push(failure.exitCode);
      } else if (samples.length > 0) {
        results.push(this.resultOf(point, samples));
      }
    }
    return { results, unmeasured, exitCode: overallExitCode(exitCodes) };
  }

  private resultOf(point: Point<Config>, samples: readonly OneSample[]): Result<Metrics> {
    const { metrics, warnings } = this.benchmark.summarize(point, samples);
    const caveats = this.caveats(point, samples);
    if (samples.length < point.config.reps) {
      warnings.push(`interrupted after ${samples.length} of ${point.config.reps} repetitions`);
    }
    const labels = caveats.map(({ label }) => label);
    if (isViaJs(point) && point.mode === "threads") labels.push("via-js");
    const cpus = samples.every(({ conditions }) => conditions?.pinned)
      ? cpusFor(this.machine.cpus, point.threads, point.config.pin).map(({ id }) => id)
      : [];
    return {
      ...point,
      ...(cpus.length > 0 && { pinnedTo: formatCpuList(distinct(cpus)) }),
      metrics,
      labels,
      warnings: [...caveats.flatMap(({ warning }) => warning ?? []), ...warnings],
    };
  }

  private caveats(point: Point<Config>, samples: readonly Sample[]): Caveat[] {
    const runs = samples.flatMap(({ conditions }) => conditions ?? []);
    return caveatsOf(point, this.machine, runs, this.benchmark.oversubscription);
  }
}
