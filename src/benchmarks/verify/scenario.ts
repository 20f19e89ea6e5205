import type { Parameter, ParameterValue, Params } from "../../catalog/types.js";
import type { Dice } from "./dice.js";

/** More threads than this rarely show anything new, and make the search for a linearization slow. */
export const MOST_VIRTUAL_THREADS = 4;

const LARGEST_KEY = 2 ** 32 - 1;
export const LONGEST_SETUP = 2000;

/** An operation to perform: an insert of `key`, or a delete if that is null. `id` becomes the value. */
export interface Call {
  readonly id: number;
  readonly thread: number;
  readonly key: number | null;
}

/** A small concurrent test: all of it but the schedule. */
export interface Scenario {
  readonly params: Params;
  readonly threads: number;

  /** Starts the queue's own random choices. */
  readonly seed: number;

  /** Performed one after the other. */
  readonly setup: readonly Call[];

  /** Then performed concurrently, each thread's in order. */
  readonly calls: readonly Call[];

  /** This thread stops after so many of its steps, until all others have finished. */
  readonly freeze?: { readonly thread: number; readonly after: number };
}

/** The values to try for a parameter that the user has left open. Small ones reach every code path soonest. */
export function valuesToTry(parameter: Parameter): readonly ParameterValue[] {
  if (parameter.type === "flag") return [false, true];
  if (parameter.type === "choice") return parameter.choices;
  const small = [0, 1, 1, 2, 3, 4, 7].map((offset) => Math.min(parameter.min + offset, parameter.max));
  return [...small, parameter.default];
}

export function keySource(dice: Dice): () => number {
  const spread = dice.pick([2, 8, 8, 100, 100, 2 ** 32]);
  if (dice.chance(0.15)) return () => dice.pick([0, 1, LARGEST_KEY - 1, LARGEST_KEY]);
  return () => dice.below(spread);
}

/** `reach` is about the size at which the queue starts to behave like a large one. */
export function drawScenario(dice: Dice, params: Params, threads: number, reach: number, mayFreeze: boolean): Scenario {
  const nextKey = keySource(dice);
  let id = 0;
  const call = (thread: number, insertShare: number): Call => ({
    id: id++,
    thread,
    key: dice.chance(insertShare) ? nextKey() : null,
  });

  // Threads that have inserted nothing are the ones that steal, spy and skip.
  const fillers = 1 + dice.below(threads);
  const fillShare = dice.pick([0.6, 0.8, 1, 1]);
  const setupLength = dice.chance(0.05)
    ? dice.below(Math.min(LONGEST_SETUP, 40 + 3 * reach))
    : dice.magnitude(dice.pick([4, 32])) - 1;
  const setup = Array.from({ length: setupLength }, () => call(dice.below(fillers), fillShare));

  const hasOneProducer = threads > 1 && dice.chance(0.2);
  const calls = Array.from({ length: threads }, (_, thread) => {
    const insertShare = hasOneProducer ? Number(thread === 0) : dice.pick([0, 0.5, 0.5, 0.5, 1]);
    return Array.from({ length: dice.magnitude(threads > 2 ? 8 : 14) }, () => call(thread, insertShare));
  }).flat();

  const freezes = mayFreeze && threads > 1 && dice.chance(0.4);
  const freeze = freezes ? { thread: dice.below(threads), after: dice.magnitude(80) } : undefined;
  return { params, threads, seed: dice.below(2 ** 32), setup, calls, freeze };
}
