// The main thread's dealings with a queue of any kind: choosing its module, creating it and watching it.

import { types } from "node:util";
import type { Params } from "../catalog/types.js";
import { Failure } from "../errors.js";
import { instantiate } from "../kernel/instance.js";
import { BRIDGE, loadModule, steppedName } from "../kernel/modules.js";
import type { BaseConfig } from "../plan/plan.js";
import type { Bridge } from "../plugin/bridge.js";
import { collectGarbage } from "../plugin/containment.js";
import { builtModule } from "../plugin/kernel/builds.js";
import { pluginOf, type QueueReference } from "../plugin/registry.js";
import { Vitals } from "../plugin/vitals.js";
import { countOf } from "../system/cpus.js";
import type { Machine } from "../system/machine.js";
import { cpusFor } from "../system/pinning.js";
import type { Crew } from "./crew.js";
import { type Created, type CreateTask, createQueue, type QueueKernel } from "./queue-kernel.js";
import { Hang, onceBegun, pluginPatience, watched } from "./watchdog.js";

const PAGE = { small: 2 ** 12, huge: 2 ** 21 };

export interface Provision extends QueueReference {
  readonly params: Params;
  readonly threads: number;
  readonly inSteps?: boolean;
  readonly isSimulated?: boolean;
  readonly isSearch?: boolean;

  /** For a JavaScript plug-in, unless its parameters have one. */
  readonly capacity: number;
}

export type MemoryChoice = Pick<BaseConfig, "memoryBytes" | "pages">;

/** Whether each operation is a call from the workload to JavaScript. */
export function isViaJs(point: QueueReference & { readonly params: Params }): boolean {
  return point.params.viaJs === true || pluginOf(point)?.kind === "script";
}

/** The module that holds the queue itself, or the bridge if none does. */
export function moduleFor(provision: Provision): WebAssembly.Module {
  const { queue, inSteps } = provision;
  const plugin = pluginOf(provision);
  if (plugin?.kind === "kernel") return builtModule(plugin, inSteps ? "stepped" : "timed");
  const name = plugin ? BRIDGE : queue;
  return loadModule(inSteps ? steppedName(name) : name);
}

function bridgeTo(far: Bridge["far"], { threads, isSearch = false, isSimulated = false }: Provision): Bridge {
  return { far, vitals: Vitals.allocate(threads), isSearch, isSimulated };
}

export function scriptBridge(provision: Provision): Bridge | undefined {
  const plugin = pluginOf(provision);
  if (plugin?.kind !== "script") return undefined;
  const { path, file } = plugin;
  collectGarbage();
  return bridgeTo(
    { script: { path, file }, capacity: Number(provision.params.capacity ?? provision.capacity) },
    provision,
  );
}

export function kernelFor(crew: Crew, provision: Provision, choice: MemoryChoice): QueueKernel {
  const { params, threads, plugin } = provision;
  const kernel = { module: moduleFor(provision), memory: crew.freshMemory(choice), params };
  if (params.viaJs === true) {
    const bridge = bridgeTo(
      { builtIn: { ...kernel, memory: crew.freshMemory(choice, "behind the bridge") } },
      provision,
    );
    return { ...kernel, module: loadModule(BRIDGE), bridge, ...(plugin && { vitals: bridge.vitals }) };
  }
  if (!plugin) return kernel;
  const bridge = scriptBridge(provision);
  return { ...kernel, bridge, vitals: bridge?.vitals ?? Vitals.allocate(threads) };
}

/**
 * The system puts a page on the NUMA node of the thread that touches it first. If the threads span several, this
 * is the size of a page, so that a queue can give each thread whole ones. Otherwise it is 0.
 */
export function homeBytesFor(
  { cpus }: Machine,
  threads: number,
  config: MemoryChoice & Pick<BaseConfig, "pin">,
): number {
  if (countOf("node", cpusFor(cpus, threads, config.pin)) < 2) return 0;
  return config.pages === "huge" && 4 * threads * PAGE.huge <= config.memoryBytes ? PAGE.huge : PAGE.small;
}

/** A plug-in is created on a worker, where it can be stopped. */
export async function create(crew: Crew, task: CreateTask): Promise<Created> {
  return task.kernel.vitals ? await crew.runOne("create", task) : createQueue(task);
}

/** Ends `work` if it is a plug-in's and has stopped getting anywhere. */
export async function supervised<Value>(
  crew: Crew,
  kernel: QueueKernel,
  workers: number,
  work: Promise<Value>,
): Promise<Value> {
  if (!kernel.vitals) return work;
  const vitals = new Vitals(kernel.vitals);
  try {
    return await watched(
      crew,
      work,
      onceBegun(() => vitals.heartbeat),
      workers,
      pluginPatience(),
    );
  } catch (error) {
    if (!(error instanceof Hang)) throw error;
    const { stage } = vitals;
    const symptom = stage ? `${stage} did not return` : "its operations got nowhere";
    throw new Failure("crash", `the plug-in hangs: ${symptom} in ${error.seconds} seconds`);
  }
}

/** How much memory the queue has claimed, touched or not. For a JavaScript plug-in, that is its shared buffers. */
export function claimedBytes(kernel: QueueKernel): number {
  const { bridge } = kernel;
  if (bridge && "script" in bridge.far) return sharedBytes(bridge.shared, new Set());
  return instantiate(bridge && "builtIn" in bridge.far ? bridge.far.builtIn : kernel).arenaTop();
}

function sharedBytes(value: unknown, seen: Set<unknown>): number {
  if (typeof value !== "object" || value === null || seen.has(value)) return 0;
  seen.add(value);
  if (types.isSharedArrayBuffer(value)) return value.byteLength;
  if (ArrayBuffer.isView(value) || value instanceof WebAssembly.Memory) return sharedBytes(value.buffer, seen);
  const parts = value instanceof Map || value instanceof Set ? [...value.values()] : Object.values(value);
  return parts.reduce<number>((sum, part) => sum + sharedBytes(part, seen), 0);
}
