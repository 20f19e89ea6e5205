// Shares a queue's schedules out among the workers.

import { createGauge, type Gauge } from "../../base/gauge.js";
import { type Maker, makeKernel } from "../../engine/sources/source.js";
import { createMemory } from "../../engine/wasm/memory.js";
import type { Crew } from "../../engine/workers/crew.js";
import { portable } from "../../engine/workers/portable.js";
import { watched } from "../../engine/workers/watchdog.js";
import { EXPLORE, type Exploration } from "./explore.js";
import { CHECKS } from "./history.js";
import { RIG_BYTES } from "./rig.js";
import { LONGEST_SETUP, MOST_VIRTUAL_THREADS } from "./scenario.js";
import { historyCapacity } from "./stress.js";
import { Subject, type Target } from "./subject.js";
import type { Recording } from "./token.js";

/** Below this, a worker's start costs more than its share of the schedules. */
const LEAST_SHARE = 500;

interface Exploring {
  readonly target: Target;
  readonly work: number | Recording;
  readonly patience: number | undefined;
}

export const EXPLORE_ALL = portable(
  import.meta.url,
  async (crew: Crew, maker: Maker, { target, work, patience }: Exploring, gauge: Gauge) => {
    const { usualParams: params } = new Subject(target);
    const use = {
      params,
      threads: MOST_VIRTUAL_THREADS,
      build: "stepped",
      isSimulated: true,
      capacity: historyCapacity(LONGEST_SETUP),
    } as const;
    const budget = typeof work === "number" ? work : 1;
    // A native plug-in may keep its queue in globals, which workers would share.
    const shares = maker.native ? 1 : Math.min(crew.machine.cores, Math.ceil(budget / LEAST_SHARE));
    const boundary = (share: number): number => Math.floor((budget * share) / shares);
    const tasks = await Promise.all(
      Array.from({ length: shares }, async (_, share) => ({
        kernel: await makeKernel(maker, use, () => createMemory(RIG_BYTES, { shared: true })),
        target,
        work: typeof work === "number" ? { from: boundary(share), to: boundary(share + 1) } : work,
        gauge: createGauge(),
      })),
    );
    const heartbeat = (): number => {
      const trials = tasks.reduce((sum, task) => sum + (task.gauge[0] as number), 0);
      gauge[0] = Math.min(1, trials / budget);
      return trials;
    };
    return firstFailure(await watched(crew, crew.runAll(EXPLORE, tasks), heartbeat, shares, patience));
  },
);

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
