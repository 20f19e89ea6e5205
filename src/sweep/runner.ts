import { groupBy } from "../collections.js";
import type { Point } from "../plan/plan.js";
import { createDocument } from "../result/document.js";
import { canonical, pointKey } from "../result/identity.js";
import { Execution } from "../run/execute.js";
import type { Gauge } from "../run/gauge.js";
import { type Machine, simulationsAtOnce } from "../system/machine.js";
import { type AnyBenchmark, BENCHMARKS, type BenchmarkName } from "./benchmarks.js";
import type { Journal } from "./journal.js";
import type { SweepPoint } from "./plan.js";

export interface Watcher {
  warn(warning: string): void;

  /** Told of each repetition as it starts. `done` gives the share of the work that is behind. */
  starting(point: Point, done: () => number): void;
}

/** Points that run as one execution, with their repetitions interleaved. */
type Batch = readonly SweepPoint[];

/** Each simulation may use all of its memory. */
export function defaultJobs(machine: Machine, points: readonly SweepPoint[]): number {
  const sizes = points.flatMap(({ point }) => (point.mode === "simulated" ? point.config.memoryBytes : []));
  return simulationsAtOnce(machine, Math.max(0, ...sizes));
}

/** What is left to measure. A point that comes under several tags is measured once. */
export function openAmong(points: readonly SweepPoint[], journal?: Journal): SweepPoint[] {
  const distinct = new Map(points.map((planned) => [pointKey(planned.point), planned]));
  return [...distinct.values()].filter(({ point }) => !journal?.find(point));
}

/** Measures the points that the journal does not have yet, and records each as it finishes. */
export class SweepRunner {
  /** The repetitions that have started. */
  private readonly gauges: Gauge[] = [];
  private repetitions = 0;

  constructor(
    private readonly journal: Journal,
    private readonly machine: Machine,
    private readonly jobs: number,
    private readonly watcher: Watcher,
  ) {}

  /** Simulations run side by side, since they measure no time. A point on real threads has the machine to itself. */
  async run(points: readonly SweepPoint[]): Promise<void> {
    const open = openAmong(points, this.journal);
    this.gauges.length = 0;
    this.repetitions = open.reduce((sum, { point, obstacle }) => sum + (obstacle ? 0 : point.config.reps), 0);
    const simulated = open.filter(({ point }) => point.mode === "simulated").map((planned) => [planned]);
    await Promise.all(Array.from({ length: this.jobs }, () => this.workOff(simulated)));
    await this.workOff(rivalsAmong(open.filter(({ point }) => point.mode === "threads")));
  }

  /** Takes batches from a list that others may take from too. */
  private async workOff(batches: Batch[]): Promise<void> {
    // A benchmark keeps the inputs that it has loaded, so it lives as long as the input stays the same.
    let last: { readonly input: string; readonly benchmark: AnyBenchmark } | undefined;
    for (let batch = batches.shift(); batch; batch = batches.shift()) {
      const { benchmark, config } = (batch[0] as SweepPoint).point;
      const input = canonical([benchmark, "graph" in config && config.graph]);
      if (last?.input !== input) last = { input, benchmark: BENCHMARKS[benchmark as BenchmarkName].create() };
      await this.execute(batch, last.benchmark);
    }
  }

  private async execute(batch: Batch, benchmark: AnyBenchmark): Promise<void> {
    const execution = new Execution(batch, benchmark, this.machine);
    for (const warning of execution.forewarnings) this.watcher.warn(warning);
    let current: Gauge | undefined;
    const endRepetition = (): void => void current?.fill(1);
    await execution.run({
      starting: (point, _finished, _total, gauge) => {
        endRepetition();
        current = gauge;
        this.gauges.push(gauge);
        this.watcher.starting(point, () => this.done);
      },
      settled: (outcome) => this.journal.record(createDocument(this.machine, outcome, false)),
    });
    endRepetition();
  }

  private get done(): number {
    return this.gauges.reduce((sum, [share = 0]) => sum + Math.min(1, share), 0) / this.repetitions;
  }
}

/** Points that differ only in their queue are the ones to be compared, so they take turns. */
function rivalsAmong(points: readonly SweepPoint[]): Batch[] {
  return [...groupBy(points, ({ point }) => canonical([point.benchmark, point.threads, point.config])).values()];
}
