import { LIMITS } from "../../base/limits.js";
import { digestOf } from "../tables.js";

/** A directed graph as adjacency arrays in shared memory, so it survives postMessage without a copy. */
export interface Graph {
  readonly nodeCount: number;

  /** Node i has the arcs from offsets[i] up to offsets[i + 1]. */
  readonly offsets: Uint32Array;

  /** For each arc, its target and then its weight. */
  readonly arcs: Uint32Array;

  /** What the input calls the nodes: each one's id, or the first of consecutive ids. */
  readonly ids: Float64Array | number;
}

/** The node with this id, or −1. */
export function nodeWithId({ ids, nodeCount }: Graph, id: number): number {
  if (typeof ids !== "number") return ids.indexOf(id);
  return id >= ids && id < ids + nodeCount ? id - ids : -1;
}

/** Ids are part of it, since they say which node `--source` means. */
export function graphDigest({ ids, offsets, arcs }: Graph): string {
  const list = typeof ids === "number" ? Float64Array.of(ids) : ids;
  const isConsecutive = list.every((id, node) => id === (list[0] as number) + node);
  return digestOf([isConsecutive ? list.subarray(0, 1) : list, offsets, arcs]);
}

/** What a graph may take of the run's memory: 12 bytes a node and 8 an arc. */
export class GraphBudget {
  private readonly bytes: number;

  constructor(private readonly memoryBytes: number) {
    this.bytes = memoryBytes * LIMITS.graphShare;
  }

  /** Why a graph of this size cannot run, if it cannot. */
  objection(nodes: number, arcs: number): string | undefined {
    if (12 * nodes + 8 * arcs <= this.bytes) return undefined;
    const size = `${nodes > 0 ? `${Math.round(nodes)} nodes and ` : ""}${Math.round(arcs)} arcs`;
    return `${size} do not fit in ${Math.round(this.memoryBytes / 2 ** 20)}MiB of memory. --memory goes up to 4GiB.`;
  }
}
