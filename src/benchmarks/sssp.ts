import { usageError } from "../errors.js";
import { type Graph, graphDigest, nodeWithId } from "../graph/graph.js";
import type { GraphRequest, LoadedGraph } from "../graph/load.js";
import type { PlannedPoint, Point } from "../plan/plan.js";
import type { SsspConfig } from "../plan/search.js";
import type { SsspMetrics } from "../result/document.js";
import type { Crew } from "../run/crew.js";
import type { Benchmark } from "../run/execute.js";
import type { Gauge } from "../run/gauge.js";
import type { Problem } from "../search/problem.js";
import { SEARCH_OVERSUBSCRIPTION, SearchRunner, type SearchSample, searchMetrics } from "../search/runner.js";

type Distances = Pick<SsspMetrics, "reached" | "maxDistance" | "distanceSum">;

interface Search {
  readonly source: number;
  readonly runner: SearchRunner;
  distances?: Distances;
}

interface Input extends LoadedGraph {
  readonly loadSeconds: number;
  readonly digest: string;

  /** By `--source`. */
  readonly searches: Map<number | undefined, Search>;
}

function requestOf({ graph, undirected, weightScale, memoryBytes }: SsspConfig): GraphRequest {
  return { graph, undirected, weightScale, memoryBytes };
}

/** Without a `source` it is the first node. */
function sourceOf(graph: Graph, { source, graph: name }: SsspConfig): number {
  const node = source === undefined ? 0 : nodeWithId(graph, source);
  if (node >= 0) return node;
  const { ids, nodeCount } = graph;
  const known =
    typeof ids === "number" ? `Its ids run from ${ids} to ${ids + nodeCount - 1}` : `Its first id is ${ids[0]}`;
  throw usageError(`--source ${source} is not a node of ${name}. ${known}.`);
}

/** Takes 64-bit distances as pairs of words. All ones means unreached. */
function describeDistances(words: Uint32Array): Distances {
  let reached = 0;
  let maxDistance = 0;
  let sum = 0n;
  // Blocks are short enough for the sums of their halves to be exact.
  for (let block = 0; block < words.length; block += 2 ** 20) {
    let lows = 0;
    let highs = 0;
    for (let at = block, end = Math.min(words.length, block + 2 ** 20); at < end; at += 2) {
      const low = words[at] as number;
      const high = words[at + 1] as number;
      if (high === 2 ** 32 - 1) continue;
      reached++;
      lows += low;
      highs += high;
      maxDistance = Math.max(maxDistance, high * 2 ** 32 + low);
    }
    sum += BigInt(lows) + (BigInt(highs) << 32n);
  }
  return { reached, maxDistance, distanceSum: String(sum) };
}

/** The fewest low bits to leave out for every final distance to have a key. */
function shiftFor(maxDistance: number): number {
  return Math.max(0, Math.ceil(Math.log2(maxDistance + 2)) - 32);
}

export class Sssp implements Benchmark<SsspConfig, SearchSample, SsspMetrics> {
  readonly oversubscription = SEARCH_OVERSUBSCRIPTION;
  private readonly inputs = new Map<string, Input>();

  async load(crew: Crew, { config }: Point<SsspConfig>): Promise<string> {
    const request = requestOf(config);
    const key = JSON.stringify(request);
    if (!this.inputs.has(key)) {
      const start = performance.now();
      const loaded = await crew.runOne("loadGraph", request);
      this.inputs.set(key, {
        ...loaded,
        loadSeconds: (performance.now() - start) / 1000,
        digest: graphDigest(loaded.graph),
        searches: new Map(),
      });
      // The worker's garbage is as large as the graph, and nothing else would make it collect.
      await crew.dismiss();
    }
    const { graph, searches, digest } = this.inputFor(config);
    if (!searches.has(config.source))
      searches.set(config.source, { source: sourceOf(graph, config), runner: new SearchRunner() });
    return digest;
  }

  async baseline(crew: Crew, planned: PlannedPoint<SsspConfig>, repetition: number): Promise<void> {
    const { config } = planned.point;
    const search = this.searchFor(config);
    const problem = this.problemFor(config);
    search.distances ??= describeDistances((await search.runner.solve(crew, problem, planned)).answer);
    await search.runner.baseline(crew, problem, planned, repetition);
  }

  measure(
    crew: Crew,
    { config }: Point<SsspConfig>,
    repetition: number,
    gauge: Gauge,
    planned: PlannedPoint<SsspConfig>,
  ): Promise<SearchSample> {
    return this.searchFor(config).runner.measure(crew, this.problemFor(config), planned, repetition, gauge);
  }

  summarize(point: Point<SsspConfig>, samples: readonly SearchSample[]): { metrics: SsspMetrics; warnings: string[] } {
    const { graph, loadSeconds, warnings } = this.inputFor(point.config);
    const distances = this.searchFor(point.config).distances as Distances;
    const shift = shiftFor(distances.maxDistance);
    const coarse = `distances exceed 32 bits, so keys leave out their last ${shift}. That can add work, but changes no distance.`;
    return {
      metrics: {
        ...searchMetrics(point, samples),
        ...distances,
        nodes: graph.nodeCount,
        arcs: graph.arcs.length / 2,
        loadSeconds,
      },
      warnings: [...warnings, ...(shift > 0 ? [coarse] : [])],
    };
  }

  private problemFor(config: SsspConfig): Problem {
    const { source, distances } = this.searchFor(config);
    const shift = shiftFor(distances?.maxDistance ?? 0);
    return { graph: this.inputFor(config).graph, source, shift, dropsStale: !config.keepStale, batch: config.batch };
  }

  private inputFor(config: SsspConfig): Input {
    return this.inputs.get(JSON.stringify(requestOf(config))) as Input;
  }

  private searchFor(config: SsspConfig): Search {
    return this.inputFor(config).searches.get(config.source) as Search;
  }
}
