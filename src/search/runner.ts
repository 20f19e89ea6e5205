import { Failure } from "../errors.js";
import type { BaseConfig, Point } from "../plan/plan.js";
import { requireEmptied } from "../plugin/bridge.js";
import { KNAPSACK_CAPACITY, pathsCapacity } from "../plugin/capacity.js";
import type { SearchMetrics } from "../result/document.js";
import { Control } from "../run/control.js";
import type { Crew } from "../run/crew.js";
import { createGauge, type Gauge } from "../run/gauge.js";
import { kernelFor, supervised } from "../run/provision.js";
import { runSimulated } from "../run/repetition.js";
import { summarize } from "../statistics/summary.js";
import type { Problem } from "./problem.js";
import type { Work } from "./tasks.js";

export interface SearchConfig extends BaseConfig {
  readonly interleave?: "operations" | "steps";
}

export interface SearchSample extends Work {
  readonly sequential: Work;
}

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
  private reference: Promise<Work & { answer: Uint32Array }> | undefined;
  private readonly baselines = new Map<string, Work>();

  /** The sequential answer and node count. The first call computes them. */
  async solve(crew: Crew, problem: Problem, config: BaseConfig): Promise<Work & { answer: Uint32Array }> {
    this.reference ??= this.runSequentially(crew, problem, config, true);
    return this.reference;
  }

  /** Runs a repetition, and checks its answer. All queues' repetitions of one number share a sequential timing. */
  async measure(
    crew: Crew,
    problem: Problem,
    point: Point<SearchConfig>,
    repetition: number,
    gauge: Gauge,
  ): Promise<SearchSample> {
    const { config, threads } = point;
    const isSimulated = point.mode === "simulated";
    const reference = await this.solve(crew, problem, config);
    const key = `${repetition}/${config.pages}`;
    const sequential = isSimulated
      ? reference
      : (this.baselines.get(key) ?? (await this.runSequentially(crew, problem, config, false)));
    this.baselines.set(key, sequential);

    const inSteps = config.interleave === "steps";
    if (point.plugin && repetition === 0) await explainingLimits("the search", screen(crew, point));
    const capacity = "graph" in problem ? pathsCapacity(problem.graph.arcs.length / 2) : KNAPSACK_CAPACITY;
    const kernel = kernelFor(crew, { ...point, inSteps, isSimulated, isSearch: true, capacity }, config);
    const task = { problem, kernel, threads, seed: config.seed, repetition, expectedNodes: reference.processed, gauge };
    const onThreads = async (): Promise<Work[]> => {
      const common = {
        ...task,
        roots: await crew.runOne("prepareSearch", task),
        cpus: crew.machine.cpus,
        control: Control.allocate(),
      };
      return crew.runAll(
        "searchThread",
        Array.from({ length: threads }, (_, thread) => ({ ...common, thread })),
      );
    };
    const work = isSimulated ? crew.runOne("simulateSearch", { ...task, inSteps }) : onThreads();
    const parts = await explainingLimits("the search", supervised(crew, kernel, isSimulated ? 1 : threads, work));
    if (kernel.bridge) requireEmptied(kernel.bridge);
    await crew.runOne("checkAnswer", { problem, memory: kernel.memory, expected: reference.answer });
    return {
      // The first thread to see the end marks it. Others may be asleep.
      seconds: Math.min(...parts.map(({ seconds }) => seconds)),
      pinned: parts.every(({ pinned }) => pinned),
      processed: parts.reduce((sum, { processed }) => sum + processed, 0),
      discarded: parts.reduce((sum, { discarded }) => sum + discarded, 0),
      sequential,
    };
  }

  private runSequentially(crew: Crew, problem: Problem, config: BaseConfig, keepsAnswer: boolean) {
    const task = { problem, memory: crew.freshMemory(config), cpus: crew.machine.cpus, keepsAnswer };
    return explainingLimits("the sequential search", crew.runOne("solveSequentially", task));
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
