import { crossProduct } from "../../base/combinations.js";
import { under } from "../../base/options.js";
import { queueOptions } from "../../engine/sources/choices.js";
import { portable } from "../../engine/workers/portable.js";
import type { Instance } from "../../input/knapsack/instance.js";
import { INSTANCE_GENERATORS, loadInstance } from "../../input/knapsack/load.js";
import { digestOf } from "../../input/tables.js";
import { formatCount } from "../../results/tables/format.js";
import { pointBenchmark } from "../shared/execution.js";
import type { BaseConfig } from "../shared/options.js";
import { planPoints } from "../shared/plan.js";
import { type Application, SearchMeasurer } from "../shared/search/measurer.js";
import { inputsOption, SEARCH_OPTIONS, searchAxes, spelledOut } from "../shared/search/plan.js";
import { searchSchema, searchView } from "../shared/search/view.js";
import type { MetricsOf, Shapes } from "../shared/view.js";

interface KnapsackConfig extends BaseConfig {
  /** A generator with its settings, or a path. */
  readonly instance: string;
}

const LOAD = portable(import.meta.url, loadInstance);

const BRANCH_AND_BOUND: Application<KnapsackConfig, Instance & { readonly digest: string }> = {
  requestOf: ({ instance }) => ({ instance }),

  async load(crew, config) {
    const instance = await crew.runOne(LOAD, config.instance);
    const { itemCount, capacity, profits, weights } = instance;
    return { ...instance, digest: digestOf([Uint32Array.of(itemCount, capacity), profits, weights]) };
  },

  problemOf: ({ profits, weights, capacity }) => ({
    tables: [profits, weights],
    answer: { entries: 1, words: 1, blank: 0 },
    solve: ["branchAndBound", profits.length - 1, capacity],
    join: ["joinKnapsack", profits.length - 1, capacity],
  }),
  capacityFor: () => 2 ** 24,
  explain: (_, { found, expected }) => `the search found a profit of ${found}, but the optimum is ${expected}`,
  describe: ({ itemCount }, [optimum]) => ({ metrics: { optimum, items: itemCount }, warnings: [] }),
};

const schema = (shapes: Shapes) =>
  searchSchema(shapes).extend({ optimum: shapes.z.number(), items: shapes.count.optional() });

export const knapsack = pointBenchmark({
  name: "knapsack",
  summary: "run best-first branch and bound on a knapsack instance",
  options: {
    ...queueOptions(),
    ...under("Instance:", {
      instance: inputsOption(
        "instance",
        "a kplib file, or uncorrelated, weakly-correlated, strongly-correlated (default: weakly-correlated)",
        INSTANCE_GENERATORS,
      ),
    }),
    ...SEARCH_OPTIONS,
  },
  examples: [
    "knapsack --instance s000.kp --queue multiqueue,klsm",
    "knapsack --instance strongly-correlated:n=50 --simulate --threads 64",
  ],
  view: searchView<MetricsOf<typeof schema>>(
    "Knapsack",
    schema,
    ({ items, optimum }) => `${formatCount(items)} items; optimum ${formatCount(optimum)}`,
    {
      title: "optimum",
      cell: ({ metrics }) => formatCount(metrics.optimum),
    },
  ),
  inputSettings: ["instance"],
  measurer: () => new SearchMeasurer(BRANCH_AND_BOUND),

  plan(values, machine) {
    const axes = { instance: values.instance ?? ["weakly-correlated"], ...searchAxes(values, machine) };
    const configs = crossProduct<KnapsackConfig>(axes).map((config) => ({
      ...config,
      instance: spelledOut(config.instance, "--instance", INSTANCE_GENERATORS, config.seed),
    }));
    return planPoints("knapsack", values, machine, configs);
  },
});
