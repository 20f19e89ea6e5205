import { Failure } from "../../base/errors.js";
import type { LoadedInstance } from "../../input/knapsack/instance.js";

/** Half a unit of the last decimal, as files round a fractional optimum. */
function toleranceOf(stated: string, profitScale: number): number {
  const decimals = /\.(\d+)$/.exec(stated)?.[1]?.length ?? 0;
  return profitScale === 1 || decimals === 0 ? 1e-14 * Number(stated) : 0.500001 / 10 ** decimals;
}

/** Compares the search's profit with what the file says. Throws if they contradict each other. */
export function checkStated(
  { stated, profitScale }: LoadedInstance,
  profit: number,
): { note?: string; warning?: string } {
  const optimum = profit / profitScale;
  if (stated?.optimum !== undefined) {
    if (Math.abs(Number(stated.optimum) - optimum) <= toleranceOf(stated.optimum, profitScale))
      return { note: "its stated optimum is confirmed" };
    const difference = `the file states an optimum of ${stated.optimum}, but the sequential search finds ${optimum}`;
    if (!stated.isExact) return { warning: `${difference} for the rounded items` };
    throw new Failure("violation", `${difference}. Check the file's items, or correct that line.`);
  }
  if (stated?.solution === undefined) return {};
  if (stated.solution === profit) return { note: "its solution is optimal" };
  const difference = `the file's solution has a profit of ${stated.solution / profitScale}, but the optimum found is ${optimum}`;
  if (stated.solution > profit) throw new Failure("violation", difference);
  return { warning: difference };
}
