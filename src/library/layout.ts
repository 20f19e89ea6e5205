// How much memory each queue needs, so that its arena never runs out inside an operation.
//
// The kernel rebuilds a queue whose arena has passed a watermark. So the memory below the watermark must
// hold a freshly built full queue, with room enough that rebuilds are rare. The reserve above it must
// hold what one operation per thread, and then the deletes that empty the queue, can allocate.

import type { Settings } from "./settings.js";
import type { QueueName } from "./types.js";

/** Mirrors `MOST_CREDITS` in workloads/library.ts. */
const SLACK_PER_THREAD = 64;

/** Mirrors `INSERT_BATCH` in workloads/library.ts. */
const INSERT_BATCH = 256;

const KIB = 2 ** 10;
const MIB = 2 ** 20;

/** For a thread's seat, its handle and the free nodes in its pools. */
const THREAD_BYTES = 512 * KIB;

export interface Layout {
  readonly bytes: number;
  readonly watermark: number;

  /** The queue is also rebuilt after this many inserts. 2^32 − 1 means never. */
  readonly mostInserts: number;

  /** What the kernel's `create` sizes its heaps for. */
  readonly expectedSize: number;

  /** The queue's constructor sets instance globals, so each instance has to run it. Its handles hold no elements. */
  readonly hasInstanceState: boolean;
}

interface Needs extends Partial<Omit<Layout, "bytes" | "watermark">> {
  readonly room: number;
  readonly reserve: number;
}

/** `size` is the most elements that the queue can come to hold. */
type Model = (size: number, threads: number, param: (name: string) => number) => Needs;

/**
 * Heaps start with 12 bytes per element between them. One that doubles its way to n elements has used
 * up to 32n, and the MultiQueue's balancer can fill one in a single operation.
 */
function growingHeaps(size: number, fixedBytes: number): Needs {
  return { room: 64 * size + fixedBytes, reserve: 48 * size + fixedBytes };
}

/**
 * A block holds a power of two of entries, and a merge may need one for twice the size. So a chain of
 * merges through all levels takes up to four times that power, and a spy's copy of all levels twice.
 * Any thread may be merging. `localSize` is the most that a thread keeps, or copies, for itself.
 */
function mergeTrees(size: number, threads: number, localSize: number, entryBytes = 16): Needs {
  const bytesFor = (entries: number): number => entryBytes * 2 ** Math.ceil(Math.log2(entries));
  const local = bytesFor(Math.min(size, localSize));
  return {
    room: 8 * bytesFor(size) + 4 * local * (threads - 1),
    reserve: 4 * bytesFor(size) * (threads + 1) + 2 * local * (threads - 1),
  };
}

/**
 * A node takes 36 bytes on average. Deleted ones wait for as long as any thread is descheduled inside
 * an operation, in lists that double.
 */
function skiplist(nodes: number, threads: number): Needs {
  const room = 64 * nodes + (threads > 1 ? 64 * MIB : 0);
  return { room, reserve: room };
}

/**
 * Each insert can leave a reference in the global list, if a thread is idle, and in every thread's heap.
 * One operation may read that whole list, so it is the number of inserts that is limited.
 */
const kPriority: Model = (size, threads, param) => {
  const k = Math.max(param("k"), 1);
  const mostInserts = 3 * size + 2 ** 16;
  const references = size + mostInserts + INSERT_BATCH * (threads + 1);
  const heapSize = references + Math.min(k, references);
  return {
    room: 24 * size + (16 + 72 / k) * references + threads * 8 * heapSize + (threads + 1) * 16 * k,
    reserve: 0,
    mostInserts,
    expectedSize: Math.ceil(heapSize / 1.5),
  };
};

const MODELS: Readonly<Record<QueueName, Model>> = {
  globallock: (size) => ({ room: 12 * size, reserve: 0 }),
  multiqueue: (size, threads, param) => ({
    ...growingHeaps(size, threads * param("c") * (8 * KIB + 48 * param("buffer"))),
    hasInstanceState: true,
  }),
  smq: (size) => growingHeaps(size, 0),
  // Whole levels of 16-byte nodes.
  hunt: (size) => ({ room: 32 * size, reserve: 0 }),
  lsm: (size) => mergeTrees(size, 1, 0, 8),
  dlsm: (size, threads) => mergeTrees(size, threads, size),
  slsm: (size, threads) => mergeTrees(size, threads, 0),
  klsm: (size, threads, param) => mergeTrees(size, threads, param("k") + 1),
  "lazy-skiplist": skiplist,
  "lotan-shavit": skiplist,
  spraylist: skiplist,
  linden: (size, threads, param) => skiplist(size + param("offset"), threads),
  // Inserts alone leave every node at least half full. This is room for twice as many nodes.
  capq: (size, threads, param) => {
    const nodes = (2 * size) / Math.floor(param("nodeSize") / 2);
    const room = nodes * (264 + 8 * param("nodeSize")) + threads * 8 * param("insertBuffer") + 8 * MIB;
    return { room, reserve: room / 2 };
  },
  "centralized-k": kPriority,
  "hybrid-k": kPriority,
};

export function layoutOf({ name, threads, capacity, params }: Settings): Layout {
  const size = capacity + SLACK_PER_THREAD * threads;
  const { room, reserve, ...rest } = MODELS[name](size, threads, (parameter) => Number(params[parameter]));
  const overhead = MIB + threads * THREAD_BYTES;
  const spare = 8 * size;
  const watermark = Math.ceil(overhead + spare + room);
  const bytes = Math.ceil(watermark + reserve + overhead);
  return { bytes, watermark, mostInserts: 2 ** 32 - 1, expectedSize: size, hasInstanceState: false, ...rest };
}
