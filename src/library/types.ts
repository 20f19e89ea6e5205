// The package's public types. This file imports nothing, so that users need no other declarations.

type NoParams = Record<string, never>;

/** Each queue's parameters. `pqbench list` shows their meanings, ranges and defaults. */
interface QueueParams {
  globallock: { arity?: number };
  multiqueue: {
    c?: number;
    stickiness?: number;
    stick?: "pair" | "collapse" | "shared";
    buffer?: number;
    heap?: "dary" | "merging";
    arity?: number;
    insertPolicy?: "random" | "half";
    deletePolicy?: "random" | "half" | "exact";
    balance?: boolean;
  };
  lsm: NoParams;
  dlsm: NoParams;
  slsm: { k?: number };
  klsm: { k?: number };
  hunt: NoParams;
  "lazy-skiplist": NoParams;
  "lotan-shavit": NoParams;
  linden: { offset?: number };
  spraylist: { sprayHeight?: number; sprayJump?: number; sprayDescent?: number };
  capq: { insertBuffer?: number; nodeSize?: number };
  "centralized-k": { k?: number };
  "hybrid-k": { k?: number };
  smq: { stealSize?: number; stealOneIn?: number; arity?: number };
}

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
