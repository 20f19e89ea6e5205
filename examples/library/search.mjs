// A* over piscina workers that share one MultiQueue. Usage: node search.mjs [threads]

import { Piscina } from "piscina";
import { attachQueue, createQueue } from "pqbench";
import { estimate, GOAL } from "./terrain.mjs";

const threads = Number(process.argv[2] ?? 4);
const cells = GOAL + 1;
const shared = createQueue("multiqueue", { threads, capacity: 4 * cells });

// The cheapest known way to each cell.
const costs = new Uint32Array(new SharedArrayBuffer(4 * cells)).fill(2 ** 32 - 1);
costs[0] = 0;

// The first element goes in before any worker starts. Detaching frees id 0 for one of them.
const queue = attachQueue(shared, 0);
queue.insert(estimate(0), 0);
queue.detach();

// An id belongs to a task, so it does not matter which worker runs it.
const pool = new Piscina({ filename: new URL("worker.mjs", import.meta.url).href, maxThreads: threads });
await Promise.all(Array.from({ length: threads }, (_, threadId) => pool.run({ shared, threadId, costs })));
await pool.destroy();

console.log(`The cheapest path costs ${costs[GOAL]}.`);
