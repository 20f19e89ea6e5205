import type { Graph } from "./graph.js";

/** Puts each node's arcs in the order of their targets, and parallel ones in that of their weights. */
export function sortArcs({ nodeCount, offsets, arcs }: Graph): void {
  // An arc is sorted as one little-endian number, so its target has to be the second word meanwhile.
  const numbers = new BigUint64Array(arcs.buffer, arcs.byteOffset, arcs.length / 2);
  swapWords(arcs);
  for (let node = 0; node < nodeCount; node++) numbers.subarray(offsets[node], offsets[node + 1]).sort();
  swapWords(arcs);
}

function swapWords(arcs: Uint32Array): void {
  for (let at = 0; at < arcs.length; at += 2) {
    const first = arcs[at] as number;
    arcs[at] = arcs[at + 1] as number;
    arcs[at + 1] = first;
  }
}
