import { gzipSync } from "node:zlib";
import { idOf } from "../../src/input/graph/arrays/graph.js";
import { loadGraph } from "../../src/input/graph/load.js";
import { scratchFile } from "./files.js";

export function load(contents, { name = "graph", ...options } = {}) {
  return loadGraph({ graph: scratchFile(contents, name), memoryBytes: 2 ** 32, ...options });
}

/** The arcs as "from>to:weight" with the file's ids, sorted. */
export function arcsIn({ graph }) {
  const arcs = [];
  for (let node = 0; node < graph.nodeCount; node++) {
    for (let arc = graph.offsets[node]; arc < graph.offsets[node + 1]; arc++) {
      arcs.push(`${idOf(graph, node)}>${idOf(graph, graph.arcs[2 * arc])}:${graph.arcs[2 * arc + 1]}`);
    }
  }
  return arcs.sort();
}

export async function arcsOf(contents, options?) {
  return arcsIn(await load(contents, options));
}

/** Ways to save lines that keep blank ones as they are. */
export const SAVINGS = [
  (lines) => `${lines.join("\n")}\n`,
  (lines) => lines.join("\r\n"),
  (lines) => `\ufeff${lines.join("\r")}`,
  (lines) => Buffer.from(`\ufeff${lines.join("\r\n")}`, "utf16le"),
  (lines) => gzipSync(lines.join("\n")),
];
