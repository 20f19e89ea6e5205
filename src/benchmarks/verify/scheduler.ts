import type { Event } from "../../base/protocol.js";

/** What a scheduler knows. A trial overwrites it at each step. */
export interface LastStep {
  thread: number;
  hasWaited: boolean;
  hasFinished: boolean;

  /** Whether that thread's next step is a compare-and-set. */
  isBeforeSwap: boolean;

  /** The step's atomic access, if it had one. A 64-bit value is folded to 32. */
  event: Event | undefined;
  address: number;
  value: number;
}

/** Picks the thread for the next step. */
export type Scheduler = (runnable: readonly number[], last: Readonly<LastStep>) => number;
