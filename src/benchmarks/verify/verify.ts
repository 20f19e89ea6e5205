import { Failure } from "../../base/errors.js";
import { createGauge } from "../../base/gauge.js";
import type { Machine } from "../../base/machine/machine.js";
import type { Values } from "../../base/options.js";
import { queueSpec } from "../../catalog/lookup.js";
import { sourceOf } from "../../engine/sources/registry.js";
import { createMemory } from "../../engine/wasm/memory.js";
import { Crew } from "../../engine/workers/crew.js";
import { pluginPatience, watched } from "../../engine/workers/watchdog.js";
import { failedPoint, type Outcome } from "../../results/outcome.js";
import type { Follow, Job } from "../shared/benchmark.js";
import { EXPLORE, type Exploration, type Finding, INSTRUMENTED } from "./explore.js";
import { CHECKS, type Check } from "./history.js";
import type { VERIFY_OPTIONS } from "./options.js";
import { planVerify, type VerifyPoint } from "./plan.js";
import { RIG_BYTES } from "./rig.js";
import { LONGEST_SETUP, MOST_VIRTUAL_THREADS } from "./scenario.js";
import { historyCapacity, stress } from "./stress.js";
import { Subject, type Target } from "./subject.js";
import type { VerifyMetrics } from "./view.js";

/** Stress on real threads makes two passes, and one more for every so many schedules. */
const SCHEDULES_PER_PASS = 25_000;

/** Below this, a worker's start costs more than its share of the schedules. */
const LEAST_SHARE = 500;

export async function startVerifying(values: Values<typeof VERIFY_OPTIONS>, machine: Machine): Promise<Job> {
  const plan = await planVerify(values);
  const outcome: Outcome = { results: [], unmeasured: [] };
  async function run(follow: Follow): Promise<void> {
    const crew = new Crew(machine);
    for (const [index, { target, work }] of plan.entries()) {
      const { queue, params, threads, seed, required } = target;
      const subject = new Subject(target);
      const point = { benchmark: "verify", ...subject.reference, params, threads, mode: "simulated" } as const;
      const followOne = (done: () => number): void => follow(queue, () => (index + done()) / plan.length);
      try {
        const metrics = await crew.within(values.timeout, "the verification", () =>
          check(crew, subject, work, followOne),
        );
        const config = { schedules: typeof work === "number" ? work : 1, seed, require: required };
        outcome.results.push({ ...point, config, metrics, labels: [], warnings: [] });
      } catch (error) {
        outcome.unmeasured.push(failedPoint({ ...point, config: { seed } }, Failure.from(error)));
      }
    }
    await crew.dismiss();
  }
  return { outcome, run };
}

/** `follow` is given a way to ask how much is done. */
async function check(
  crew: Crew,
  subject: Subject,
  work: VerifyPoint["work"],
  follow: (fraction: () => number) => void,
): Promise<VerifyMetrics> {
  const { target, usualParams: params } = subject;
  const source = sourceOf({ ...subject.reference, params });
  const use = {
    params,
    threads: MOST_VIRTUAL_THREADS,
    build: "stepped",
    isSimulated: true,
    capacity: historyCapacity(LONGEST_SETUP),
  } as const;
  const budget = typeof work === "number" ? work : 1;
  const shares = Math.min(crew.machine.cores, Math.ceil(budget / LEAST_SHARE));
  const boundary = (share: number): number => Math.floor((budget * share) / shares);
  const tasks = await Promise.all(
    Array.from({ length: shares }, async (_, share) => ({
      kernel: await source.kernel(use, () => createMemory(RIG_BYTES, { shared: true })),
      target,
      work: typeof work === "number" ? { from: boundary(share), to: boundary(share + 1) } : work,
      gauge: createGauge(),
    })),
  );
  const trials = (): number => tasks.reduce((sum, { gauge }) => sum + (gauge[0] as number), 0);
  follow(() => Math.min(1, trials() / budget));
  const explored = firstFailure(
    await watched(crew, crew.runAll(EXPLORE, tasks), trials, shares, source.plugin && pluginPatience()),
  );

  const passes = 2 + Math.floor(budget / SCHEDULES_PER_PASS);
  const stresses = typeof work === "number" && !explored.finding;
  const stressed = stresses ? await stress(crew, subject, passes) : undefined;
  const finding = explored.finding ?? stressed?.finding;
  return {
    passed: !finding,
    checks: finding ? [finding.check] : explored.checks,
    ...(!target.isInstrumented && { omittedChecks: omittedChecks(subject) }),
    schedules: explored.schedules,
    stressOperations: stressed?.operations ?? 0,
    stressThreads: stressed?.threads ?? [],
    violation: finding ? violationOf(finding, target) : null,
  };
}

function omittedChecks({ entry }: Subject): Check[] {
  const claimsProgress = ["lock-free", "try-lock"].includes(entry.guarantees.progress);
  return [...(claimsProgress ? ["non-blocking progress" as const] : []), ...INSTRUMENTED];
}

/** What running the shares one after the other would have given, so the core count changes nothing. */
function firstFailure(shares: readonly Exploration[]): Exploration {
  const failed = shares.findIndex(({ finding }) => finding);
  const counted = failed < 0 ? shares : shares.slice(0, failed + 1);
  return {
    schedules: counted.reduce((sum, { schedules }) => sum + schedules, 0),
    checks: CHECKS.filter((check) => counted.some(({ checks }) => checks.includes(check))),
    finding: shares[failed]?.finding,
  };
}

/** A plug-in's path may hold anything. */
function quoted(word: string): string {
  if (/^[\w./:=+-]+$/.test(word)) return word;
  return process.platform === "win32" ? `"${word}"` : `'${word.replaceAll("'", "'\\''")}'`;
}

function violationOf({ token, ...finding }: Finding, target: Target): VerifyMetrics["violation"] {
  const { required, seed } = target;
  const queue = target.plugin?.path ?? target.queue;
  const requirement = required.length > 0 ? ` --require ${required.join(",")}` : "";
  const selection = token
    ? `${quoted(queue)}${requirement} --replay ${token}`
    : `${quoted(queueSpec(queue, finding.params))}${requirement} --threads ${finding.threads} --seed ${seed}`;
  return { ...finding, command: `pqbench verify --queue ${selection}` };
}
