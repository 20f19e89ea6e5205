import type { Params } from "../../catalog/types.js";
import { instantiateQueue, type QueueKernel } from "../../engine/sources/queue-kernel.js";
import type { SteppedExports } from "../../engine/wasm/instance.js";
import { PAGE_BYTES } from "../../engine/wasm/memory.js";
import { MemoryMonitor } from "./memory-monitor.js";
import { MOST_VIRTUAL_THREADS, type Scenario } from "./scenario.js";

export const RIG_BYTES = 2 ** 26;

export type Listener = (event: number, address: number, high: number, low: number) => void;

/** The virtual threads of one stepped module, reused from one schedule to the next. */
export class Rig {
  readonly monitor: MemoryMonitor;
  private readonly kernel: QueueKernel & { params: Params };
  private readonly threads: SteppedExports[];
  private listener: Listener = () => {};

  constructor(kernel: QueueKernel) {
    this.kernel = { ...kernel };
    this.monitor = new MemoryMonitor(this.kernel.memory);
    const report: Listener = (event, address, high, low) => this.listener(event, address >>> 0, high >>> 0, low >>> 0);
    this.threads = Array.from(
      { length: MOST_VIRTUAL_THREADS },
      () => instantiateQueue(this.kernel, { report }) as SteppedExports,
    );
    this.monitor.reset(PAGE_BYTES, RIG_BYTES);
  }

  /** Builds the scenario's empty queue, in place of the last. */
  open({ params, threads: count, seed }: Scenario, listener: Listener): SteppedExports[] {
    const threads = this.threads.slice(0, count);
    const first = threads[0] as SteppedExports;
    // Before the first queue, the top is poison too.
    const top = first.arenaTop();
    if (top < 2 ** 40) this.monitor.reset(PAGE_BYTES, Math.min(top, RIG_BYTES));
    this.kernel.params = params;
    this.listener = listener;
    for (const thread of threads) thread.setChecking(true);
    const shared = first.create(count, RIG_BYTES, 0);
    for (const [id, thread] of threads.entries()) {
      thread.attach(shared, id, count, (BigInt(seed) << 32n) | BigInt(id << 24));
      thread.prepareSteps();
    }
    return threads;
  }
}
