// Virtual threads on one worker. Each turn goes to one that is drawn uniformly at random.

import { generatorFor } from "../../base/seeds.js";
import type { Build } from "../wasm/modules.js";
import { portable } from "../workers/portable.js";
import { type Assignment, onStage, type Way } from "./program.js";

const SIMULATE = portable(import.meta.url, (task: Assignment & { overlaps: boolean }) =>
  onStage(task, (program, stage) => {
    const random = generatorFor(...stage.setup.seed, "scheduler");
    const output = program.virtual?.(stage, task.input, {
      overlaps: task.overlaps,
      takeTurn(threads) {
        const index = Math.floor(random() * threads.length);
        if (!(threads[index] as () => unknown)()) threads.splice(index, 1);
      },
    });
    stage.leave("detach");
    stage.leave("destroy");
    return output;
  }),
);

function simulated(build: Build): Way {
  return {
    build,
    isSimulated: true,
    run: async (crew, assignment, _, watch) => ({
      output: await watch(crew.runOne(SIMULATE, { ...assignment, overlaps: build === "stepped" }), 1),
    }),
  };
}

/** By what a virtual thread does in one turn: a whole operation, or one synchronization. */
export const INTERLEAVINGS = { operations: simulated("timed"), steps: simulated("stepped") };
