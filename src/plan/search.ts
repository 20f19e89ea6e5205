// Plans for the two benchmarks that run an application.

import { existsSync } from "node:fs";
import { distinct } from "../collections.js";
import { usageError } from "../errors.js";
import { GRAPH_GENERATORS } from "../graph/generators.js";
import type { GraphRequest } from "../graph/load.js";
import { type Generator, parseGenerated } from "../input/generator.js";
import { INSTANCE_GENERATORS } from "../knapsack/load.js";
import type { SearchConfig } from "../search/runner.js";
import { LIMITS } from "./limits.js";
import { choicesOption, countsOption, flagOf, listOption, type Options } from "./options.js";
import { baseAxes, type MachineDefaults, type Plan, planPoints } from "./plan.js";
import { interleavingAxes } from "./stress.js";
import { crossProduct, parseChoice, parseReal } from "./values.js";

const DEFAULT_GRAPH = "grid:n=250000";
const DEFAULT_INSTANCE = "weakly-correlated";

export interface SsspConfig extends SearchConfig, GraphRequest {
  /** An id as in the file. Without one it is the first node. */
  readonly source?: number;
  readonly keepStale: boolean;
  readonly batch: number;
}

export interface KnapsackConfig extends SearchConfig {
  /** A generator with its settings, or a path. */
  readonly instance: string;
}

function searchAxes(options: Options, machine: MachineDefaults) {
  return { ...interleavingAxes(options), ...baseAxes(options, machine, options.simulate ? 1 : 5) };
}

/** A path as it is, or a generator with all its settings. Its seed is the run's unless it has its own. */
function inputOf(text: string, name: string, generators: Readonly<Record<string, Generator>>, seed: number): string {
  if (text === "" || text === "-")
    throw usageError(`${flagOf(name)} takes a file or one of ${Object.keys(generators).join(", ")}`);
  // Settings after a colon show that a generator was meant, so a slip in its name gets a hint.
  const [, typed] = /^([\w-]+):[\w-]+=/.exec(text) ?? [];
  if (typed) parseChoice(typed, `a generator for ${flagOf(name)}`, Object.keys(generators));
  return parseGenerated(text, flagOf(name), generators, seed)?.spec ?? text;
}

/** The files and generators of `--graph` or `--instance`. Commas part them, except in the name of a file that exists. */
export function inputsOption(options: Options, name: string): string[] | undefined {
  const given = options[name];
  if (given === undefined) return undefined;
  return distinct(
    [given]
      .flat()
      .map(String)
      .flatMap((text) => (existsSync(text) ? text : text.split(","))),
  );
}

export function planSssp(options: Options, machine: MachineDefaults): Plan<SsspConfig> {
  const graphs = inputsOption(options, "graph") ?? [DEFAULT_GRAPH];
  const source = countsOption(options, "source", 0, Number.MAX_SAFE_INTEGER);
  const weightScale = listOption(options, "weightScale", (item, what) => parseReal(item, what, 1e-12, 1e12));
  if (
    (weightScale || options.undirected) &&
    graphs.some((graph) => parseGenerated(graph, "--graph", GRAPH_GENERATORS, 1))
  ) {
    throw usageError(
      "--undirected and --weight-scale are for files. Generated graphs are undirected and have whole weights.",
    );
  }
  const configs = crossProduct<SsspConfig>({
    graph: graphs,
    ...(options.undirected && { undirected: [true] }),
    ...(weightScale && { weightScale }),
    ...(source && { source }),
    batch: countsOption(options, "batch", 1, LIMITS.batch) ?? [1],
    keepStale: choicesOption(options, "keepStale", ["true", "false"])?.map((choice) => choice === "true") ?? [false],
    ...searchAxes(options, machine),
  }).map((config) => ({ ...config, graph: inputOf(config.graph, "graph", GRAPH_GENERATORS, config.seed) }));
  return planPoints("sssp", options, machine, configs, () => undefined);
}

export function planKnapsack(options: Options, machine: MachineDefaults): Plan<KnapsackConfig> {
  const instance = inputsOption(options, "instance") ?? [DEFAULT_INSTANCE];
  const configs = crossProduct<KnapsackConfig>({ instance, ...searchAxes(options, machine) }).map((config) => ({
    ...config,
    instance: inputOf(config.instance, "instance", INSTANCE_GENERATORS, config.seed),
  }));
  return planPoints("knapsack", options, machine, configs, () => undefined);
}
