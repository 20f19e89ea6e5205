// What the experiments of Engineering MultiQueues share.

import type { Result } from "../../../results/document.js";

export const PAPER = "Williams, Sanders, Dementiev: Engineering MultiQueues";

/** Machine A has 64 cores. Its runs on two hardware threads a core are not repeated. */
export const CORES = 64;
export const THREAD_COUNTS = [1, 2, 4, 8, 16, 32, 64];

/** Only `collapse` behaves as the code that the paper measured. */
export function multiqueue(c: number, stickiness: number): string {
  return `multiqueue:c=${c}:stickiness=${stickiness}:stick=collapse`;
}

/** The four settings that the paper picks from its Table 1. */
export const MULTIQUEUES = [multiqueue(4, 1), multiqueue(4, 4), multiqueue(8, 8), multiqueue(16, 8)];

/** The paper took its rivals from the k-LSM authors' released code. */
export const KLSMS = [256, 1024].map((k) => `klsm:k=${k}:variant=released`);

/** A series as the paper names it. */
export function seriesName({ queue, params: { c, stickiness, k } }: Result): string {
  return queue === "multiqueue" ? `multiqueue (${c}, ${stickiness})` : queue === "klsm" ? `klsm ${k}` : String(queue);
}
