// The host's side of queues/bridge.ts: it passes a workload's operations on to a queue outside the module.

import { Failure } from "../../../base/errors.js";
import { generatorFor } from "../../../base/seeds.js";
import type { Params } from "../../../catalog/types.js";
import type { Kernel } from "../../wasm/instance.js";
import { Vitals } from "../../workers/vitals.js";
import type { PluginFile } from "../plugin.js";
import { builtInQueue, type FarHandle, type FarQueue, scriptQueue } from "./far-queue.js";

/** How often in a row `deleteMin` may fail on elements that must be there, before they count as lost. */
const TRIES = { least: 4096, perThread: 64 };

/** A search has no ledger, so it looks for a surplus of deletes this often. */
const DELETES_PER_AUDIT = 4096;

/** It survives postMessage. */
export interface Bridge {
  readonly far: { readonly script: PluginFile; readonly capacity: number } | { readonly builtIn: Kernel };
  readonly vitals: SharedArrayBuffer;
  readonly isSearch: boolean;

  /** All threads are virtual, and the run has to be repeatable. */
  readonly isSimulated: boolean;

  /** What the queue's `create` has returned. */
  shared?: unknown;
}

const unseededRandom = Math.random;

/** The imports of one instance. Parameters are looked up when a queue is created. */
export function bridgeImports(
  kernel: { readonly memory: WebAssembly.Memory; readonly params: Params },
  bridge: Bridge,
): WebAssembly.ModuleImports {
  const { far } = bridge;
  const queue: FarQueue = "script" in far ? scriptQueue(far.script, far.capacity) : builtInQueue(far.builtIn);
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
      crossing = new Crossing(bridge, handle, thread, threads, new Uint32Array(kernel.memory.buffer, slot >>> 0, 2));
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
  private readonly capacity: number;

  /** Threads look at the queue's size only this often, which leaves an eighth of the capacity as their margin. */
  private readonly insertsPerLook: number;
  private insertsUntilLook = 0;
  private deletesUntilAudit = DELETES_PER_AUDIT;

  constructor(
    private readonly bridge: Bridge,
    private readonly handle: FarHandle,
    private readonly thread: number,
    private readonly threads: number,
    private readonly slot: Uint32Array,
  ) {
    this.vitals = new Vitals(bridge.vitals);
    this.capacity = "capacity" in bridge.far ? bridge.far.capacity : 2 ** 31;
    this.insertsPerLook = Math.max(1, Math.floor(this.capacity / (8 * threads)));
  }

  insert(key: number, value: number): boolean {
    if (--this.insertsUntilLook < 0) this.requireRoom();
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
    this.vitals.countDelete(this.thread);
    if (--this.deletesUntilAudit === 0) {
      this.deletesUntilAudit = DELETES_PER_AUDIT;
      if (this.bridge.isSearch && this.vitals.heldAtMost < 0) requireEmptied(this.bridge);
    }
    return true;
  }

  private requireRoom(): void {
    this.insertsUntilLook = this.insertsPerLook - 1;
    if (this.vitals.heldRoughly + this.threads * this.insertsPerLook <= this.capacity) return;
    throw new Failure(
      "limit",
      `the run outgrew the plug-in's capacity of ${this.capacity} elements. Raise --capacity.`,
    );
  }
}

/** After a search, as many elements must have come out as went in. */
export function requireEmptied({ vitals }: Bridge): void {
  const held = new Vitals(vitals).heldAtMost;
  if (held > 0) throw new Failure("violation", `the queue lost elements: ${held} went in and never came out`);
  if (held < 0) throw new Failure("violation", "the queue returned elements twice, or ones that nobody inserted");
}
