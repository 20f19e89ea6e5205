// The library beside what a Node program would use otherwise. Every run has workers of its own, so
// none inherits another's compiled code or garbage.

import { once } from "node:events";
import { MessageChannel, MessagePort, Worker } from "node:worker_threads";
import { attachQueue, createQueue } from "pqbench";
import { ELEMENTS, prefill } from "./library-load.js";

/**
 * @typedef {import("./library-worker.js").Job} Job
 * @typedef {import("pqbench").QueueName} QueueName
 * @typedef {import("./case.js").Case} Case
 */

/**
 * Runs each job on a new worker, all starting once all are ready. Gives their Mops/s.
 *
 * @param {Job[]} jobs
 * @returns {Promise<number>}
 */
async function measure(jobs) {
  const workers = jobs.map((job) => {
    const transferList = Object.values(job)
      .flat()
      .filter((value) => value instanceof MessagePort);
    return new Worker(new URL("library-worker.js", import.meta.url), { workerData: job, transferList });
  });
  const replies = () => Promise.all(workers.map(async (worker) => Number((await once(worker, "message"))[0])));
  try {
    await replies();
    const start = performance.now();
    for (const worker of workers) worker.postMessage("start");
    const operations = (await replies()).reduce((sum, count) => sum + count);
    return operations / (performance.now() - start) / 1000;
  } finally {
    await Promise.all(workers.map((worker) => worker.terminate()));
  }
}

/**
 * @param {QueueName} queue
 * @param {import("./library-load.js").LoadName} load
 * @returns {Case}
 */
function onOneThread(queue, load) {
  return {
    name: `library: ${queue}, 1 thread, ${load}`,
    unit: "Mops/s",
    peer: "flatqueue",
    ours: () => {
      const shared = createQueue(queue, { threads: 1, capacity: ELEMENTS });
      return measure([{ role: "library", load, shared }]);
    },
    theirs: () => measure([{ role: "flatqueue", load }]),
  };
}

/**
 * @param {QueueName} queue
 * @returns {Case}
 */
function onTwoWorkers(queue) {
  return {
    name: `library: ${queue}, 2 workers, hold`,
    unit: "Mops/s",
    peer: "flatqueue behind postMessage",
    ours: () => {
      const shared = createQueue(queue, { threads: 2, capacity: ELEMENTS });
      const handle = attachQueue(shared, 0);
      prefill(handle);
      handle.detach();
      return measure([0, 1].map((threadId) => ({ role: "sharer", shared, threadId })));
    },
    theirs: () => {
      const [first, second] = [new MessageChannel(), new MessageChannel()];
      return measure([
        { role: "owner", ports: [first.port1, second.port1] },
        { role: "client", port: first.port2 },
        { role: "client", port: second.port2 },
      ]);
    },
  };
}

/** `globallock` is exact, as flatqueue is. @type {Case[]} */
export const cases = [
  onOneThread("globallock", "insert-delete"),
  onOneThread("globallock", "hold"),
  onOneThread("multiqueue", "insert-delete"),
  onOneThread("multiqueue", "hold"),
  onTwoWorkers("globallock"),
  onTwoWorkers("multiqueue"),
];
