import { defaultParams, optionName } from "../catalog/lookup.js";
import { usageError } from "../errors.js";
import { REQUIREMENTS, type Requirement } from "../verify/claims.js";
import type { Target } from "../verify/subject.js";
import { decodeToken, type Replay } from "../verify/token.js";
import { LIMITS } from "./limits.js";
import { choicesOption, countsOption, type Options, textOption } from "./options.js";
import { chooseQueues, type QueueChoice } from "./queue-choice.js";
import { crossProduct, parseParameter } from "./values.js";

const DEFAULT_SCHEDULES = 4000;

export interface VerifyPoint {
  readonly target: Target;

  /** How many schedules to draw, or the one to repeat. */
  readonly work: number | Replay;
}

export function planVerify(options: Options): VerifyPoint[] {
  const choices = chooseQueues(options);
  const required = choicesOption(options, "require", REQUIREMENTS) ?? [];
  for (const { entry, plugin, params } of choices) {
    if (params.viaJs)
      throw usageError("via-js is for comparing speeds. verify checks a queue as it is, so leave it out.");
    if (plugin?.kind === "script" && required.includes("lock-free")) {
      throw usageError(
        `--require lock-free freezes a thread inside an operation, which JavaScript does not allow. Write ${entry.name} as a kernel plug-in.`,
      );
    }
    const conflict = entry.conflict?.(params);
    if (conflict) throw usageError(conflict);
  }
  const token = textOption(options, "replay");
  if (token !== undefined) {
    const work = replayFor(token, choices);
    const { params, threads } = work.scenario;
    const { entry, plugin } = choices[0] as QueueChoice;
    return [{ target: { queue: entry.name, plugin, params, threads, required, seed: 1 }, work }];
  }
  return crossProduct({
    choice: choices,
    threads: countsOption(options, "threads", 1, LIMITS.threads) ?? [null],
    seed: countsOption(options, "seed", 0, LIMITS.seed) ?? [1],
    work: countsOption(options, "schedules", 1, LIMITS.schedules) ?? [DEFAULT_SCHEDULES],
  }).map(({ choice, threads, seed, work }) => ({
    target: {
      queue: choice.entry.name,
      plugin: choice.plugin,
      params: choice.given,
      threads: threadsFor(choice, threads, required),
      required,
      seed,
    },
    work,
  }));
}

/** A one-thread queue that only `all` has brought in is checked on one thread, whatever the others get. */
function threadsFor(
  { entry, named }: QueueChoice,
  wanted: number | null,
  required: readonly Requirement[],
): number | null {
  const isSequential = entry.guarantees.progress === "sequential";
  if (isSequential && named && (wanted ?? 1) > 1)
    throw usageError(`${entry.name} is for one thread only. Use --threads 1.`);
  const threads = isSequential ? 1 : wanted;
  if (threads === 1 && required.includes("lock-free") && (named || wanted === 1)) {
    throw usageError("--require lock-free freezes one thread and watches the others, so it needs two or more");
  }
  return threads;
}

function replayFor(token: string, choices: readonly QueueChoice[]): Replay {
  const [choice, ...others] = choices;
  if (!choice || others.length > 0) throw usageError("--replay repeats one schedule, so it takes one queue");
  const { entry, plugin } = choice;
  const { scenario, schedule } = decodeToken(token);
  for (const [name, value] of Object.entries(scenario.params)) {
    const parameter = entry.parameters.find((candidate) => candidate.name === name);
    // A JavaScript plug-in may have been given settings that it does not declare.
    if (!parameter && plugin?.kind === "script" && (name === "capacity" || !plugin.declaration.parameters)) continue;
    if (!parameter) throw usageError(`this token is not for ${entry.name}. Give the --queue that it was printed with.`);
    parseParameter(String(value), `${optionName(name)} in the token`, parameter);
  }
  return { scenario: { ...scenario, params: { ...defaultParams(entry), ...scenario.params } }, schedule };
}
