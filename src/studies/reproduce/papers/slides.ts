import type { Result } from "../../../results/document.js";
import { formatFigure } from "../../../results/tables/format.js";
import type { Evidence, Selector } from "../evidence.js";
import { type Experiment, type Test, timing } from "../experiment.js";
import { plot, QUEUE, setting } from "../figures.js";
import { figureOf, THROUGHPUT } from "../measures.js";

const CORES = 80;
const QUEUES = ["globallock", "linden", "spraylist", "multiqueue", "klsm", "capq"];

/** The first is the benchmark that the slides ask about. */
const SCENARIOS = [
  ...["uniform", "split"].flatMap((workload) =>
    ["uniform", "ascending", "descending"].map((keys) => ({ workload, keys })),
  ),
  { workload: "monotonic", keys: "uniform" },
];
type Scenario = (typeof SCENARIOS)[number];
const STANDARD = SCENARIOS[0] as Scenario;

function nameOf({ workload, keys }: Scenario): string {
  return workload === "monotonic" ? workload : `${workload === "uniform" ? "50/50" : workload}, ${keys} keys`;
}

function panel(result: Result): string {
  return nameOf({ workload: setting("workload")(result), keys: setting("keys")(result) });
}

function at(config: Scenario, queue?: string): Selector {
  return { tag: "speed", config, queue };
}

/** Every repetition of one queue was faster than every repetition of the other. */
function beats(evidence: Evidence, scenario: Scenario, winner: string, loser: string): boolean {
  const [a, b] = [winner, loser].map((queue) => evidence.all(at(scenario, queue))[0]);
  return !!a && !!b && Math.min(...THROUGHPUT.samples(a)) > 1.2 * Math.max(...THROUGHPUT.samples(b));
}

const REVERSALS: Test = {
  criterion: "two queues change places, by over 20% in every repetition",
  check(evidence) {
    evidence.one(at(STANDARD, QUEUES[0]));
    const reversed = QUEUES.flatMap((winner) =>
      QUEUES.filter((loser) => beats(evidence, STANDARD, winner, loser)).flatMap((loser) => {
        const where = SCENARIOS.find((scenario) => beats(evidence, scenario, loser, winner));
        return where ? `${winner} falls behind ${loser} under ${nameOf(where)}` : [];
      }),
    );
    const pairs = (QUEUES.length * (QUEUES.length - 1)) / 2;
    const example = reversed[0] ? ` (${reversed[0]})` : "";
    return { holds: reversed.length > 0, ours: `${reversed.length} of ${pairs} pairs change places${example}` };
  },
};

export const SLIDES: Experiment = {
  name: "slides-ranking",
  title: "How the ranking changes with the workload and the keys",
  source: "Träff: Advanced Multiprocessor Programming (lecture slides)",
  design(given) {
    const threads = Math.min(CORES, given.cores);
    return {
      runs: {
        speed: {
          benchmark: "throughput",
          queue: QUEUES,
          workload: ["uniform", ...(threads > 1 ? ["split"] : []), "monotonic"],
          keys: ["uniform", "ascending", "descending"],
          threads,
          prefill: given.quick ? 1e5 : 1e6,
          ...timing(given, "10s", 30),
        },
      },
      rules: [
        {
          claim: "The ranking under 50/50 with uniform keys does not carry over to other workloads and keys",
          paper: "can be very misleading",
          cores: Math.max(2, threads),
          test: REVERSALS,
        },
      ],
      figures: [
        plot(QUEUE, THROUGHPUT, "linear", {
          title: `Throughput on ${threads} threads`,
          select: { tag: "speed" },
          panel,
        }),
      ],
      tables: [
        (evidence) => ({
          title: "Ranking, with Mops/s",
          columns: ["workload", ...QUEUES.map((_, place) => String(place + 1))],
          rows: SCENARIOS.map((scenario) => {
            const speeds = evidence
              .all(at(scenario))
              .map((result) => ({ ...result, speed: figureOf(THROUGHPUT, result) }));
            const cells = speeds
              .sort((a, b) => b.speed - a.speed)
              .map(({ queue, speed }) => `${queue} ${formatFigure(speed)}`);
            return [nameOf(scenario), ...QUEUES.map((_, place) => cells[place] ?? "")];
          }),
        }),
      ],
      notes: [
        "Under split, a queue that inserts faster than it deletes keeps growing. One that fills its memory is left out.",
      ],
    };
  },
};
