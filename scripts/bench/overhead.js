// What the harness itself costs.

import { built, once } from "./case.js";
import { pqbench } from "./process.js";

/** It remembers the last element, so that the compiler cannot drop the work of making and checking them. */
const IDLE_QUEUE = `
  import { Element } from "./common/element";
  import { Thread } from "./common/thread";
  @unmanaged
  export class Queue {
    private last: Element = 0;
    static create(_expectedSize: u32): usize { return 0; }
    constructor(_shared: usize) {}
    @inline insert(element: Element): bool { this.last = element; return true; }
    @inline deleteMin(): bool { return Thread.deliver(this.last); }
    sweep(): bool { return false; }
  }`;

const idleModule = once(async () => {
  /** @type {typeof import("../../src/kernel/compile.js")} */
  const { compileKernel, queueSource } = await built("kernel/compile");
  /** @type {typeof import("../../src/kernel/modules.js")} */
  const { optimizeEagerly } = await built("kernel/modules");
  const source = queueSource({ kernel: "idle" }, "timed");
  const binary = await compileKernel({
    ...source,
    replacements: { ...source.replacements, "queues/idle.ts": IDLE_QUEUE },
  });
  optimizeEagerly();
  return new WebAssembly.Module(Uint8Array.from(binary));
});

/**
 * Nanoseconds per operation of a benchmark's own thread, with its keys, checksum, batches and clock.
 *
 * @param {"uniform" | "alternating"} workload
 * @param {number} durationSeconds
 */
async function idleOperation(workload, durationSeconds) {
  /** @type {typeof import("../../src/run/thread-task.js")} */
  const { runThread } = await built("run/thread-task");
  /** @type {typeof import("../../src/run/control.js")} */
  const { Control } = await built("run/control");
  /** @type {typeof import("../../src/kernel/instance.js")} */
  const { instantiate } = await built("kernel/instance");
  /** @type {typeof import("../../src/plan/workloads.js")} */
  const { keyRuleOf, phasesOf } = await built("plan/workloads");
  const config = /** @type {const} */ ({ workload, keys: "uniform", prefill: 0, durationSeconds });
  const memory = new WebAssembly.Memory({ initial: 16, maximum: 16, shared: true });
  const kernel = { module: await idleModule(), memory, params: {} };
  const { phases } = runThread({
    run: { kernel, threads: 1, keys: keyRuleOf(config), phases: phasesOf(config, 1), seed: 1, repetition: 0 },
    shared: instantiate(kernel).create(1, memory.buffer.byteLength, 0),
    thread: 0,
    cpus: [],
    control: Control.allocate(),
    clockOrigin: 0n,
    gauge: new Float64Array(1),
  });
  const { seconds, ledger } = /** @type {(typeof phases)[number]} */ (phases[1]);
  return (1e9 * seconds) / (ledger.inserts + ledger.deletes);
}

/**
 * @param {import("./case.js").Settings} settings
 * @returns {import("./case.js").Case[]}
 */
export function overheadCases({ seconds }) {
  /** @param {string} queue */
  const row = (queue) => async () =>
    (await pqbench(["quality", "--simulate", "--threads", 64, "--deletes", 1e7, "--queue", `${queue}:stick=collapse`]))
      .seconds;
  return [
    {
      name: "harness: an operation on an idle queue, uniform",
      unit: "ns",
      ours: () => idleOperation("uniform", seconds),
    },
    {
      name: "harness: an operation on an idle queue, alternating",
      unit: "ns",
      ours: () => idleOperation("alternating", seconds),
    },
    { name: "harness: pqbench --help", unit: "ms", ours: async () => 1000 * (await pqbench(["--help"])).seconds },
    { name: "harness: Table 1, row c = 2, s = 1", unit: "s", ours: row("multiqueue:c=2:stickiness=1") },
    { name: "harness: Table 1, row c = 16, s = 64", unit: "s", ours: row("multiqueue:c=16:stickiness=64") },
  ];
}
