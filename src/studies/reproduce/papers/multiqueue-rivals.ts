import { type Experiment, timing, upTo } from "../experiment.js";
import { plot, THREADS, tail } from "../figures.js";
import { DELAY, DELAY_P99, type Measure, PER_THREAD, RANK_ERROR, RANK_ERROR_P99, THROUGHPUT } from "../measures.js";
import { above, below, LESS, MORE, MUCH_MORE, of, ratios, SIMILAR, scaling, versus, withinFactor } from "../tests.js";
import { CORES, KLSMS, MULTIQUEUES, multiqueue, PAPER, seriesName, THREAD_COUNTS } from "./multiqueue.js";

const RELAXED_RIVALS = ["spraylist", ...KLSMS, "capq"];
const ALL = [...MULTIQUEUES, "linden", ...RELAXED_RIVALS];

export const FIGURE_8: Experiment = {
  name: "mq-fig8",
  title: "Rank error and delay of the MultiQueue and its rivals",
  source: `${PAPER}, Figure 8`,
  design({ quick }) {
    const all = { tag: "quality" };
    const inEach = (queues: readonly string[], first: Measure, second: Measure) =>
      queues.map((queue) => [of(first, { ...all, queue }), of(second, { ...all, queue })] as const);
    const deletes = quick ? 2e5 : 1e6;
    return {
      runs: {
        quality: { benchmark: "quality", simulate: true, interleave: "steps", queue: ALL, threads: CORES, deletes },
      },
      rules: [
        {
          claim: "Lindén and Jonsson's queue has the lowest mean rank error",
          paper: "by far",
          test: versus(RANK_ERROR, all, [...MULTIQUEUES, ...RELAXED_RIVALS], MUCH_MORE, ["linden"]),
        },
        {
          claim: "The k-LSM's delay exceeds its rank error, at the 99th percentile",
          paper: "low rank error, high delay",
          test: ratios(inEach(KLSMS, DELAY_P99, RANK_ERROR_P99), MUCH_MORE),
        },
        {
          claim: "The SprayList's rank error exceeds its delay, at the 99th percentile",
          paper: "high rank error, low delay",
          test: ratios(inEach(["spraylist"], RANK_ERROR_P99, DELAY_P99), MUCH_MORE),
        },
        {
          claim: "A MultiQueue's mean delay and mean rank error are alike",
          paper: "similar",
          test: ratios(inEach(MULTIQUEUES, DELAY, RANK_ERROR), SIMILAR),
        },
        {
          claim: "With c = 4 and s = 1, its mean rank error is below every relaxed rival's",
          paper: "more accurate",
          test: versus(RANK_ERROR, all, [multiqueue(4, 1)], LESS, RELAXED_RIVALS),
        },
        {
          claim: "The CAPQ's mean rank error is like the MultiQueue's with c = s = 4",
          paper: "comparable",
          test: versus(RANK_ERROR, all, ["capq"], withinFactor(2), [multiqueue(4, 4)]),
        },
      ],
      figures: [
        tail("rankError", { title: "Rank error on 64 simulated threads", select: all, series: seriesName }),
        tail("delay", { title: "Delay on 64 simulated threads", select: all, series: seriesName }),
      ],
      notes: [
        "Threads are interleaved step by step, since the CAPQ relaxes only under contention. How much contention " +
          "there is depends on real timing, which the simulation does not model.",
        "Our k-LSM keeps its own paper's local ordering. When all threads insert, that makes most deletes take the " +
          "true minimum, so its errors stay far below its bound.",
        "Each unit of rank error delays one element, so the two means differ only by what is left in the queue. " +
          "The claims that they differ are therefore tested on the tails.",
      ],
    };
  },
};

export const FIGURE_9: Experiment = {
  name: "mq-fig9",
  title: "Throughput of the MultiQueue and its rivals",
  source: `${PAPER}, Figure 9`,
  design(given) {
    const all = { tag: "speed" };
    const threads = upTo(given.cores, THREAD_COUNTS);
    return {
      runs: {
        speed: {
          benchmark: "throughput",
          queue: ALL,
          threads,
          ...timing(given, "3s", 5),
          ...(given.quick && { prefill: 2e5 }),
        },
      },
      rules: [
        {
          claim: "Lindén and Jonsson's queue and the SprayList gain little from a second thread",
          paper: "scale very poorly even on very few threads",
          cores: 2,
          test: scaling(THROUGHPUT, all, ["linden", "spraylist"], below(1.5)),
        },
        {
          claim: "The k-LSM is faster on 16 threads than on 4",
          paper: "scales up to around 16 threads",
          cores: 16,
          test: scaling(THROUGHPUT, all, KLSMS, MORE, 4),
        },
        {
          claim: "On 32 threads the CAPQ keeps up with every MultiQueue",
          paper: "among the fastest",
          cores: 32,
          test: versus(THROUGHPUT, all, ["capq"], above(0.8), MULTIQUEUES),
        },
        {
          claim: "With c = s = 8, the MultiQueue keeps half its throughput per thread",
          paper: "very good scalability",
          cores: CORES,
          test: scaling(PER_THREAD, all, [multiqueue(8, 8)], above(0.5)),
        },
        {
          claim: "On all cores, every MultiQueue beats the CAPQ",
          paper: "eventually outperform",
          cores: CORES,
          test: versus(THROUGHPUT, all, MULTIQUEUES, MORE, ["capq"]),
        },
      ],
      figures: [plot(THREADS, THROUGHPUT, "log", { title: "Throughput", select: all, series: seriesName })],
      notes: ["The paper has a panel for each of its two machines. This is the same experiment on one."],
    };
  },
};
