// Parallel Dijkstra on the MultiQueue beside the same on the authors' library, and our fastest beside Δ-stepping. Loading is not timed.

import { writeFileSync } from "node:fs";
import { join } from "node:path";
import jStat from "jstat";
import { built, once } from "./case.js";
import { HUGE_PAGES, metricsOf, pqbench, run } from "./process.js";
import { onBothEngines } from "./queues.js";

const GRAPHS = ["grid:n=4e6", "hyperbolic:n=2^20"];
const C = 4;
const STICKINESS = 1;

/** Both sides try buckets of 2 to these powers. */
const DELTAS = [10, 11, 12, 13, 14, 16, 18, 20, 22, 24, 26];
const BUCKETED = "obim:adapt=off";
const BATCHED = ["--batch", 32];

/** The peer sorts each node's arcs as it loads a graph. */
const SORTED = [...BATCHED, "--sort-arcs"];

/**
 * Writes a generated graph in DIMACS format.
 *
 * @param {string} spec
 * @param {string} path
 */
async function save(spec, path) {
  /** @type {typeof import("../../src/input/graph/load.js")} */
  const { loadGraph } = await built("input/graph/load");
  /** @type {typeof import("../../src/base/number-writer.js")} */
  const { NumberWriter } = await built("base/number-writer");
  const { nodeCount, offsets, arcs } = (await loadGraph({ graph: spec, memoryBytes: 2 ** 32 })).graph;
  const [a = 0, space = 0, newline = 0] = Buffer.from("a \n");
  writeFileSync(path, "");
  const writer = new NumberWriter(path);
  writer.prepend(`p sp ${nodeCount} ${arcs.length / 2}\n`);
  for (let node = 0; node < nodeCount; node++) {
    for (let arc = Number(offsets[node]); arc < Number(offsets[node + 1]); arc++) {
      writer.byte(a);
      writer.byte(space);
      writer.number(node + 1, space);
      writer.number(Number(arcs[2 * arc]) + 1, space);
      writer.number(Number(arcs[2 * arc + 1]), newline);
    }
  }
  writer.close();
  return path;
}

/**
 * @param {string} graph
 * @param {string} queue
 * @param {number} threads
 * @param {(string | number)[]} options
 */
function search(graph, queue, threads, ...options) {
  return metricsOf(["sssp", "--graph", graph, "--queue", queue, "--threads", threads, ...options]);
}

/**
 * @param {string} graph
 * @param {() => Promise<string>} file
 * @param {number} threads
 * @param {string | undefined} dijkstra
 * @returns {import("./case.js").Case}
 */
function againstDijkstra(graph, file, threads, dijkstra) {
  let farthest = 0;
  const ours = async () => {
    const { seconds, maxDistance } = await search(
      graph,
      `multiqueue:c=${C}:stickiness=${STICKINESS}:stick=shared`,
      threads,
    );
    farthest = maxDistance;
    return Number(seconds?.mean);
  };
  const name = `sssp, ${graph}, threads ${threads}`;
  if (!dijkstra) return { name, unit: "s", ours };
  const theirs = async () => {
    const { output } = await run(dijkstra, ["-j", threads, "-c", C, "-k", STICKINESS, await file()]);
    /** @param {string} key */
    const field = (key) => Number(new RegExp(`"${key}":(\\d+)`).exec(output)?.[1]);
    if (field("longest_distance") !== farthest) throw new Error("the peer's longest distance differs from ours");
    return field("time_ns") / 1e9;
  };
  return { name, unit: "s", peer: "dijkstra", ours, theirs };
}

/**
 * The best of `DELTAS`, by the median of three runs.
 *
 * @param {string} side
 * @param {(delta: number) => Promise<number[]>} threeTimes
 */
function bestDelta(side, threeTimes) {
  return once(async () => {
    const seconds = [];
    for (const delta of DELTAS) seconds.push(jStat.median(await threeTimes(delta)));
    const best = Number(DELTAS[seconds.indexOf(Math.min(...seconds))]);
    console.error(`${side}: Δ = 2^${best}`);
    return best;
  });
}

/**
 * @param {string} graph
 * @param {() => Promise<string>} file In the peer's own format.
 * @param {number} threads
 * @param {string} gapbs
 * @returns {import("./case.js").Case}
 */
function againstStepping(graph, file, threads, gapbs) {
  const name = `sssp, ${graph}, threads ${threads}, against gapbs`;
  const env = { ...HUGE_PAGES, OMP_NUM_THREADS: threads, OMP_PROC_BIND: "true" };
  let reached = 0;

  /** @type {(delta: number, trials: number) => Promise<number[]>} */
  const step = async (delta, trials) => {
    const args = ["-f", await file(), "-r", 0, "-d", 2 ** delta, "-n", trials, "-a"];
    const { output } = await run(join(gapbs, "sssp"), args, { env });
    if (reached && !output.includes(`reaches ${reached} nodes`))
      throw new Error("the peer reaches other nodes than we do");
    return [...output.matchAll(/^Trial Time:\s*([\d.]+)/gm)].map((match) => Number(match[1]));
  };
  const theirDelta = bestDelta(`${name}, theirs`, (delta) => step(delta, 3));
  const ourDelta = bestDelta(`${name}, ours`, async (delta) => {
    const options = ["--queue", `${BUCKETED}:delta=${delta}:engine=native`, "--threads", threads, ...SORTED];
    const { output } = await pqbench(["sssp", "--graph", graph, ...options, "--reps", 3, "--json"]);
    return JSON.parse(output).results[0].metrics.seconds.samples;
  });

  /** @type {(queue: string, options: (string | number)[]) => () => Promise<number>} */
  const timed = (queue, options) => async () => {
    const metrics = await search(graph, `${queue}:delta=${await ourDelta()}`, threads, ...options);
    reached = metrics.reached;
    return Number(metrics.seconds?.mean);
  };
  return {
    name,
    unit: "s",
    peer: "gapbs",
    ours: {
      ...onBothEngines(BUCKETED, (queue) => timed(queue, SORTED)),
      "native, unsorted": timed(`${BUCKETED}:engine=native`, BATCHED),
    },
    theirs: async () => Number((await step(await theirDelta(), 1))[0]),
  };
}

/**
 * @param {import("./case.js").Settings} settings
 * @returns {import("./case.js").Case[]}
 */
export function ssspCases({ folder, dijkstra, gapbs }) {
  return GRAPHS.flatMap((graph, index) => {
    const file = once(() => save(graph, join(folder, `${index}.gr`)));
    const converted = once(async () => {
      const path = join(folder, `${index}.wsg`);
      await run(join(String(gapbs), "converter"), ["-f", await file(), "-w", "-b", path]);
      return path;
    });
    return [1, 2].flatMap((threads) => [
      againstDijkstra(graph, file, threads, dijkstra),
      ...(gapbs ? [againstStepping(graph, converted, threads, gapbs)] : []),
    ]);
  });
}
