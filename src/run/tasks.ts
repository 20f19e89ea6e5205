import type { Bridge } from "../plugin/bridge.js";

/** Makes a task of one function of a module, which is loaded only when the task first runs. */
function from<Module, Input, Output>(load: () => Promise<Module>, pick: (module: Module) => (input: Input) => Output) {
  return async (input: Input): Promise<Awaited<Output>> => await pick(await load())(input);
}

/** The same for a task that runs a queue. If that is a JavaScript plug-in, it is imported first. */
function withQueue<Module, Input, Output>(
  load: () => Promise<Module>,
  pick: (module: Module) => (input: Input) => Output,
  bridgeOf: (input: Input) => Bridge | undefined,
) {
  return async (input: Input): Promise<Awaited<Output>> =>
    await (await queueKernel()).withScript(bridgeOf(input), () => from(load, pick)(input));
}

const queueKernel = () => import("./queue-kernel.js");
const search = () => import("../search/tasks.js");

/**
 * All that a worker can be asked to do. Long computations run here too, which leaves the main
 * thread free for Ctrl-C. Each loads its own code, so that a thousand workers stay small.
 */
export const TASKS = {
  inspectScript: from(
    () => import("../plugin/script.js"),
    (module) => module.inspectScript,
  ),
  create: withQueue(
    queueKernel,
    (module) => module.createQueue,
    ({ kernel }) => kernel.bridge,
  ),
  thread: withQueue(
    () => import("./thread-task.js"),
    (module) => module.runThread,
    ({ run }) => run.kernel.bridge,
  ),
  simulate: withQueue(
    () => import("./simulation.js"),
    (module) => module.simulate,
    ({ run }) => run.kernel.bridge,
  ),
  replay: from(
    () => import("./quality-sink.js"),
    (module) => module.replayThreadLog,
  ),
  explore: withQueue(
    () => import("../verify/explore.js"),
    (module) => module.explore,
    ({ bridge }) => bridge,
  ),
  stress: withQueue(
    () => import("../verify/stress-task.js"),
    (module) => module.stressThread,
    ({ kernel }) => kernel.bridge,
  ),
  loadGraph: from(
    () => import("../graph/load.js"),
    (module) => module.loadGraph,
  ),
  loadInstance: from(
    () => import("../knapsack/load.js"),
    (module) => module.loadInstance,
  ),
  solveSequentially: from(search, (module) => module.solveSequentially),
  prepareSearch: withQueue(
    search,
    (module) => module.prepare,
    ({ kernel }) => kernel.bridge,
  ),
  searchThread: withQueue(
    search,
    (module) => module.searchThread,
    ({ kernel }) => kernel.bridge,
  ),
  simulateSearch: withQueue(
    search,
    (module) => module.simulateSearch,
    ({ kernel }) => kernel.bridge,
  ),
  checkAnswer: from(search, (module) => module.checkAnswer),
};

export type TaskName = keyof typeof TASKS;
export type TaskInput<Name extends TaskName> = Parameters<(typeof TASKS)[Name]>[0];
export type TaskOutput<Name extends TaskName> = Awaited<ReturnType<(typeof TASKS)[Name]>>;
