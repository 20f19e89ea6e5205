// Prints the nanoseconds per operation of a benchmark's own thread, with its keys, checksum, batches and clock.
// Its arguments are a module with an idle queue, a workload and the seconds to run.

import { readFileSync } from "node:fs";
import { built } from "./case.js";

/** @type {typeof import("../../src/system/restart.js")} */
const { restartWithFlags } = await built("system/restart");
await restartWithFlags();

const [path = "", name, duration] = process.argv.slice(2);
const workload = name === "alternating" ? name : "uniform";
const durationSeconds = Number(duration);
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
const kernel = { module: new WebAssembly.Module(readFileSync(path)), memory, params: {} };
const { phases } = runThread({
  run: {
    kernel,
    threads: 1,
    keys: keyRuleOf(config),
    phases: phasesOf(config, 1),
    placement: { pages: "small", memoryBytes: 0 },
    seed: 1,
    repetition: 0,
  },
  shared: instantiate(kernel).create(1, memory.buffer.byteLength, 0),
  thread: 0,
  seat: { cpu: undefined, allowed: [], throttleFiles: [] },
  control: Control.allocate(),
  clockOrigin: 0n,
  gauge: new Float64Array(1),
});
const { seconds, ledger } = /** @type {(typeof phases)[number]} */ (phases[0]);
console.log((1e9 * seconds) / (ledger.inserts + ledger.deletes));
