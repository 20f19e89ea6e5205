import { parseOptions } from "../../src/base/options.js";
import { pointBenchmarkNamed } from "../../src/benchmarks/list.js";
import { VERIFY_OPTIONS } from "../../src/benchmarks/verify/options.js";
import { planVerify } from "../../src/benchmarks/verify/plan.js";

export const MACHINE = { cores: 2, memoryBytes: 2 ** 32, cpus: [] };

/** Takes the options as they are typed. */
export async function planOf(name, options, machine = MACHINE) {
  if (name === "verify") return planVerify(parseOptions(VERIFY_OPTIONS, options));
  const benchmark = pointBenchmarkNamed(name);
  return benchmark.plan(parseOptions(benchmark.options, options), machine);
}

export async function pointsOf(options, name = "throughput", machine = MACHINE) {
  return (await planOf(name, options, machine)).map(({ point }) => point);
}
