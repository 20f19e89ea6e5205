// Real threads, each on a worker of its own.

import { countOf } from "../../base/machine/cpus.js";
import type { Machine } from "../../base/machine/machine.js";
import { cpusFor } from "../../base/machine/pinning.js";
import { jointConditions, type Seat, seatsFor, whileSeated } from "../../base/machine/seat.js";
import { Control } from "../workers/control.js";
import { portable } from "../workers/portable.js";
import { type Assignment, onStage, type Placement, type Way } from "./program.js";

const PAGE = { small: 2 ** 12, huge: 2 ** 21 };

type Opened = Assignment & { readonly shared: unknown };

/** Behind the bridge the queue is part of the kernel, so the setup comes back too. */
const OPEN = portable(import.meta.url, (task: Assignment) =>
  onStage(task, ({ real }, stage) => ({ shared: real?.open(stage, task.input), setup: stage.setup })),
);

const RUN = portable(import.meta.url, (task: Opened & { id: number; seat: Seat; barrier: SharedArrayBuffer }) =>
  onStage(task, ({ real }, stage) => {
    const { input, shared, id, seat, barrier } = task;
    const control = new Control(barrier, stage.setup.threads);
    const ended = whileSeated(seat, (metered) => ({ part: real?.run(stage, input, shared, { id, control, metered }) }));
    control.meet();
    stage.leave("detach", id);
    return ended;
  }),
);

const DESTROY = portable(import.meta.url, (task: Assignment) => onStage(task, (_, stage) => stage.leave("destroy")));

const CLOSE = portable(import.meta.url, (task: Opened & { parts: unknown[] }) =>
  onStage(task, ({ real }, stage) => real?.close(stage, task.input, task.shared, task.parts)),
);

export const THREADS: Way = {
  build: "timed",
  isSimulated: false,

  async run(crew, assignment, placement, watch) {
    const { threads } = assignment.setup;
    const setup = { ...assignment.setup, homeBytes: homeBytesFor(crew.machine, threads, placement) };
    await crew.poolFor(threads);
    const opened = { ...assignment, ...(await watch(crew.runOne(OPEN, { ...assignment, setup }), 1)) };
    const barrier = Control.allocate();
    const tasks = seatsFor(crew.machine, threads, placement.pin).map((seat, id) => ({ ...opened, id, seat, barrier }));
    const ended = await watch(crew.runAll(RUN, tasks), threads);
    if (setup.kernel.bridge) await watch(crew.runOne(DESTROY, opened), 1);
    const output = await crew.runOne(CLOSE, { ...opened, parts: ended.map(({ part }) => part) });
    return { output, conditions: jointConditions(ended.map(({ conditions }) => conditions)) };
  },
};

/**
 * The system puts a page on the NUMA node of the thread that touches it first. If the threads span several, this
 * is the size of a page, so that a queue can give each thread whole ones. Otherwise it is 0.
 */
export function homeBytesFor({ cpus }: Machine, threads: number, config: Placement): number {
  if (countOf("node", cpusFor(cpus, threads, config.pin)) < 2) return 0;
  return config.pages === "huge" && 4 * threads * PAGE.huge <= config.memoryBytes ? PAGE.huge : PAGE.small;
}
