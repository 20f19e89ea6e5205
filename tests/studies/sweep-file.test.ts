import { writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { describe, expect, test } from "vitest";
import { parse } from "yaml";
import { readSweep } from "../../src/studies/sweep/file.js";
import { pqbench } from "../support/cli.js";
import { scratchFile } from "../support/files.js";

const read = (contents) => readSweep(scratchFile(contents, "s.yaml"));
const tagsOf = async (contents) => (await read(contents)).runs.map(({ tag }) => tag);
const lines = (count, line) => Array.from({ length: count }, (_, index) => `${line(index)}\n`).join("");
const refuses = (contents, message) =>
  expect(read(contents)).rejects.toMatchObject({ kind: "usage", message: expect.stringMatching(message) });

describe("text keeps its spelling", () => {
  const SPELLINGS = ["1.10", "1e3", "007", "0x10", "0o17", "+1", "-0", ".inf", "True", "12345678901234567890"];

  test.each(SPELLINGS)("%s as a tag, a name, a queue and a path", async (text) => {
    const runs = `[{benchmark: sssp, graph: ${text}}, {benchmark: knapsack, instance: [${text}]}]`;
    const file = scratchFile(`name: ${text}\ntag: ${text}\nqueue: ${text}\nruns: ${runs}`, "s.yaml");
    writeFileSync(join(dirname(file), text), "");
    const sweep = await readSweep(file);
    const texts = sweep.runs.map(({ tag, options }) => [
      tag,
      options.queue,
      basename(options.graph ?? options.instance),
    ]);
    expect([sweep.name, ...texts.flat()]).toEqual(Array(7).fill(text));
  });

  test.each([
    ["a list", "benchmark: quality\ntag: [1.10, 2.0]", ["1.10, 2.0"]],
    ["JSON", '{"benchmark": "quality", "tag": 1.10}', ["1.10"]],
    [
      "a merge key",
      "runs: [&a {benchmark: quality, tag: 1.10}, {<<: *a}, {<<: [*a], tag: ~}]",
      ["1.10", "1.10", undefined],
    ],
    ["YAML 1.1", "%YAML 1.1\n---\nbenchmark: quality\ntag: [no, 1:30, 2024-01-01]", ["no, 1:30, 2024-01-01"]],
  ])("in %s", async (_, contents, tags) => {
    expect(await tagsOf(contents)).toEqual(tags);
  });

  test("where an alias makes one value both a number and text", async () => {
    const { runs } = await read("benchmark: quality\nprefill: &n [1e3]\ntag: *n\nname: &s 0x10\nseed: *s");
    expect(runs).toMatchObject([{ tag: "1e3", options: { prefill: "1000", seed: "16" } }]);
  });

  test("so that 1.1 and 1.10 are two tags on the command line", async () => {
    const input = "benchmark: quality\nthreads: 1\nruns: [{tag: 1.1}, {tag: 1.10}]";
    const { stdout } = await pqbench("sweep - --dry-run --json", { input });
    expect(JSON.parse(stdout).points.map(({ tag }) => tag)).toEqual(["1.1", "1.10"]);
  });
});

test("the spelling of a number is no part of what a sweep's id digests", async () => {
  const { content } = await read(
    "benchmark: throughput\nprefill: 1e3\nseed: [0x10, 007]\nduration: 1.10\nbalance: True",
  );
  const options = { prefill: "1000", seed: "16,7", duration: "1.1", balance: "true" };
  expect(content).toEqual([{ benchmark: "throughput", options }]);
});

describe("aliases", () => {
  test.each([120, 5000])("may repeat one list %i times, as PyYAML writes it", async (count) => {
    const run = (index) => `- seed: ${index}\n  threads: ${index === 0 ? "&id001\n  - 1\n  - 2" : "*id001"}`;
    const { runs } = await read(`benchmark: quality\nruns:\n${lines(count + 1, run)}`);
    expect(runs.map(({ options }) => options.threads)).toEqual(Array(count + 1).fill("1,2"));
  });

  test("may merge each run into the next", async () => {
    const chain = lines(200, (index) => `- &r${index + 1} {<<: *r${index}, seed: ${index}}`);
    expect(await tagsOf(`runs:\n- &r0 {benchmark: quality, tag: a}\n${chain}`)).toEqual(Array(201).fill("a"));
  });

  test("mean what they do to the YAML library, in the same order", async () => {
    const contents = `runs:
      - &a {benchmark: quality, seed: &n 1, threads: 2}
      - &b {benchmark: throughput, reps: &n 3, prefill: *n}
      - {seed: 9, <<: [*b, *a], threads: *n}`;
    const written = JSON.stringify(parse(contents, { merge: true }));
    expect(JSON.stringify((await read(contents)).content)).toBe(JSON.stringify((await read(written)).content));
  });

  test.each([
    ["lists", `a0: &a0 []\n${lines(40, (i) => `a${i + 1}: &a${i + 1} [*a${i}, *a${i}]`)}`],
    ["merges", `a0: &a0 {k: 1}\n${lines(40, (i) => `a${i + 1}: &a${i + 1} {<<: [*a${i}, *a${i}]}`)}`],
    ["a long text", `name: &a ${"x".repeat(2 ** 19)}\ntag: [${Array(32).fill("*a")}]`],
  ])("that blow up %s are refused by the limit", async (_, contents) => {
    await refuses(contents, /line \d+: with its aliases written out the file is over 16 MiB/);
  });

  test.each([
    ["benchmark: quality\nseed: *n", /line 2: .*\*n has no anchor/],
    ["runs:\n- &a {<<: *a}", /line 2: .*\*a contains itself/],
    ["benchmark: quality\n<<: 1", /line 2: << merges only mappings/],
    ["seed: &a [1]\n*a : 1", /line 2: a list or a mapping cannot be a key/],
  ])("that mean nothing are refused with their line (%#)", refuses);
});

describe("nesting", () => {
  const TOO_DEEP = /line \d+: lists and mappings nest more than 64 deep/;
  const NESTS = {
    "flow lists": (depth) => `${"[".repeat(depth)}${"]".repeat(depth)}`,
    "flow mappings": (depth) => `${'{"a":'.repeat(depth)}1${"}".repeat(depth)}`,
    "block lists": (depth) => `${"- ".repeat(depth)}1\n- 2`,
    "block mappings": (depth) => lines(Math.min(depth, 1400), (index) => `${" ".repeat(index)}a:`),
    aliases: (depth) => `- &a1 1\n${lines(Math.min(depth, 1400) - 1, (i) => `- &a${i + 2} [*a${i + 1}]`)}`,
  };

  test.each(Object.entries(NESTS))("of %s is refused beyond 64 levels", async (_, nest) => {
    await refuses(nest(64), /must hold settings|unknown setting "a"/);
    await refuses(nest(65), TOO_DEEP);
    await refuses(nest(100_000), TOO_DEEP);
  });

  test.each(["[", "{", "? ", "[a: "])("that %j opens and nothing closes is refused too", async (opener) => {
    await refuses(opener.repeat(100_000), TOO_DEEP);
  });
});

test("a second document is refused with its line", async () => {
  await refuses("benchmark: quality\n---\nbenchmark: sssp", /line 2: a second document starts here/);
});
