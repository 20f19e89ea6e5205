// Tasks for the library's tests on real threads. Each attaches for as long as it runs.

import { attachQueue } from "pqbench";

function attached(work) {
  return (task) => {
    const queue = attachQueue(task.shared, task.threadId);
    try {
      return work(queue, task);
    } finally {
      queue.detach();
    }
  };
}

function pause(milliseconds) {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds);
}

function keyOf(value) {
  return Math.imul(value, 0x9e3779b1) >>> 24;
}

export const attach = attached(() => {});

/**
 * Visits the nodes of a tree, counting in `visits`, and returns how many were unvisited when `drain` returned.
 * The first `chain` nodes have one child and are slow, so that the queue is empty while work remains.
 */
export const explore = attached((queue, { visits, chain }) => {
  queue.drain((_key, node) => {
    if (node < chain) pause(2);
    const children = node < chain ? [node + 1] : [2 * node - chain + 1, 2 * node - chain + 2];
    for (const child of children) if (child < visits.length) queue.insert(keyOf(child), child);
    Atomics.add(visits, node, 1);
  });
  return visits.filter((count) => count === 0).length;
});

/** Inserts every value below `visits.length`, waiting whenever the queue is full. */
export const produce = attached((queue, { shared, visits, progress }) => {
  for (let value = 0; value < visits.length; ) {
    const deleted = Atomics.load(progress, 0);
    try {
      queue.insert(keyOf(value), value);
      value++;
    } catch (error) {
      if (!/is full/.test(error.message) || value - deleted < shared.capacity) throw error;
      pause(0.2);
    }
  }
});

export const consume = attached((queue, { visits, progress }) => {
  const out = new Uint32Array(2);
  while (Atomics.load(progress, 0) < visits.length) {
    if (queue.deleteMin(out)) {
      if (out[0] === keyOf(out[1])) Atomics.add(visits, out[1], 1);
      Atomics.add(progress, 0, 1);
    } else {
      pause(0.2);
    }
  }
});

/** Deletes an element and inserts its value again, `rounds` times. */
export const churn = attached((queue, { rounds }) => {
  const out = new Uint32Array(2);
  for (let round = 0; round < rounds; round++) if (queue.deleteMin(out)) queue.insert(keyOf(round), out[1]);
});

/** Waits in `drain`, counting its sleeps in `sleeps` and waking whoever waits for that count. */
export const countSleeps = attached((queue, { sleeps }) => {
  const { wait } = Atomics;
  Atomics.wait = (...args) => {
    Atomics.add(sleeps, 0, 1);
    Atomics.notify(sleeps, 0);
    return wait(...args);
  };
  try {
    queue.drain(() => {});
  } finally {
    Atomics.wait = wait;
  }
});
