// A declared rank error bound, such as "threads * k + 1": a sum of products. Being text, it survives postMessage.

import type { Params } from "../../catalog/types.js";

function termsOf(formula: string): string[][] {
  return formula.split("+").map((term) => term.split(/[*×]/).map((factor) => factor.trim()));
}

/** The first factor that is neither a whole number, `threads` nor one of `names`. */
export function unknownFactor(formula: string, names: readonly string[]): string | undefined {
  return termsOf(formula)
    .flat()
    .find((factor) => !/^\d+$/.test(factor) && factor !== "threads" && !names.includes(factor));
}

export function evaluate(formula: string, params: Params, threads: number): number {
  const factorValue = (factor: string): number => (factor === "threads" ? threads : Number(params[factor] ?? factor));
  return termsOf(formula)
    .map((factors) => factors.reduce((product, factor) => product * factorValue(factor), 1))
    .reduce((sum, term) => sum + term, 0);
}
