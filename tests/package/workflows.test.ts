import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { parse } from "yaml";
import { packagePath } from "../../src/base/package.js";

const workflow = (name) => parse(readFileSync(packagePath(`examples/ci/${name}.yml`), "utf8"));
const indexOf = (steps, text) => steps.findIndex(({ uses, run }) => (uses ?? run).includes(text));

function expectToOutliveFailure(steps, command) {
  const later = steps.slice(indexOf(steps, command) + 1);
  expect(later.length).toBeGreaterThan(1);
  for (const step of later) expect(step.if).toEqual(expect.stringContaining("!cancelled()"));
}

describe("the regression gate", () => {
  const { on, jobs } = workflow("regression-gate");
  const { steps } = jobs.quality;

  test("runs on main as well as on pull requests", () => {
    expect(on).toEqual({ pull_request: null, push: { branches: ["main"] } });
  });

  test("restores the history, adds to it, and saves it only from main under a new key", () => {
    const [restore, add, save] = steps.slice(-3);
    expect([restore, add, save].map(({ uses }) => uses?.split("@")[0])).toEqual([
      "actions/cache/restore",
      "benchmark-action/github-action-benchmark",
      "actions/cache/save",
    ]);
    expect(save.if).toContain("github.event_name == 'push'");
    expect(save.with.key).toMatch(new RegExp(`^${restore.with["restore-keys"]}.*run_id.*run_attempt`));
    expect(save.with.path).toBe(restore.with.path);
    expect(add.with["external-data-json-path"]).toBe(`${save.with.path}/data.json`);
  });

  test("records the figures of a regression too", () => {
    expectToOutliveFailure(steps, "pqbench.js compare");
  });

  test("asks for the base of a pull request only in one", () => {
    const needing = Object.values(jobs).filter((job) => JSON.stringify(job).includes("pull_request.base"));
    expect(needing).toMatchObject([{ if: expect.stringContaining("github.event_name == 'pull_request'") }]);
  });
});

describe("the sweep matrix", () => {
  const { shard, merge } = workflow("sweep-matrix").jobs;

  test("reports the other points if a shard is lost or a point fails", () => {
    expect(merge.steps[indexOf(merge.steps, "pqbench merge")].run).toContain("--partial");
    expectToOutliveFailure(merge.steps, "pqbench merge");
  });

  test("can upload again when a job is repeated", () => {
    for (const { steps } of [shard, merge]) expect(steps[indexOf(steps, "upload-artifact")].with.overwrite).toBe(true);
  });
});
