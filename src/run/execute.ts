import { Failure, overallExitCode } from "../errors.js";
import { type BaseConfig, isInSteps, type Plan, type PlannedPoint, type Point } from "../plan/plan.js";
import { preparePlugin } from "../plugin/load.js";
import type { Label, Result, Unmeasured } from "../result/document.js";
import type { Machine } from "../system/machine.js";
import { Crew } from "./crew.js";
import { createGauge, type Gauge } from "./gauge.js";
import { isViaJs } from "./provision.js";

export interface Sample {
  /** Absent from a simulation. */
  readonly pinned?: boolean;
}

/** What is particular to one kind of measurement. */
export interface Benchmark<Config, OneSample extends Sample, Metrics> {
  /** Reads a point's input. It runs for all points before any is measured, and its failure ends the command. */
  load?(crew: Crew, point: Point<Config>): Promise<void>;

  /** Runs once before a point's first repetition on real threads. */
  warmUp?(crew: Crew, point: Point<Config>, gauge: Gauge): Promise<void>;
  measure(crew: Crew, point: Point<Config>, repetition: number, gauge: Gauge): Promise<OneSample>;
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
    for (const { point } of runnable) await this.benchmark.load?.(crew, point);
    let finished = 0;
    for (let repetition = 0; finished < total; repetition++) {
      for (const progress of runnable.filter(({ point }) => repetition < point.config.reps)) {
        const { point } = progress;
        const gauge = createGauge();
        observer.starting?.(point, finished, total, gauge);
        finished++;
        if (progress.failure) continue;
        try {
          if (repetition === 0 && point.mode === "threads") await this.benchmark.warmUp?.(crew, point, createGauge());
          progress.samples.push(await this.benchmark.measure(crew, point, repetition, gauge));
        } catch (error) {
          progress.failure = Failure.from(error);
        }
        if (progress.failure || progress.samples.length === point.config.reps) settle(progress);
      }
    }
    await crew.dismiss();
    crew.releaseMemory();
  }

  /** The warnings that are known before anything runs. */
  get forewarnings(): string[] {
    const runnable = this.points.filter(({ obstacle }) => obstacle === undefined);
    return runnable.flatMap(({ point }) => this.caveats(point, []).map(({ warning }) => warning));
  }

  get outcome(): Outcome<Metrics> {
    return this.outcomeOf(this.points);
  }

  private outcomeOf(points: readonly Progress<Config, OneSample>[]): Outcome<Metrics> {
    const results: Result<Metrics>[] = [];
    const unmeasured: Unmeasured[] = [];
    const exitCodes: number[] = [];
    for (const { point, named, obstacle, failure, samples } of points) {
      if (obstacle !== undefined) {
        unmeasured.push({ ...point, status: "skipped", reason: obstacle });
      } else if (failure?.kind === "limit" && !named) {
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
    const labels: Label[] = caveats.map(({ label }) => label);
    if (isViaJs(point)) labels.push("via-js");
    return {
      ...point,
      metrics,
      labels: point.mode === "simulated" ? ["simulated"] : labels,
      warnings: [...caveats.map(({ warning }) => warning), ...warnings],
    };
  }

  private caveats({ mode, threads }: Point<Config>, samples: readonly Sample[]): { label: Label; warning: string }[] {
    const { cores } = this.machine;
    const caveats: { label: Label; warning: string }[] = [];
    if (mode === "threads" && threads > cores) {
      const warning = `${threads} threads on ${cores} core${cores === 1 ? "" : "s"}: ${this.benchmark.oversubscription}`;
      caveats.push({ label: "oversubscribed", warning });
    }
    if (samples.some(({ pinned }) => pinned === false)) {
      caveats.push({ label: "unpinned", warning: "threads could not be pinned to CPUs, so expect more noise" });
    }
    return caveats;
  }
}
