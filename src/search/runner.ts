import { Failure } from "../errors.js";
import type { BaseConfig, PlannedPoint, Point } from "../plan/plan.js";
import { requireEmptied } from "../plugin/bridge.js";
import { KNAPSACK_CAPACITY, pathsCapacity } from "../plugin/capacity.js";
import type { SearchMetrics } from "../result/document.js";
import { Control } from "../run/control.js";
import type { Crew } from "../run/crew.js";
import { createGauge, type Gauge } from "../run/gauge.js";
import { homeBytesFor, kernelFor, supervised } from "../run/provision.js";
import { runSimulated } from "../run/repetition.js";
import { summarize } from "../statistics/summary.js";
import { type Conditions, jointConditions, type Seat, seatsFor } from "../system/seat.js";
import type { Problem } from "./problem.js";
import type { SeatedWork, Work } from "./tasks.js";

export interface SearchConfig extends BaseConfig {
  readonly interleave?: "operations" | "steps";
}

type Baseline = SeatedWork & { readonly answer: Uint32Array };

export interface SearchSample extends Work {
  readonly sequential: Work;
  readonly conditions?: Conditions;
}

/** Without `--timeout`: for a sequential search or a named queue's runaway, and for a runaway that `all` brought in. */
const PATIENCE_SECONDS = { named: 600, unnamed: 5 };

const OUT_OF_MEMORY =
  "outgrew its memory or the queue's capacity. Try a smaller input, a queue with a stricter order or, if it has one, a larger --capacity. --memory goes up to 4GiB.";

export const SEARCH_OVERSUBSCRIPTION =
  "they take turns, so time and extra work mostly reflect the OS scheduler. Try --simulate.";

/** A search takes values for nodes and addresses, so a plug-in must first show that it returns what it was given. */
async function screen(crew: Crew, point: Point<SearchConfig>): Promise<void> {
  const { reps, seed, memoryBytes, pages } = point.config;
  const config = {
    workload: "uniform",
    keys: "uniform",
    prefill: 100,
    deletes: 2000,
    reps,
    seed,
    memoryBytes,
    pages,
  } as const;
  await runSimulated(crew, { ...point, mode: "simulated", config }, -1, createGauge());
}

async function explainingLimits<Value>(subject: string, work: Promise<Value>): Promise<Value> {
  try {
    return await work;
  } catch (error) {
    throw error instanceof Failure && error.kind === "limit"
      ? new Failure("limit", `${subject} ${OUT_OF_MEMORY}`)
      : error;
  }
}

/** Runs one problem on any queue, beside its sequential baseline. */
export class SearchRunner {
  private readonly runs = new Map<string, Promise<Baseline>>();

  /** The sequential answer and node count. The first call computes them, and a failure is remembered too. */
  solve(crew: Crew, problem: Problem, planned: PlannedPoint<BaseConfig>): Promise<Baseline> {
    return this.sequentially(crew, problem, planned, "answer");
  }

  /** All queues' repetitions of one number share a sequential timing. A simulation needs none. */
  async baseline(
    crew: Crew,
    problem: Problem,
    planned: PlannedPoint<BaseConfig>,
    repetition: number,
  ): Promise<Baseline> {
    const reference = await this.solve(crew, problem, planned);
    return planned.point.mode === "simulated" ? reference : this.sequentially(crew, problem, planned, repetition);
  }

  /** Runs a repetition, and checks its answer. It comes after `baseline`. */
  async measure(
    crew: Crew,
    problem: Problem,
    planned: PlannedPoint<SearchConfig>,
    repetition: number,
    gauge: Gauge,
  ): Promise<SearchSample> {
    const { point, named, timeoutSeconds } = planned;
    const { config, threads } = point;
    const isSimulated = point.mode === "simulated";
    const reference = await this.solve(crew, problem, planned);
    const { answer: _, ...sequential } = await this.baseline(crew, problem, planned, repetition);

    const inSteps = config.interleave === "steps";
    if (point.plugin && repetition === 0) await explainingLimits("the search", screen(crew, point));
    const capacity = "graph" in problem ? pathsCapacity(problem.graph.arcs.length / 2) : KNAPSACK_CAPACITY;
    const kernel = kernelFor(crew, { ...point, inSteps, isSimulated, isSearch: true, capacity }, config);
    const task = {
      problem,
      kernel,
      threads,
      seed: config.seed,
      repetition,
      expectedNodes: reference.processed,
      runawaySeconds: timeoutSeconds === undefined ? PATIENCE_SECONDS[named ? "named" : "unnamed"] : Infinity,
      homeBytes: isSimulated ? 0 : homeBytesFor(crew.machine, threads, config),
      gauge,
    };
    let conditions: Conditions | undefined;
    const onThreads = async (): Promise<Work[]> => {
      const common = { ...task, roots: await crew.runOne("prepareSearch", task), control: Control.allocate() };
      const parts = await crew.runAll(
        "searchThread",
        seatsFor(crew.machine, threads, config.pin).map((seat, thread) => ({ ...common, thread, seat })),
      );
      // A disturbed baseline spoils the speed-up just as much.
      conditions = jointConditions([...parts, sequential]);
      return parts;
    };
    const work = isSimulated ? crew.runOne("simulateSearch", { ...task, inSteps }) : onThreads();
    const parts = await explainingLimits("the search", supervised(crew, kernel, isSimulated ? 1 : threads, work));
    if (kernel.bridge) requireEmptied(kernel.bridge);
    await crew.runOne("checkAnswer", { problem, memory: kernel.memory, expected: reference.answer });
    return {
      // The first thread to see the end marks it. Others may be asleep.
      seconds: Math.min(...parts.map(({ seconds }) => seconds)),
      conditions,
      processed: parts.reduce((sum, { processed }) => sum + processed, 0),
      discarded: parts.reduce((sum, { discarded }) => sum + discarded, 0),
      sequential,
    };
  }

  private sequentially(
    crew: Crew,
    problem: Problem,
    { point: { config }, timeoutSeconds = PATIENCE_SECONDS.named }: PlannedPoint<BaseConfig>,
    purpose: "answer" | number,
  ): Promise<Baseline> {
    const keepsAnswer = purpose === "answer";
    const key = [purpose, timeoutSeconds, config.memoryBytes, keepsAnswer || [config.pages, config.pin]].join();
    const start = (): Promise<Baseline> => {
      const seat = seatsFor(crew.machine, 1, config.pin)[0] as Seat;
      const task = { problem, memory: crew.freshMemory(config), seat, keepsAnswer };
      return explainingLimits("the sequential search", crew.runOne("solveSequentially", task));
    };
    const run = this.runs.get(key) ?? crew.within(timeoutSeconds, "the sequential search", start);
    this.runs.set(key, run);
    return run;
  }
}

export function searchMetrics({ mode }: Point<SearchConfig>, samples: readonly SearchSample[]): SearchMetrics {
  const over = (of: (sample: SearchSample) => number) => summarize(samples.map(of));
  const timing = (of: (sample: SearchSample) => number) => (mode === "simulated" ? null : over(of));
  const processedNodes = Math.round(over(({ processed }) => processed).mean);
  const sequentialNodes = (samples[0] as SearchSample).sequential.processed;
  return {
    seconds: timing(({ seconds }) => seconds),
    sequentialSeconds: timing(({ sequential }) => sequential.seconds),
    speedUp: timing(({ seconds, sequential }) => sequential.seconds / seconds),
    processedNodes,
    processedSamples: samples.map(({ processed }) => processed),
    sequentialNodes,
    extraNodes: processedNodes - sequentialNodes,
    discardedNodes: Math.round(over(({ discarded }) => discarded).mean),
  };
}
