// How much memory a queue needs in the library, so that its arena never runs out inside an operation.
//
// The kernel rebuilds a queue whose arena has passed a watermark. So the memory below the watermark must
// hold a freshly built full queue, with room enough that rebuilds are rare. The reserve above it must
// hold what one operation per thread, and then the deletes that empty the queue, can allocate.

import { INSERT_BATCH } from "../base/protocol.js";
import type { Needs, Params } from "./types.js";

export const KIB = 2 ** 10;
export const MIB = 2 ** 20;

/**
 * Heaps start with 12 bytes per element between them. One that doubles its way to n elements has used
 * up to 32n, and the MultiQueue's balancer can fill one in a single operation.
 */
export function growingHeaps(size: number, fixedBytes: number): Needs {
  return { room: 64 * size + fixedBytes, reserve: 48 * size + fixedBytes };
}

/**
 * A block holds a power of two of entries, and a merge may need one for twice the size. So a chain of
 * merges through all levels takes up to four times that power, and a spy's copy of all levels twice.
 * Any thread may be merging. `localSize` is the most that a thread keeps, or copies, for itself.
 */
export function mergeTrees(size: number, threads: number, localSize: number, entryBytes = 16): Needs {
  const bytesFor = (entries: number): number => entryBytes * 2 ** Math.ceil(Math.log2(entries));
  const local = bytesFor(Math.min(size, localSize));
  return {
    room: 8 * bytesFor(size) + 4 * local * (threads - 1),
    reserve: 4 * bytesFor(size) * (threads + 1) + 2 * local * (threads - 1),
  };
}

/**
 * A node takes 36 bytes on average. Deleted ones wait for as long as any thread is descheduled inside
 * an operation, in lists that double. A thread's six pools keep up to two pages each.
 */
export function skiplist(nodes: number, threads: number): Needs {
  const room = 64 * nodes + threads * 2 ** 16 + (threads > 1 ? 64 * MIB : 0);
  return { room, reserve: room };
}

/**
 * Each insert can leave a reference in the global list, if a thread is idle, and in every thread's heap.
 * One operation may read that whole list, so it is the number of inserts that is limited.
 */
export function kPriority(size: number, threads: number, params: Params): Needs {
  const k = Math.max(Number(params.k), 1);
  const mostInserts = 3 * size + 2 ** 16;
  const references = size + mostInserts + INSERT_BATCH * (threads + 1);
  const heapSize = references + Math.min(k, references);
  return {
    room: 24 * size + (16 + 72 / k) * references + threads * 8 * heapSize + (threads + 1) * 16 * k,
    reserve: 0,
    mostInserts,
    expectedSize: Math.ceil(heapSize / 1.5),
  };
}

/** A list has up to two chunks of 512 bytes that are not full, and a thread's pool up to 32 that are free. */
export function bucketQueues(size: number, threads: number, { c, buckets, pushBatch, popBatch }: Params): Needs {
  const lists = threads * Number(c) * (Number(buckets) + 32);
  const perThread = 48 * 512 + 8 * (Number(pushBatch) + Number(popBatch));
  const slack = KIB * Math.min(lists, size) + threads * perThread;
  return { room: 16 * size + 16 * lists + slack, reserve: slack };
}

/** Each element may have a bucket, and so a chunk, to itself. A bucket has up to 160 bytes in tables that double. */
export function chunkedBuckets(size: number, threads: number, { chunk }: Params): Needs {
  const chunkBytes = 8 + 8 * Number(chunk);
  const perThread = 48 * chunkBytes + 8 * KIB;
  return { room: (chunkBytes + 176) * size + threads * perThread, reserve: 160 * size + threads * perThread };
}

/** Each element may have a block of 128 bytes to itself. Deletes can move them all to other threads' tries. */
export function burstTries(size: number, threads: number): Needs {
  const fixed = threads * 64 * KIB;
  return { room: 160 * size + fixed, reserve: 160 * size + fixed };
}
