// The package's public types. They rest on the catalog's alone, so that users need no other declarations.

import type { PRIORITY_QUEUES } from "../catalog/priority-queues.js";

type Entry = (typeof PRIORITY_QUEUES)[number];
type ValueOf<One> = One extends { choices: readonly (infer Choice)[] }
  ? Choice
  : One extends { type: "flag" }
    ? boolean
    : number;
type ParamsOf<One extends { name: string }> = [One] extends [never]
  ? Record<string, never>
  : { [Each in One as Each["name"]]?: ValueOf<Each> };

/** Each queue's parameters. `pqbench list` shows their meanings, ranges and defaults. */
type QueueParams = { [Each in Entry as Each["name"]]: ParamsOf<Each["parameters"][number]> };

export type QueueName = keyof QueueParams;

export interface QueueOptions<Name extends QueueName = QueueName> {
  /** How many handles may be attached at a time, 1 to 1024. Thread ids count from 0. */
  readonly threads: number;

  /** This many elements always fit. Up to 64 more may, for each thread beyond the first. */
  readonly capacity: number;
  readonly params?: Readonly<QueueParams[Name]>;
}

/** A queue. Send it whole to other threads, by `postMessage`, as `workerData` or in a piscina task. */
export interface SharedQueue {
  readonly name: QueueName;
  readonly threads: number;
  readonly capacity: number;
}

/**
 * One thread's access to a queue. Keys and values are integers from 0 to 2^32 − 1. Smaller keys go first,
 * and equal keys in no guaranteed order.
 */
export interface QueueHandle {
  /** Throws a `RangeError`, and changes nothing, if the queue is full. */
  insert(key: number, value: number): void;

  /**
   * Writes key and value to `out[0]` and `out[1]`. False when nothing was found, which while other
   * threads use the queue does not mean that it is empty.
   */
  deleteMin(out: Uint32Array): boolean;
}

/** What `attachQueue` returns. */
export interface AttachedQueue extends QueueHandle {
  /**
   * Deletes elements and calls `visit`, which may insert more, with each. Blocks until all work is
   * done: the queue is empty and no thread is inside `visit`. Insert the first elements beforehand.
   */
  drain(visit: (key: number, value: number) => void): void;

  /** Ends this handle, and frees its thread id for any thread to attach. No element is lost. */
  detach(): void;
}
