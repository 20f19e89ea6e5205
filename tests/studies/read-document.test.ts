import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { readDocument } from "../../src/studies/documents/read.js";
import { documentWith, ranked, resultOf, timed } from "../support/documents.js";
import { scratchFile } from "../support/files.js";

const DOCUMENT = documentWith([timed("klsm", 2, 5), ranked("klsm", 2, { 0: 1, 3: 1 })]);
const TEXT = JSON.stringify(DOCUMENT, null, 2);

const read = (contents) => readDocument(scratchFile(contents, "run.json"));

function changed(change) {
  const copy = structuredClone(DOCUMENT);
  change(copy);
  return JSON.stringify(copy);
}

describe("a sound document", () => {
  test("needs only the first release's fields, and gets the others filled in", async () => {
    expect(await read(TEXT)).toMatchObject({
      results: [{ labels: [] }, { labels: ["simulated"] }],
      unmeasured: [],
      interrupted: false,
    });
  });

  test("keeps the fields, labels and benchmarks that a later release adds", async () => {
    const result = timed("klsm", 2, 5, { labels: ["throttled"], energy: 3, tag: "tuned" });
    result.metrics.opsPerSecond.mode = 7;
    const later = documentWith([result, resultOf("mst", "klsm", 2, { weight: 9 })], { signature: "abc" });
    expect(await read(JSON.stringify(later))).toMatchObject(later);
  });

  test.each([
    ["a byte-order mark", Buffer.from(`\ufeff${TEXT}`)],
    ["UTF-16 and CRLF", Buffer.from(`\ufeff${TEXT.replaceAll("\n", "\r\n")}`, "utf16le")],
    ["gzip", gzipSync(TEXT)],
  ])("reads the same with %s", async (_, bytes) => {
    expect(await read(bytes)).toMatchObject(DOCUMENT);
  });
});

describe("a file that is no sound document is a usage error that names it", () => {
  test.each([
    ["empty", " \n", /is empty/],
    ["a table", "Throughput: workload uniform", /is not JSON.*--out/],
    ["other JSON", '{"queues": []}', /no result document/],
    ["null", "null", /no result document/],
    ["two documents", `${JSON.stringify(DOCUMENT)}\n${TEXT}`, /line 2: more text follows/],
    ["a stray comma", '{\n"schema": 1,\n,}', /line 3: damaged JSON/],
    ["a newer schema", '{"schema": 2}', /schema 2, but this pqbench reads schema 1\. Upgrade/],
    [
      "a missing metric",
      changed((it) => delete it.results[1].metrics.delay),
      /results\[1\]\.metrics\.delay is missing/,
    ],
    [
      "a metric of the wrong type",
      changed((it) => Object.assign(it.results[0].metrics.opsPerSecond, { mean: "5" })),
      /results\[0\]\.metrics\.opsPerSecond\.mean is wrong \(expected number/,
    ],
    ["a tag that is no text", changed((it) => Object.assign(it.results[0], { tag: 1 })), /results\[0\]\.tag is wrong/],
    ["half a sweep", changed((it) => Object.assign(it, { sweep: { name: "a" } })), /sweep\.id is missing/],
    ["half an experiment", changed((it) => Object.assign(it, { experiment: {} })), /experiment\.name is missing/],
  ])("%s", async (_, contents, message) => {
    const error = await read(contents).catch((failure) => failure);
    expect(error.kind).toBe("usage");
    expect(error.message).toMatch(message);
    expect(error.message).toContain("run.json");
  });

  test("cut short anywhere", async () => {
    for (let length = 1; length < TEXT.length; length += 7) {
      await expect(read(TEXT.slice(0, length)), `${length} bytes`).rejects.toThrow(/run\.json is cut short/);
    }
  });
});
