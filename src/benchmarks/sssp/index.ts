import { crossProduct } from "../../base/combinations.js";
import { usageError } from "../../base/errors.js";
import { LIMITS } from "../../base/limits.js";
import { choices, counts, list, toggle, under } from "../../base/options.js";
import { parseReal } from "../../base/quantities.js";
import { queueOptions } from "../../engine/sources/choices.js";
import { parseGenerated } from "../../input/generator.js";
import { GRAPH_GENERATORS } from "../../input/graph/generators.js";
import { formatCount } from "../../results/tables/format.js";
import { pointBenchmark } from "../shared/execution.js";
import { planPoints } from "../shared/plan.js";
import { SearchMeasurer } from "../shared/search/measurer.js";
import { inputsOption, SEARCH_OPTIONS, searchAxes, spelledOut } from "../shared/search/plan.js";
import { searchSchema, searchView } from "../shared/search/view.js";
import type { MetricsOf, Shapes } from "../shared/view.js";
import { SHORTEST_PATHS, type SsspConfig } from "./application.js";

const schema = (shapes: Shapes) => {
  const { z, count } = shapes;
  return searchSchema(shapes).extend({
    reached: count,
    maxDistance: count,
    distanceSum: z.string(),
    nodes: count.optional(),
    arcs: count.optional(),
  });
};

export const sssp = pointBenchmark({
  name: "sssp",
  summary: "run parallel Dijkstra on a graph, beside the sequential one",
  options: {
    ...queueOptions(),
    ...under("Graph:", {
      graph: inputsOption(
        "graph",
        "a DIMACS, Matrix Market or edge list file, or grid, hyperbolic, erdos-renyi (default: a small grid)",
        GRAPH_GENERATORS,
      ),
      source: counts(
        "the node to start from, as the file calls it (default: the lowest)",
        0,
        Number.MAX_SAFE_INTEGER,
        "<id>",
      ),
      undirected: toggle("mirror every arc of the file"),
      weightScale: list("<x>", "multiply the file's weights by this, and round them", (text, flag) =>
        parseReal(text, flag, 1e-12, 1e12),
      ),
      keepStale: choices("[bool]", "stop the LSM and k-priority queues from dropping outdated elements", [
        "true",
        "false",
      ]),
      batch: counts(
        "nodes that a thread deletes at a time, to overlap their cache misses (default: 1)",
        1,
        LIMITS.batch,
      ),
    }),
    ...SEARCH_OPTIONS,
  },
  examples: [
    "sssp --graph roads.gr.gz --source 1 --queue multiqueue,klsm --threads 1,2",
    "sssp --graph hyperbolic:n=2^20 --simulate --threads 64",
    "sssp --graph erdos-renyi --queue klsm --k 0,256,4096 --keep-stale false,true",
  ],
  view: searchView<MetricsOf<typeof schema>>(
    "Shortest paths",
    schema,
    ({ nodes, arcs, reached, maxDistance, distanceSum }) =>
      `${formatCount(nodes)} nodes, ${formatCount(arcs)} arcs; reached ${formatCount(reached)}, ` +
      `farthest ${formatCount(maxDistance)}, sum of distances ${distanceSum}`,
    { title: "reached", cell: ({ metrics }) => formatCount(metrics.reached) },
  ),
  inputSettings: ["graph", "undirected", "weightScale"],
  measurer: () => new SearchMeasurer(SHORTEST_PATHS),

  async plan(values, machine) {
    const { graph = ["grid:n=250000"], undirected, weightScale } = values;
    if ((weightScale || undirected) && graph.some((each) => parseGenerated(each, "--graph", GRAPH_GENERATORS, 1))) {
      throw usageError(
        "--undirected and --weight-scale are for files. Generated graphs are undirected and have whole weights.",
      );
    }
    const configs = crossProduct<SsspConfig>({
      graph,
      undirected: [undirected],
      weightScale: weightScale ?? [undefined],
      source: values.source ?? [undefined],
      batch: values.batch ?? [1],
      keepStale: values.keepStale?.map((choice) => choice === "true") ?? [false],
      ...searchAxes(values, machine),
    }).map((config) => ({ ...config, graph: spelledOut(config.graph, "--graph", GRAPH_GENERATORS, config.seed) }));
    return planPoints("sssp", values, machine, configs);
  },
});
