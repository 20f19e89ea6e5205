import { queueSpec } from "../catalog/lookup.js";
import type { VerifyPoint } from "../plan/verify.js";
import { historyCapacity } from "../plugin/capacity.js";
import { preparePlugin } from "../plugin/load.js";
import type { Result, VerifyMetrics } from "../result/document.js";
import type { Crew } from "../run/crew.js";
import { createGauge } from "../run/gauge.js";
import { moduleFor, scriptBridge } from "../run/provision.js";
import { watched } from "../run/watchdog.js";
import { type Exploration, type Finding, INSTRUMENTED } from "./explore.js";
import { CHECKS, type Check } from "./history.js";
import { LONGEST_SETUP, MOST_VIRTUAL_THREADS } from "./scenario.js";
import { stress } from "./stress.js";
import { Subject, type Target } from "./subject.js";

/** Stress on real threads makes two passes, and one more for every so many schedules. */
const SCHEDULES_PER_PASS = 25_000;

/** Below this, a worker's start costs more than its share of the schedules. */
const LEAST_SHARE = 500;

/** `follow` is given a way to ask how much is done. */
export async function verify(
  crew: Crew,
  { target, work }: VerifyPoint,
  follow: (fraction: () => number) => void = () => {},
): Promise<Result<VerifyMetrics>> {
  const { params, threads, seed, required } = target;
  const subject = new Subject(target);
  const { reference, patience } = subject;
  await preparePlugin(reference, true);
  const provision = {
    ...reference,
    params: subject.usualParams,
    threads: MOST_VIRTUAL_THREADS,
    inSteps: true,
    isSimulated: true,
    capacity: historyCapacity(LONGEST_SETUP),
  };
  const budget = typeof work === "number" ? work : 1;
  const shares = Math.min(crew.machine.cores, Math.ceil(budget / LEAST_SHARE));
  const boundary = (share: number): number => Math.floor((budget * share) / shares);
  const tasks = Array.from({ length: shares }, (_, share) => ({
    module: moduleFor(provision),
    bridge: scriptBridge(provision),
    target,
    work: typeof work === "number" ? { from: boundary(share), to: boundary(share + 1) } : work,
    gauge: createGauge(),
  }));
  const trials = (): number => tasks.reduce((sum, { gauge }) => sum + (gauge[0] as number), 0);
  follow(() => Math.min(1, trials() / budget));
  const explored = firstFailure(await watched(crew, crew.runAll("explore", tasks), trials, shares, patience));

  const passes = 2 + Math.floor(budget / SCHEDULES_PER_PASS);
  const stresses = typeof work === "number" && !explored.finding;
  const stressed = stresses ? await stress(crew, subject, passes) : undefined;
  const finding = explored.finding ?? stressed?.finding;
  const metrics: VerifyMetrics = {
    passed: !finding,
    checks: finding ? [finding.check] : explored.checks,
    ...(!subject.isInstrumented && { omittedChecks: omittedChecks(subject) }),
    schedules: explored.schedules,
    stressOperations: stressed?.operations ?? 0,
    stressThreads: stressed?.threads ?? [],
    violation: finding ? violationOf(finding, target) : null,
  };
  const config = { schedules: budget, seed, require: required };
  return {
    benchmark: "verify",
    ...reference,
    params,
    threads,
    mode: "simulated",
    config,
    metrics,
    labels: [],
    warnings: [],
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
