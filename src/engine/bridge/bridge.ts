// The host's side of queues/bridge.ts: it passes a workload's operations on to a queue outside the module.

import { Failure } from "../../base/errors.js";
import { generatorFor } from "../../base/seeds.js";
import type { Params } from "../../catalog/types.js";
import type { PluginFile } from "../plugins/plugin.js";
import type { Kernel } from "../wasm/instance.js";
import { VITALS, Vitals } from "../workers/vitals.js";
import { builtInQueue, type FarHandle, type FarQueue, scriptQueue } from "./far-queue.js";
import { type NativePlugin, nativeQueue } from "./native-queue.js";

/** How often in a row `deleteMin` may fail on elements that must be there, before they count as lost. */
const TRIES = { least: 4096, perThread: 64 };

/** A search has no ledger, so it looks for a surplus of deletes this often. */
const DELETES_PER_AUDIT = 4096;

/** It survives postMessage. */
export interface Bridge {
  readonly far: { readonly script: PluginFile } | { readonly native: NativePlugin } | { readonly builtIn: Kernel };
  readonly capacity: number;
  readonly vitals: SharedArrayBuffer;
  readonly isSearch: boolean;

  /** All threads are virtual, and the run has to be repeatable. */
  readonly isSimulated: boolean;

  /** What the queue's `create` has returned. */
  shared?: unknown;
}

const unseededRandom = Math.random;

function farQueueOf({ far, capacity, isSimulated }: Bridge): FarQueue {
  if ("script" in far) return scriptQueue(far.script, capacity);
  return "native" in far ? nativeQueue(far.native, capacity, isSimulated) : builtInQueue(far.builtIn);
}

/** For a queue that wants to be told: this worker is done with its handles, or all are done with the queue. */
export function takeLeave(bridge: Bridge, step: "detach" | "destroy", thread = 0): void {
  if (bridge.shared === undefined) return;
  const vitals = new Vitals(bridge.vitals);
  vitals.enter(thread, step);
  farQueueOf(bridge)[step]?.(bridge.shared);
  vitals.enter(thread, undefined);
}

/** What a native module has for calling a handle by itself. */
export type Link = (member: number, vitals: Int32Array, slot: Uint32Array) => void;

/** The imports of one instance. Parameters are looked up when a queue is created. */
export function bridgeImports(
  kernel: { readonly memory: WebAssembly.Memory; readonly params: Params },
  bridge: Bridge,
  link: Link,
): WebAssembly.ModuleImports {
  const queue = farQueueOf(bridge);
  const vitals = new Vitals(bridge.vitals);
  let crossing: Crossing;
  return {
    create(threads: number, expectedSize: number): void {
      vitals.reset();
      vitals.enter(0, "create");
      Math.random = bridge.isSimulated ? generatorFor("create") : unseededRandom;
      bridge.shared = queue.create(threads, expectedSize, kernel.params);
      vitals.enter(0, undefined);
    },
    attach(thread: number, threads: number, seed: number, slot: number): void {
      vitals.enter(thread, "attach");
      Math.random = bridge.isSimulated ? generatorFor(seed) : unseededRandom;
      const handle = queue.attach(bridge.shared, thread, threads, seed >>> 0);
      const element = new Uint32Array(kernel.memory.buffer, slot >>> 0, 2);
      crossing = new Crossing(bridge, handle, thread, threads, element);
      if (handle.member) link(handle.member, vitals.rowOf(thread), element);
      vitals.enter(thread, undefined);
    },
    insert: (key: number, value: number): boolean => crossing.insert(key >>> 0, value >>> 0),
    deleteMin: (): boolean => crossing.deleteMin(),
    sweep: (): boolean => crossing.sweep(),
  };
}

/** One thread's operations. They are counted, since the contract has no other way to tell that a queue is empty. */
class Crossing {
  private readonly vitals: Vitals;
  private readonly out = new Uint32Array(2);
  private readonly row: Int32Array;

  /** Threads look at the queue's size only this often, which leaves an eighth of the capacity as their margin. */
  private readonly insertsPerLook: number;

  constructor(
    private readonly bridge: Bridge,
    private readonly handle: FarHandle,
    private readonly thread: number,
    private readonly threads: number,
    private readonly slot: Uint32Array,
  ) {
    this.vitals = new Vitals(bridge.vitals);
    this.row = this.vitals.rowOf(thread);
    this.insertsPerLook = Math.max(1, Math.floor(bridge.capacity / (8 * threads)));
  }

  insert(key: number, value: number): boolean {
    if (this.row[VITALS.INSERTS] === this.row[VITALS.NEXT_LOOK]) this.requireRoom();
    this.vitals.countInsert(this.thread);
    return this.handle.insert(key, value);
  }

  deleteMin(): boolean {
    return this.handle.deleteMin(this.out) && this.deliver();
  }

  sweep(): boolean {
    if (this.handle.sweep) return this.handle.sweep(this.out) && this.deliver();
    const { vitals, thread, threads } = this;
    // While another thread of a search is at work, this one will be asked again before the search can end.
    const isLastChance = !this.bridge.isSearch || vitals.areOthersIdle(thread, threads);
    const tries = isLastChance && vitals.heldAtMost > 0 ? TRIES.least + TRIES.perThread * threads : 0;
    for (let left = tries; left >= 0; left--) {
      if (this.deleteMin()) return true;
      if (left > 0) vitals.beat(thread);
    }
    vitals.markIdle(thread);
    return false;
  }

  private deliver(): true {
    this.slot[0] = this.out[1] as number;
    this.slot[1] = this.out[0] as number;
    const isDue = this.row[VITALS.DELETES] === this.row[VITALS.NEXT_AUDIT];
    this.vitals.countDelete(this.thread);
    if (isDue) {
      (this.row[VITALS.NEXT_AUDIT] as number) += DELETES_PER_AUDIT;
      if (this.bridge.isSearch && this.vitals.heldAtMost < 0) requireEmptied(this.bridge);
    }
    return true;
  }

  private requireRoom(): void {
    (this.row[VITALS.NEXT_LOOK] as number) += this.insertsPerLook;
    if (this.vitals.heldRoughly + this.threads * this.insertsPerLook <= this.bridge.capacity) return;
    throw new Failure(
      "limit",
      `the run outgrew the plug-in's capacity of ${this.bridge.capacity} elements. Raise --capacity.`,
    );
  }
}

/** After a search, as many elements must have come out as went in. */
export function requireEmptied({ vitals }: Bridge): void {
  const held = new Vitals(vitals).heldAtMost;
  if (held > 0) throw new Failure("violation", `the queue lost elements: ${held} went in and never came out`);
  if (held < 0) throw new Failure("violation", "the queue returned elements twice, or ones that nobody inserted");
}
