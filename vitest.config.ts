import { defineConfig } from "vitest/config";
import { BaseSequencer, type TestSpecification } from "vitest/node";

/** `npm run test:quick` leaves these out: they compile kernels, start many processes, or run every queue at length. */
const SLOW = [
  "package/{nodes,released,examples}",
  "catalog/{structures,steps,variants}",
  "engine/{plugin-kernel,plugin-script,plugin-native,native-engine,threads}",
  "benchmarks/prediction",
  "benchmarks/{verify,verify-search,search,timeout,quality}",
  "studies/{sweep,compare,compare-logs}",
  "cli/{cli,machine-cli,conventions}",
];

/** A fresh clone has no timings, and vitest would go by size. One of these would then run alone at the end. */
const LONGEST = [
  "benchmarks/verify.",
  "engine/native-engine.",
  "package/examples.",
  "engine/plugin-native.",
  "package/nodes.",
  "engine/threads.",
];

class LongestFirst extends BaseSequencer {
  override async sort(files: TestSpecification[]): Promise<TestSpecification[]> {
    const isLong = ({ moduleId }: TestSpecification): number => Number(LONGEST.some((name) => moduleId.includes(name)));
    return (await super.sort(files)).sort((a, b) => isLong(b) - isLong(a));
  }
}

export default defineConfig(({ mode }) => ({
  test: {
    include: ["tests/**/*.test.ts"],
    exclude: mode === "quick" ? SLOW.map((pattern) => `tests/${pattern}.test.ts`) : [],
    setupFiles: ["tests/support/setup.ts"],
    maxWorkers: 2,
    sequence: { sequencer: LongestFirst },
    // Generous, because no test is about speed: a timeout means a hang.
    testTimeout: 180_000,
    hookTimeout: 180_000,
  },
}));
