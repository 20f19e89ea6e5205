import { PRIORITY_QUEUES } from "../../src/catalog/priority-queues.js";

export const NAMES = PRIORITY_QUEUES.map(({ name }) => name);

export const CONCURRENT_NAMES = PRIORITY_QUEUES.filter(({ guarantees }) => guarantees.progress !== "sequential").map(
  ({ name }) => name,
);

/** Deletes until a delete fails, and returns the [key, value] pairs in that order. */
export function emptied(queue) {
  const elements = [];
  for (const out = new Uint32Array(2); queue.deleteMin(out); ) elements.push([out[0], out[1]]);
  return elements;
}

/** Whether the queue held each value below `count` once, and nothing else. */
export function heldEachOnce(queue, count) {
  const values = Uint32Array.from(emptied(queue), ([, value]) => value).sort();
  return values.length === count && values.every((value, index) => value === index);
}
