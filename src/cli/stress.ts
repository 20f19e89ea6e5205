import { quality } from "../benchmarks/quality.js";
import { throughput } from "../benchmarks/throughput.js";
import { renderQuality } from "../output/quality-table.js";
import { renderThroughput } from "../output/throughput-table.js";
import type { Options } from "../plan/options.js";
import type { Plan } from "../plan/plan.js";
import { planQuality, planThroughput, type StressConfig } from "../plan/stress.js";
import { admitPlugins } from "./plugins.js";
import { Session } from "./session.js";

function warnOfUnusedKeys(session: Session, options: Options, plan: Plan<StressConfig>): void {
  if ((options.keys ?? "uniform") !== "uniform" && plan.some(({ point }) => point.config.workload === "monotonic")) {
    session.warn("the monotonic workload makes its own keys, so --keys does not apply to it");
  }
}

export async function runThroughput(options: Options): Promise<number> {
  const session = new Session(options);
  await admitPlugins(options, [session.out]);
  const plan = planThroughput(options, session.machine);
  warnOfUnusedKeys(session, options, plan);
  return session.publish(await session.execute(plan, throughput), renderThroughput);
}

export async function runQuality(options: Options): Promise<number> {
  const session = new Session(options);
  const log = session.output("log");
  await admitPlugins(options, [session.out, log]);
  const plan = planQuality(options, session.machine);
  warnOfUnusedKeys(session, options, plan);
  const outcome = await session.execute(plan, quality(log?.begin()));
  const exitCode = await session.publish(outcome, renderQuality);
  if (outcome.results.length > 0) await log?.commit();
  return exitCode;
}
