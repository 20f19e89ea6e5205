import { defaultParams } from "../catalog/lookup.js";
import { QUEUES } from "../catalog/queues.js";
import { groupBy } from "../collections.js";
import type { Subject } from "../result/document.js";
import { canonical, without } from "../result/identity.js";

export interface Matching<Entry> {
  readonly pairs: (readonly [base: Entry, next: Entry])[];
  readonly onlyBase: Entry[];
  readonly onlyNew: Entry[];
}

/** These change how well a figure is known, or where it can be measured, but not what it is a figure of. */
const INCIDENTAL = ["reps", "seed", "memoryBytes"];

/** A parameter that a later release has added counts as being at its default. */
function queueOf({ queue, params }: Subject): unknown {
  const entry = QUEUES.find(({ name }) => name === queue);
  return [queue, { ...(entry && defaultParams(entry)), ...params }];
}

/** Pairs equal points first, and then those that differ only in their tags, a plug-in's folder, or incidentally. */
export function matchPoints<Entry extends Subject>(
  base: readonly Entry[],
  next: readonly Entry[],
  options: { acrossQueues: boolean },
): Matching<Entry> {
  const partners = new Map<Entry, Entry>();
  const taken = new Set<Entry>();
  const passes = [
    { ignored: [], byNames: true },
    { ignored: [], byNames: false },
    { ignored: INCIDENTAL, byNames: false },
  ];
  for (const { ignored, byNames } of passes) {
    const keyOf = (entry: Entry): string => {
      const { benchmark, threads, mode, config, tag, plugin } = entry;
      const queue = options.acrossQueues ? null : queueOf(entry);
      return canonical([benchmark, queue, threads, mode, without(config, ignored), byNames && [tag, plugin]]);
    };
    const waiting = groupBy(
      next.filter((entry) => !taken.has(entry)),
      keyOf,
    );
    for (const entry of base.filter((entry) => !partners.has(entry))) {
      const partner = waiting.get(keyOf(entry))?.shift();
      if (!partner) continue;
      partners.set(entry, partner);
      taken.add(partner);
    }
  }
  return {
    pairs: base.filter((entry) => partners.has(entry)).map((entry) => [entry, partners.get(entry) as Entry]),
    onlyBase: base.filter((entry) => !partners.has(entry)),
    onlyNew: next.filter((entry) => !taken.has(entry)),
  };
}
