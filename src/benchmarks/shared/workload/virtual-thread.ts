import { Status } from "../../../base/protocol.js";
import type { SteppedExports } from "../../../engine/wasm/instance.js";

/** A thread that has not swapped anything in an insert by then stalls wherever it is. */
const STALL_PATIENCE = 1000;

/** A thread of a simulated workload. Where operations are whole, it is never suspended. */
export class VirtualThread {
  private quota = 0;
  private isSuspended = false;
  private stallSteps = 0;

  /** Turns left to find the moment for a stall. */
  private patience = 0;

  /** Only the stepped build has more than `QueueExports`, and only there is more of it used. */
  constructor(private readonly exports: SteppedExports) {
    exports.prepareSteps();
  }

  /** Starts a phase of at most `quota` operations. */
  begin(mix: number, quota: number): void {
    this.exports.beginPhase(mix);
    this.quota = quota;
  }

  /** Freezes at the worst moment: inside an insert, just after taking a lock or publishing a change. */
  stall(steps: number): void {
    this.stallSteps = steps;
    this.patience = STALL_PATIENCE;
  }

  get isStalled(): boolean {
    return this.stallSteps > 0 && this.patience === 0;
  }

  /** False once there is nothing left to do. */
  readonly takeTurn = (): boolean => {
    if (this.isStalled) {
      this.stallSteps--;
      return true;
    }
    if (this.isSuspended) this.isSuspended = this.exports.resume() >= Status.Suspended;
    if (this.patience > 0) this.patience = this.exports.hasSwappedInInsert() ? 0 : this.patience - 1;
    // Work between synchronizations takes no time, so the next operation starts in the same turn.
    if (!this.isSuspended && this.quota > 0) {
      this.quota--;
      this.isSuspended = this.exports.startNext() >= Status.Suspended;
    }
    return this.isSuspended || this.quota > 0;
  };

  /** From now on, starts no new operation. */
  finishUp(): void {
    this.quota = 0;
    this.stallSteps = 0;
  }
}
