// What the library's benchmark does to a queue. Keys stay below 2^30, where V8 need not box them.

/**
 * @typedef {import("pqbench").QueueHandle} QueueHandle
 * @typedef {keyof typeof LOADS} LoadName
 */

export const ELEMENTS = 1e6;

const out = new Uint32Array(2);
const generator = Int32Array.of(0x2545f491);

/** The next number below 2^20, by Marsaglia's xorshift. */
export function randomStep() {
  let bits = generator[0] ?? 1;
  bits ^= bits << 13;
  bits ^= bits >>> 17;
  bits ^= bits << 5;
  generator[0] = bits;
  return bits >>> 12;
}

/**
 * @param {QueueHandle} queue
 * @param {number} count
 */
export function prefill(queue, count = ELEMENTS) {
  for (let i = 0; i < count; i++) queue.insert(randomStep(), i);
}

/**
 * Deletes an element and inserts it again with a larger key, as a search or a simulation does.
 *
 * @param {QueueHandle} queue
 * @param {number} attempts
 * @returns {number} The operations that succeeded.
 */
export function hold(queue, attempts) {
  let operations = 0;
  for (let i = 0; i < attempts; i++) {
    if (!queue.deleteMin(out)) continue;
    queue.insert((out[0] ?? 0) + randomStep(), out[1] ?? 0);
    operations += 2;
  }
  return operations;
}

/**
 * @param {QueueHandle} queue
 * @param {number} count
 * @returns {number} The operations that succeeded.
 */
function insertThenDelete(queue, count) {
  prefill(queue, count);
  let operations = count;
  while (queue.deleteMin(out)) operations++;
  return operations;
}

/** Each warms up on an empty queue, and returns the part to be timed. */
export const LOADS = {
  /** @param {QueueHandle} queue */
  "insert-delete"(queue) {
    for (let round = 0; round < 10; round++) insertThenDelete(queue, ELEMENTS / 50);
    return () => insertThenDelete(queue, ELEMENTS);
  },

  /** @param {QueueHandle} queue */
  hold(queue) {
    prefill(queue);
    for (let round = 0; round < 10; round++) hold(queue, ELEMENTS / 50);
    return () => hold(queue, ELEMENTS);
  },
};
