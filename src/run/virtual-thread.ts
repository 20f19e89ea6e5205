import { type QueueExports, STATUS, type SteppedExports } from "../kernel/instance.js";

/** A thread of a simulated workload. */
export interface VirtualThread {
  /** Starts a phase of at most `quota` operations. */
  begin(mix: number, quota: number): void;

  /** False once there is nothing left to do. */
  takeTurn(): boolean;

  /** From now on, starts no new operation. */
  finishUp(): void;
}

export class WholeThread implements VirtualThread {
  private quota = 0;
  private readonly run: QueueExports["runOrdered"];

  constructor(private readonly exports: QueueExports) {
    this.run = exports.runOrdered;
  }

  begin(mix: number, quota: number): void {
    this.exports.beginPhase(mix);
    this.quota = quota;
  }

  takeTurn(): boolean {
    if (this.quota === 0) return false;
    this.run(1);
    return --this.quota > 0;
  }

  finishUp(): void {
    this.quota = 0;
  }
}

/** A thread that has not swapped anything in an insert by then stalls wherever it is. */
const STALL_PATIENCE = 1000;

export class SteppedThread implements VirtualThread {
  private readonly exports: SteppedExports;
  private readonly resume: SteppedExports["resume"];
  private readonly startNext: SteppedExports["startNext"];
  private quota = 0;
  private isSuspended = false;
  private stallSteps = 0;

  /** Turns left to find the moment for a stall. */
  private patience = 0;

  constructor(exports: QueueExports) {
    this.exports = exports as SteppedExports;
    this.resume = this.exports.resume;
    this.startNext = this.exports.startNext;
    this.exports.prepareSteps();
  }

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

  takeTurn(): boolean {
    if (this.isStalled) {
      this.stallSteps--;
      return true;
    }
    if (this.isSuspended) this.isSuspended = this.resume() >= STATUS.suspended;
    if (this.patience > 0) this.patience = this.exports.hasSwappedInInsert() ? 0 : this.patience - 1;
    // Work between synchronizations takes no time, so the next operation starts in the same turn.
    if (!this.isSuspended && this.quota > 0) {
      this.quota--;
      this.isSuspended = this.startNext() >= STATUS.suspended;
    }
    return this.isSuspended || this.quota > 0;
  }

  finishUp(): void {
    this.quota = 0;
    this.stallSteps = 0;
  }
}
