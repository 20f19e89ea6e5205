import { checkedInteger } from "./checks.js";
import { Handle } from "./handle.js";
import type { QueueState } from "./kernel.js";
import type { AttachedQueue, SharedQueue } from "./types.js";

/** Gives the calling thread a handle. Each id, from 0 to `threads` − 1, can have one handle at a time. */
export function attachQueue(shared: SharedQueue, threadId: number): AttachedQueue {
  if (!isQueueState(shared)) {
    throw new TypeError(
      "attachQueue needs what createQueue returned. Send that whole, by postMessage or as workerData, and not as JSON.",
    );
  }
  return new Handle(shared, checkedInteger("the thread id", threadId, 0, shared.threads - 1));
}

function isQueueState(shared: Partial<QueueState> | null | undefined): shared is QueueState {
  return shared?.kernel?.memory instanceof WebAssembly.Memory;
}
