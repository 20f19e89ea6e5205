import { usageError } from "../../base/errors.js";
import { generatorFor } from "../../base/seeds.js";
import { parseGenerated } from "../generator.js";
import { GraphBudget, type LoadedGraph } from "./arrays/graph.js";
import { sortArcs } from "./arrays/sort-arcs.js";
import type { ReadOptions } from "./file/read-options.js";
import { GRAPH_GENERATORS, generateGraph } from "./generators.js";
import { replaceWeights } from "./new-weights.js";
import { readGraph } from "./read.js";

/** The part of a point's configuration that says which graph it runs on. */
export interface GraphRequest extends ReadOptions {
  /** A generator with its settings, or a path. */
  readonly graph: string;
  readonly memoryBytes: number;
  readonly sortArcs?: boolean;

  /** Of random weights. */
  readonly seed?: number;
}

export async function loadGraph(request: GraphRequest): Promise<LoadedGraph> {
  const budget = new GraphBudget(request.memoryBytes);
  const loaded = generate(request.graph, budget) ?? (await readGraph(request.graph, budget, request));
  if (request.weights !== undefined) replaceWeights(loaded.graph, request.weights, request.seed ?? 1);
  if (request.sortArcs) sortArcs(loaded.graph);
  return loaded;
}

function generate(text: string, budget: GraphBudget): LoadedGraph | undefined {
  const generated = parseGenerated(text, "--graph", GRAPH_GENERATORS, 1);
  if (!generated) return undefined;
  const { generator, settings, spec } = generated;
  const objection = budget.objection(settings.n as number, generator.expectedArcs(settings));
  if (objection) throw usageError(`--graph ${spec}: ${objection}`);
  return { graph: generateGraph(generator, settings, generatorFor(spec)), warnings: [] };
}
