import type { Dice } from "./dice.js";
import { longPauses } from "./long-pauses.js";
import type { Scenario } from "./scenario.js";
import type { LastStep, Scheduler } from "./scheduler.js";

export function drawScheduler(dice: Dice, scenario: Scenario): Scheduler {
  if (dice.chance(0.25)) return randomScheduler(dice, dice.pick([1, 1, 4, 16]));
  return priorityScheduler(
    dice,
    scenario.threads,
    dice.chance(0.4) ? whileOneRunsAhead(dice) : atFewSteps(dice, scenario),
  );
}

/** Follows a list, and then leaves the rest to chance. */
export function branchOff(dice: Dice, scenario: Scenario, prefix: readonly number[]): Scheduler {
  const first = replayScheduler(prefix);
  const then = dice.chance(0.5) ? longPauses(dice, scenario, true) : drawScheduler(dice, scenario);
  let steps = 0;
  return (runnable, last) => (steps++ < prefix.length ? first : then)(runnable, last);
}

/** Draws a new thread every `burst` steps on average. */
export function randomScheduler(dice: Dice, burst: number): Scheduler {
  let current = -1;
  return (runnable, last) => {
    if (last.hasWaited || !runnable.includes(current) || dice.below(burst) === 0) current = dice.pick(runnable);
    return current;
  };
}

/** Whether to preempt the thread that has just taken a step. */
type Preemption = (last: LastStep) => boolean;

/** The thread of highest priority runs. One that is preempted drops to the lowest, and so does one that waits. */
function priorityScheduler(dice: Dice, threads: number, preempts: Preemption): Scheduler {
  const order: number[] = [];
  for (let thread = 0; thread < threads; thread++) order.splice(dice.below(thread + 1), 0, thread);
  return (runnable, last) => {
    if (preempts(last) || last.hasWaited) order.push(...order.splice(order.indexOf(last.thread), 1));
    let rank = 0;
    while (!runnable.includes(order[rank] as number)) rank++;
    return order[rank] as number;
  };
}

/**
 * PCT (Burckhardt, Kothari, Musuvathi and Nagarakatte): a few random steps. Half the schedules count
 * only the steps before a compare-and-set, which is where ABA needs its delay.
 */
function atFewSteps(dice: Dice, { calls }: Scenario): Preemption {
  const onlyBeforeSwaps = dice.chance(0.5);
  // How many steps an operation takes depends on the queue, so each schedule makes its own guess.
  const expectedSteps = calls.length * (onlyBeforeSwaps ? dice.magnitude(6) : 1 + dice.magnitude(24));
  const changePoints = new Set(Array.from({ length: 1 + dice.below(5) }, () => dice.below(expectedSteps)));
  let step = 0;
  return ({ isBeforeSwap }) => (isBeforeSwap || !onlyBeforeSwaps) && changePoints.has(step++);
}

/**
 * Stops every operation but thread 0's at its first compare-and-set. So the others all hold
 * stale reads while thread 0 performs a few whole operations.
 */
function whileOneRunsAhead(dice: Dice): Preemption {
  const stopped = new Set<number>();
  const stopsAtEnd = dice.chance(0.5);
  return ({ thread, hasFinished, isBeforeSwap }) => {
    if (thread === 0) return hasFinished && dice.chance(0.35);
    if (hasFinished) return stopped.delete(thread) && stopsAtEnd;
    return isBeforeSwap && !stopped.has(thread) && stopped.add(thread).size > 0;
  };
}

/** Follows a list, passing over threads that cannot run. Beyond its end, a thread runs until it waits. */
export function replayScheduler(schedule: readonly number[]): Scheduler {
  let position = 0;
  let current = -1;
  return (runnable, last) => {
    while (position < schedule.length) {
      current = schedule[position++] as number;
      if (runnable.includes(current)) return current;
    }
    if (last.hasWaited || !runnable.includes(current)) {
      current = runnable.find((thread) => thread > current) ?? (runnable[0] as number);
    }
    return current;
  };
}
