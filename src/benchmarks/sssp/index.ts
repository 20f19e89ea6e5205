import { crossProduct } from "../../base/combinations.js";
import { usageError } from "../../base/errors.js";
import { LIMITS } from "../../base/limits.js";
import { choices, counts, list, single, toggle, under } from "../../base/options.js";
import { parseChoice, parseReal } from "../../base/quantities.js";
import { printable } from "../../base/quoting.js";
import { queueOptions } from "../../engine/sources/choices.js";
import { parseGenerated } from "../../input/generator.js";
import { GRAPH_GENERATORS } from "../../input/graph/generators.js";
import { parseWeights } from "../../input/graph/new-weights.js";
import { FORMAT_NAMES } from "../../input/graph/read.js";
import { parseColumns } from "../../input/graph/table/columns.js";
import { formatCount } from "../../results/tables/format.js";
import { pointBenchmark } from "../shared/execution.js";
import { planPoints } from "../shared/plan.js";
import { SearchMeasurer } from "../shared/search/measurer.js";
import { inputsOption, SEARCH_OPTIONS, searchAxes, spelledOut } from "../shared/search/plan.js";
import { searchSchema, searchView } from "../shared/search/view.js";
import type { MetricsOf, Shapes } from "../shared/view.js";
import { GRAPH_SETTINGS, SHORTEST_PATHS, type SsspConfig } from "./application.js";
import { parseSource } from "./source.js";

const schema = (shapes: Shapes) => {
  const { z, count } = shapes;
  return searchSchema(shapes).extend({
    reached: count,
    maxDistance: count,
    distanceSum: z.string(),
    nodes: count.optional(),
    arcs: count.optional(),
    weightScale: z.number().optional(),
    source: z.union([z.number(), z.string()]).optional(),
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
        "a graph file in any usual format, or grid, hyperbolic, erdos-renyi (default: a small grid)",
        GRAPH_GENERATORS,
      ),
      source: list(
        "<id>",
        "the node to start from, as the file calls it, or auto for one of the largest component (default: the first)",
        parseSource,
      ),
      format: single(
        "<name>",
        `how to read the file, if its contents leave a doubt: ${FORMAT_NAMES.join(", ")}`,
        (text, flag) => parseChoice(text, flag, FORMAT_NAMES),
      ),
      columns: single(
        "<from,to,weight>",
        "a table's columns, by name or by number from 1; the weight may be left out",
        parseColumns,
      ),
      undirected: toggle("mirror every arc of the file"),
      directed: toggle("mirror no arc, whatever the file says"),
      weights: list("<kind>", "replace the weights: unit, or random:LOW..HIGH", parseWeights),
      weightScale: list(
        "<x>",
        "multiply the file's weights by this, and round them (default: what keeps their decimals)",
        (text, flag) => parseReal(text, flag, 1e-12, 1e12),
      ),
      sortArcs: toggle("put each node's arcs in the order of their targets, before the search is timed"),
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
    ({ nodes, arcs, reached, maxDistance, distanceSum, source }) =>
      `${formatCount(nodes)} nodes, ${formatCount(arcs)} arcs; ` +
      `${source === undefined ? "" : `from node ${printable(String(source))} `}reached ${formatCount(reached)}, ` +
      `farthest ${formatCount(maxDistance)}, sum of distances ${distanceSum}`,
    { title: "reached", cell: ({ metrics }) => formatCount(metrics.reached) },
  ),
  inputSettings: GRAPH_SETTINGS,
  measurer: () => new SearchMeasurer(SHORTEST_PATHS),

  async plan(values, machine) {
    const { graph = ["grid:n=250000"], undirected, directed, format, columns, weights, weightScale } = values;
    const isForFiles = weightScale || undirected || directed || format || columns;
    if (isForFiles && graph.some((each) => parseGenerated(each, "--graph", GRAPH_GENERATORS, 1))) {
      throw usageError(
        "--format, --columns, --directed, --undirected and --weight-scale are for files. Generated graphs are undirected and have whole weights.",
      );
    }
    if (directed && undirected) throw usageError("--directed and --undirected contradict each other. Give one.");
    if (weights && weightScale)
      throw usageError("--weights replaces the weights that --weight-scale would scale. Give one.");
    const configs = crossProduct<SsspConfig>({
      graph,
      format: [format],
      columns: [columns],
      undirected: [undirected],
      directed: [directed],
      weights: weights ?? [undefined],
      weightScale: weightScale ?? [undefined],
      sortArcs: [values.sortArcs],
      source: values.source ?? [undefined],
      batch: values.batch ?? [1],
      keepStale: values.keepStale?.map((choice) => choice === "true") ?? [false],
      ...searchAxes(values, machine),
    }).map((config) => ({ ...config, graph: spelledOut(config.graph, "--graph", GRAPH_GENERATORS, config.seed) }));
    return planPoints("sssp", values, machine, configs);
  },
});
