import { digestOf } from "../input/digest.js";
import type { Instance } from "../knapsack/instance.js";
import type { PlannedPoint, Point } from "../plan/plan.js";
import type { KnapsackConfig } from "../plan/search.js";
import type { KnapsackMetrics } from "../result/document.js";
import type { Crew } from "../run/crew.js";
import type { Benchmark } from "../run/execute.js";
import type { Gauge } from "../run/gauge.js";
import { SEARCH_OVERSUBSCRIPTION, SearchRunner, type SearchSample, searchMetrics } from "../search/runner.js";

interface Input {
  readonly instance: Instance;
  readonly runner: SearchRunner;
}

type Sample = SearchSample & { readonly optimum: number };

export class Knapsack implements Benchmark<KnapsackConfig, Sample, KnapsackMetrics> {
  readonly oversubscription = SEARCH_OVERSUBSCRIPTION;
  private readonly inputs = new Map<string, Input>();

  async load(crew: Crew, { config }: Point<KnapsackConfig>): Promise<string> {
    const input = this.inputs.get(config.instance) ?? {
      instance: await crew.runOne("loadInstance", config.instance),
      runner: new SearchRunner(),
    };
    this.inputs.set(config.instance, input);
    const { itemCount, capacity, profits, weights } = input.instance;
    return digestOf([Uint32Array.of(itemCount, capacity), profits, weights]);
  }

  async baseline(crew: Crew, planned: PlannedPoint<KnapsackConfig>, repetition: number): Promise<void> {
    const { instance, runner } = this.inputs.get(planned.point.config.instance) as Input;
    await runner.baseline(crew, { instance }, planned, repetition);
  }

  async measure(
    crew: Crew,
    point: Point<KnapsackConfig>,
    repetition: number,
    gauge: Gauge,
    planned: PlannedPoint<KnapsackConfig>,
  ): Promise<Sample> {
    const { instance, runner } = this.inputs.get(point.config.instance) as Input;
    const { answer } = await runner.solve(crew, { instance }, planned);
    return { ...(await runner.measure(crew, { instance }, planned, repetition, gauge)), optimum: answer[0] as number };
  }

  summarize(
    point: Point<KnapsackConfig>,
    samples: readonly Sample[],
  ): { metrics: KnapsackMetrics; warnings: string[] } {
    const { instance } = this.inputs.get(point.config.instance) as Input;
    const { optimum } = samples[0] as Sample;
    return { metrics: { ...searchMetrics(point, samples), optimum, items: instance.itemCount }, warnings: [] };
  }
}
