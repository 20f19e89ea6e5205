import { Knapsack } from "../benchmarks/knapsack.js";
import { Sssp } from "../benchmarks/sssp.js";
import { requireDistinct } from "../output/output-file.js";
import { renderKnapsack, renderSssp } from "../output/search-table.js";
import type { Options } from "../plan/options.js";
import { inputsOption, planKnapsack, planSssp } from "../plan/search.js";
import { admitPlugins } from "./plugins.js";
import { Session } from "./session.js";

export async function runSssp(options: Options): Promise<number> {
  const session = new Session(options);
  await admitPlugins(options, [session.out]);
  const plan = planSssp(options, session.machine);
  requireDistinct([session.out], inputsOption(options, "graph"));
  return session.publish(await session.execute(plan, new Sssp()), renderSssp);
}

export async function runKnapsack(options: Options): Promise<number> {
  const session = new Session(options);
  await admitPlugins(options, [session.out]);
  const plan = planKnapsack(options, session.machine);
  requireDistinct([session.out], inputsOption(options, "instance"));
  return session.publish(await session.execute(plan, new Knapsack()), renderKnapsack);
}
