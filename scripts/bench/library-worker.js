// One thread of the library's benchmark. It prepares, reports, waits for the start, and reports its operations.

import { once } from "node:events";
import { parentPort, workerData } from "node:worker_threads";
import FlatQueue from "flatqueue";
import { attachQueue } from "pqbench";
import { ELEMENTS, hold, LOADS, prefill, randomStep } from "./library-load.js";

/**
 * @typedef {import("node:worker_threads").MessagePort} Port
 * @typedef {import("pqbench").SharedQueue} SharedQueue
 * @typedef {import("./library-load.js").LoadName} LoadName
 * @typedef {{ role: "library", load: LoadName, shared: SharedQueue }
 *   | { role: "flatqueue", load: LoadName }
 *   | { role: "sharer", shared: SharedQueue, threadId: number }
 *   | { role: "owner", ports: Port[] }
 *   | { role: "client", port: Port }} Job
 */

const WARM_UP_MS = 100;
const TIMED_MS = 400;

/** A message is one number, the cheapest thing to send: a key and a value, or this request for a delete. */
const DELETE = -1;
const VALUES = 2 ** 20;

/**
 * flatqueue in its fastest form, on typed arrays. V8 inlines these two methods.
 *
 * @returns {import("pqbench").QueueHandle}
 */
function flatQueue() {
  const heap = new FlatQueue(ELEMENTS, Uint32Array, Uint32Array);
  return {
    insert: (key, value) => heap.push(value, key),
    deleteMin(out) {
      if (heap.length === 0) return false;
      out[0] = heap.peekValue() ?? 0;
      out[1] = heap.pop() ?? 0;
      return true;
    },
  };
}

/**
 * Answers deletes, and does not acknowledge inserts.
 *
 * @param {Port[]} ports
 */
function serve(ports) {
  const queue = flatQueue();
  const out = new Uint32Array(2);
  prefill(queue);
  for (const port of ports) {
    port.on("message", (/** @type {number} */ message) => {
      if (message !== DELETE) queue.insert(Math.floor(message / VALUES), message % VALUES);
      else if (queue.deleteMin(out)) port.postMessage((out[0] ?? 0) * VALUES + (out[1] ?? 0));
    });
  }
}

/**
 * `hold`, on the owner's queue.
 *
 * @param {Port} port
 * @param {number} milliseconds
 * @returns {Promise<number>}
 */
function holdByMessages(port, milliseconds) {
  const end = performance.now() + milliseconds;
  let operations = 0;
  return new Promise((resolve) => {
    port.on("message", function reinsert(/** @type {number} */ element) {
      port.postMessage(element + randomStep() * VALUES);
      operations += 2;
      if (performance.now() < end) return port.postMessage(DELETE);
      port.off("message", reinsert);
      resolve(operations);
    });
    port.postMessage(DELETE);
  });
}

/**
 * @param {import("pqbench").QueueHandle} queue
 * @param {number} milliseconds
 */
function holdFor(queue, milliseconds) {
  let operations = 0;
  for (const end = performance.now() + milliseconds; performance.now() < end; ) operations += hold(queue, 1000);
  return operations;
}

/**
 * @param {Job} job
 * @returns {Promise<() => number | Promise<number>>} The part to be timed.
 */
async function prepare(job) {
  switch (job.role) {
    case "library":
      return LOADS[job.load](attachQueue(job.shared, 0));
    case "flatqueue":
      return LOADS[job.load](flatQueue());
    case "sharer": {
      const queue = attachQueue(job.shared, job.threadId);
      holdFor(queue, WARM_UP_MS);
      return () => holdFor(queue, TIMED_MS);
    }
    case "owner":
      serve(job.ports);
      return () => 0;
    case "client":
      await holdByMessages(job.port, 2 * WARM_UP_MS);
      return () => holdByMessages(job.port, TIMED_MS);
  }
}

if (parentPort) {
  const timed = await prepare(workerData);
  parentPort.postMessage(0);
  await once(parentPort, "message");
  parentPort.postMessage(await timed());
}
