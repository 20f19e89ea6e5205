// Parallel Dijkstra on the MultiQueue, beside the same algorithm on the authors' library. Loading is not timed.

import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { built, once } from "./case.js";
import { metricsOf, run } from "./process.js";

const GRAPHS = ["grid:n=4e6", "hyperbolic:n=2^20"];
const C = 4;
const STICKINESS = 1;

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
 * @param {import("./case.js").Settings} settings
 * @returns {import("./case.js").Case[]}
 */
export function ssspCases({ folder, dijkstra }) {
  return GRAPHS.flatMap((graph, index) => {
    const file = once(() => save(graph, join(folder, `${index}.gr`)));
    return [1, 2].map((threads) => {
      const queue = `multiqueue:c=${C}:stickiness=${STICKINESS}:stick=shared`;
      let farthest = 0;
      const ours = async () => {
        const { seconds, maxDistance } = await metricsOf([
          "sssp",
          "--graph",
          graph,
          "--queue",
          queue,
          "--threads",
          threads,
        ]);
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
    });
  });
}
