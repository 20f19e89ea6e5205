// Puts together points that may have finished at different times, and on different machines.

import { EXIT } from "../errors.js";
import type { Environment, Result, Unmeasured } from "../result/document.js";
import { hardwareOf, softwareOf } from "../result/identity.js";
import type { Outcome } from "../run/execute.js";
import type { Finished, Journal } from "./journal.js";
import type { SweepPoint } from "./plan.js";

export interface Placed extends Finished {
  readonly place: number;
}

export interface Assembly extends Outcome<unknown> {
  /** For the results, and then for the unmeasured points. */
  readonly places: number[];

  /** One for each kind of machine, with the date of its first point. */
  readonly environments: Environment[];
  readonly warnings: string[];
}

/** Those of the points that have finished, with their tags. */
export function finishedAmong(points: readonly SweepPoint[], journal: Journal): Placed[] {
  return points.flatMap(({ point, tag, place }) => {
    const finished = journal.find(point);
    return finished ? [{ ...finished, entry: { ...finished.entry, ...(tag !== undefined && { tag }) }, place }] : [];
  });
}

export function assemble(parts: readonly Placed[]): Assembly {
  const sorted = parts.toSorted((a, b) => a.place - b.place);
  const measured = sorted.filter(({ entry }) => "metrics" in entry);
  const others = sorted.filter(({ entry }) => !("metrics" in entry));
  const unmeasured = others.map(({ entry }) => entry as Unmeasured);
  const byDate = parts.map(({ environment }) => environment).sort((a, b) => (a.date < b.date ? -1 : 1));
  const kinds = byDate.map((environment) => `${hardwareOf(environment)} ${softwareOf(environment)}`);
  const environments = byDate.filter((_, index) => kinds.indexOf(kinds[index] as string) === index);
  const hardware = [...new Set(environments.map(hardwareOf))];
  const software = [...new Set(environments.map(softwareOf))];
  const results = measured.map(({ entry, environment }) => {
    const result = entry as Result;
    const origin = `mixed hardware: measured on ${hardwareOf(environment)}`;
    const needsOrigin = hardware.length > 1 && result.mode === "threads";
    const hasOrigin = result.warnings.some((warning) => warning.startsWith("mixed hardware"));
    return needsOrigin && !hasOrigin ? { ...result, warnings: [...result.warnings, origin] } : result;
  });
  const has = (wanted: string): boolean => unmeasured.some(({ status }) => status === wanted);
  return {
    results,
    unmeasured,
    exitCode: has("violation") ? EXIT.finding : has("failed") ? EXIT.unfinished : EXIT.done,
    places: [...measured, ...others].map(({ place }) => place),
    environments,
    warnings: [
      ...(hardware.length > 1 ? [`mixed hardware: ${hardware.join(" and ")}. Only simulated points compare.`] : []),
      ...(software.length > 1 ? [`mixed versions: ${software.join(" and ")}`] : []),
    ],
  };
}
