import { usageError } from "../../base/errors.js";
import { generatorFor } from "../../base/seeds.js";
import { parseGenerated } from "../generator.js";
import { GRAPH_GENERATORS, generateGraph } from "./generators.js";
import { type Graph, GraphBudget } from "./graph.js";
import { readGraph } from "./read.js";

/** The part of a point's configuration that says which graph it runs on. */
export interface GraphRequest {
  /** A generator with its settings, or a path. */
  readonly graph: string;
  readonly undirected?: boolean;
  readonly weightScale?: number;
  readonly memoryBytes: number;
}

export interface LoadedGraph {
  readonly graph: Graph;
  readonly warnings: readonly string[];
}

export async function loadGraph({
  graph,
  undirected = false,
  weightScale,
  memoryBytes,
}: GraphRequest): Promise<LoadedGraph> {
  const budget = new GraphBudget(memoryBytes);
  const generated = parseGenerated(graph, "--graph", GRAPH_GENERATORS, 1);
  if (!generated) return readGraph(graph, { budget, undirected, weightScale });
  const { generator, settings, spec } = generated;
  const objection = budget.objection(settings.n as number, generator.expectedArcs(settings));
  if (objection) throw usageError(`--graph ${spec}: ${objection}`);
  return { graph: generateGraph(generator, settings, generatorFor(spec)), warnings: [] };
}
