// How points have ended, and the exit code that follows.

import { EXIT, exitCodeFor, type Failure } from "../base/errors.js";
import type { Result, Subject, Unmeasured } from "./document.js";

export interface Outcome<Metrics = unknown> {
  readonly results: Result<Metrics>[];
  readonly unmeasured: Unmeasured[];
}

/** A point that nobody `named` is only skipped if it hits a limit. */
export function failedPoint(point: Subject, { kind, message: reason }: Failure, named = true): Unmeasured {
  if (!named && (kind === "limit" || kind === "timeout")) return { ...point, status: "skipped", reason, cause: kind };
  return { ...point, status: kind === "violation" ? kind : "failed", reason, cause: kind };
}

/** Of any command that has points. A finding outranks bad input, and that a run that could not finish. */
export function exitCodeOf({ results, unmeasured }: Outcome): number {
  const counts = ({ status, cause }: Unmeasured): boolean =>
    status !== "skipped" || (cause === "timeout" && results.length === 0);
  const codes = [
    ...results.flatMap(({ metrics }) => ((metrics as { passed?: boolean }).passed === false ? EXIT.finding : [])),
    ...unmeasured.filter(counts).map(({ status, cause }) => exitCodeFor(status === "violation" ? status : cause)),
  ];
  return codes.length > 0 ? Math.min(...codes) : EXIT.done;
}
