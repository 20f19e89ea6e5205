// A queue as the workloads run it, whether it is built in, a kernel plug-in or behind the bridge.

import { Failure } from "../errors.js";
import { type Hooks, hostImports } from "../kernel/imports.js";
import type { Kernel, QueueExports } from "../kernel/instance.js";
import { type Bridge, bridgeImports } from "../plugin/bridge.js";
import { collectGarbage } from "../plugin/containment.js";
import { importScript } from "../plugin/script.js";
import { Vitals } from "../plugin/vitals.js";

/** It survives postMessage. */
export interface QueueKernel extends Kernel {
  readonly bridge?: Bridge;

  /** A plug-in is watched, and has to show here that it is getting on. */
  readonly vitals?: SharedArrayBuffer;
}

/** Runs a worker's task. If a JavaScript plug-in stands behind the bridge, it is imported first. */
export async function withScript<Output>(bridge: Bridge | undefined, task: () => Promise<Output>): Promise<Output> {
  if (!(bridge && "script" in bridge.far)) return task();
  new Vitals(bridge.vitals).beat(0);
  await importScript(bridge.far.script);
  collectGarbage();
  try {
    return await task();
  } catch (error) {
    // The plug-in's own errors have been named by now, so this is the search following a value that is no node.
    if (!(bridge.isSearch && error instanceof WebAssembly.RuntimeError)) throw error;
    throw new Failure("violation", "the queue returned an element that nobody inserted");
  }
}

export function instantiateQueue(kernel: QueueKernel, hooks: Hooks = {}): QueueExports {
  pulseOf(kernel, 0)?.();
  const imports = {
    ...hostImports(kernel, hooks),
    ...(kernel.bridge && { bridge: bridgeImports(kernel, kernel.bridge) }),
  };
  return new WebAssembly.Instance(kernel.module, imports).exports as unknown as QueueExports;
}

/** What a thread calls to tell the watchdog, if there is one, that it has made progress. */
export function pulseOf({ vitals }: QueueKernel, thread: number): (() => void) | undefined {
  const view = vitals && new Vitals(vitals);
  return view && (() => view.beat(thread));
}

export interface CreateTask {
  readonly kernel: QueueKernel;
  readonly threads: number;
  readonly arenaEnd: number;
  readonly expectedSize: number;

  /** See `homeBytesFor`. Unless it is 0, all threads have to attach before the first operation. */
  readonly homeBytes?: number;
}

/** What the threads need to attach. Behind the bridge the queue is part of the kernel, so that comes back too. */
export interface Created {
  readonly kernel: QueueKernel;
  readonly shared: number;
}

export function createQueue({ kernel, threads, arenaEnd, expectedSize, homeBytes = 0 }: CreateTask): Created {
  const creator = instantiateQueue(kernel);
  creator.setHomeBytes(homeBytes);
  return { kernel, shared: creator.create(threads, arenaEnd, expectedSize) };
}
