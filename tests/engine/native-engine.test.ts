import { expect, test } from "vitest";
import { QUEUES } from "../../src/catalog/queues.js";
import { documentOf, pqbench } from "../support/cli.js";
import { scratchFile, scratchFolder } from "../support/files.js";
import { KERNEL_EXAMPLE } from "../support/plugins.js";

const env = { PQBENCH_CACHE: scratchFolder() };
const TIMED = "throughput --prefill 1000 --duration 10ms --reps 1";
const threadsOf = ({ guarantees }, many) => (guarantees.progress === "sequential" ? 1 : many);

test.each(QUEUES)("$name gives the same simulated figures in both engines, and verifies natively", async (queue) => {
  const simulation = `quality --simulate --threads ${threadsOf(queue, 8)} --prefill 5000 --deletes 2e4`;
  const [wasm, native] = (await documentOf(`${simulation} --queue ${queue.name} --engine wasm,native`, { env }))
    .results;
  expect([wasm.native, native.native?.flags]).toEqual([undefined, expect.arrayContaining(["-O3"])]);
