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
  expect(native.metrics).toEqual(wasm.metrics);

  const check = `verify --schedules 1 --threads ${threadsOf(queue, 3)} --engine native --queue ${queue.name}`;
  const [{ metrics, params }] = (await documentOf(check, { env })).results;
  expect([metrics.passed, params.engine]).toEqual([true, "native"]);
});

test("so does a simulation in steps, and a kernel plug-in's", async () => {
  const command = `sssp --graph grid:n=2500 --simulate --threads 4 --engine wasm,native`;
  for (const options of ["--interleave steps --queue smq", `--queue ${KERNEL_EXAMPLE}`]) {
    const { results } = await documentOf(`${command} ${options}`, { env });
    const [wasm, native] = results.map(({ metrics }) => [metrics.processedSamples, metrics.distanceSum]);
    expect(native).toEqual(wasm);
  }
});

test("a table and a comparison across engines say so", async () => {
  const mixed = await pqbench(`${TIMED} --threads 1 --queue globallock,globallock:engine=native --json`, { env });
  expect(mixed.stderr).toContain("compare engines as well as queues");
  const document = JSON.parse(mixed.stdout);
  expect(document.results.map(({ labels }) => labels.includes("native"))).toEqual([false, true]);
  const [base, next] = document.results.map((result) =>
    scratchFile(JSON.stringify({ ...document, results: [result] })),
  );
  const { changes, warnings } = JSON.parse((await pqbench(`compare ${base} ${next} --json`)).stdout);
  expect([changes.length > 0, warnings.join()]).toEqual([true, expect.stringContaining("engine")]);
});

test("only the native engine needs a compiler", async () => {
  const without = { env: { ...env, CC: "no-such-cc", CXX: "no-such-cc" } };
  expect((await pqbench(`${TIMED} --threads 1`, without)).code).toBe(0);
  const { code, stderr } = await pqbench(`${TIMED} --engine native`, without);
  expect([code, stderr]).toEqual([2, expect.stringContaining("--engine native needs a C compiler")]);
});
