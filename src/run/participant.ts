import type { QueueExports } from "../kernel/instance.js";
import type { BaseConfig } from "../plan/plan.js";
import type { KeyRule, Phase } from "../plan/workloads.js";
import { LedgerView } from "./ledger.js";
import { instantiateQueue, pulseOf, type QueueKernel } from "./queue-kernel.js";
import { kernelSeed } from "./seeds.js";

const DRAIN_BATCH = 4096;

/** One repetition of a stress workload. It survives postMessage. */
export interface StressRun {
  readonly kernel: QueueKernel;
  readonly threads: number;
  readonly keys: KeyRule;
  readonly phases: readonly Phase[];
  readonly latency?: boolean;
  readonly placement: Pick<BaseConfig, "pin" | "pages" | "memoryBytes">;
  readonly seed: number;
  readonly repetition: number;
}

/** A real or virtual thread, attached to the queue and ready for its first phase. */
export class Participant {
  readonly exports: QueueExports;
  readonly ledger: LedgerView;
  readonly pulse: (() => void) | undefined;

  /** `shared` is what the kernel's `create` returned. */
  constructor(run: StressRun, shared: number, thread: number, clockOrigin?: bigint) {
    const seedFor = (stream: string): bigint => kernelSeed(run.seed, run.repetition, thread, stream);
    const { base, step, spread } = run.keys;
    this.pulse = pulseOf(run.kernel, thread);
    this.exports = instantiateQueue(run.kernel, { clockOrigin });
    this.exports.attach(shared, thread, run.threads, seedFor("queue"));
    this.ledger = new LedgerView(
      run.kernel.memory,
      this.exports.startWorkload(seedFor("workload"), base, step, spread),
    );
  }

  /** Empties this thread's share of the queue. Gives up on a broken one that yields more than it held. */
  drain(held: number): void {
    for (let drained = 0; drained <= held && this.exports.drain(DRAIN_BATCH); drained += DRAIN_BATCH) this.pulse?.();
  }
}
