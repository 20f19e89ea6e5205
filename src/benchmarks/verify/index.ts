import type { Benchmark } from "../shared/benchmark.js";
import { VERIFY_OPTIONS } from "./options.js";
import { VERIFY_VIEW } from "./view.js";

export const verify: Benchmark<typeof VERIFY_OPTIONS> = {
  name: "verify",
  summary: "check a queue's guarantees, under controlled schedules and on real threads",
  options: VERIFY_OPTIONS,
  note: "A queue parameter that you leave open takes its default or a small value, drawn anew for each schedule.",
  examples: [
    "verify --queue all",
    "verify --queue klsm --k 2 --schedules 1e5",
    "verify --queue hunt --exhaustive --preemptions 3",
    "verify --queue multiqueue --require linearizable",
  ],
  view: VERIFY_VIEW,

  // The checker is large, and no other command needs it.
  start: async (values, machine) => (await import("./verify.js")).startVerifying(values, machine),
};
