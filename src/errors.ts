/** The contract's exit codes. */
export const EXIT = { done: 0, finding: 1, usage: 2, unfinished: 3, interrupted: 130 } as const;

/** The exit code of a command whose points have failed with these. A finding outranks a run that could not finish. */
export function overallExitCode(exitCodes: readonly number[]): number {
  return exitCodes.length > 0 ? Math.min(...exitCodes) : EXIT.done;
}

/** What went wrong, in a form that survives postMessage. */
export type FailureKind =
  /** Bad options or input. */
  | "usage"
  /** A queue broke one of its guarantees. */
  | "violation"
  /** The run used up something: memory, log space or keys. */
  | "limit"
  /** The run took too long. */
  | "timeout"
  /** A worker threw or trapped, or the system refused something. */
  | "crash";

const EXIT_CODES: Record<FailureKind, number> = {
  usage: EXIT.usage,
  violation: EXIT.finding,
  limit: EXIT.unfinished,
  timeout: EXIT.unfinished,
  crash: EXIT.unfinished,
};

/** An error whose message is all the user needs: the cause, then the way out. */
export class Failure extends Error {
  constructor(
    readonly kind: FailureKind,
    message: string,
  ) {
    super(message);
  }

  get exitCode(): number {
    return EXIT_CODES[this.kind];
  }

  /** How the result document lists a point that this has ended. */
  get status(): "violation" | "failed" {
    return this.kind === "violation" ? "violation" : "failed";
  }

  /** Anything thrown that is not already a `Failure` counts as a crash. */
  static from(error: unknown, context = ""): Failure {
    return error instanceof Failure ? error : new Failure("crash", context + messageOf(error));
  }
}

export function usageError(message: string): Failure {
  return new Failure("usage", message);
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** "no such file or directory", out of Node's "ENOENT: no such file or directory, open 'x'". */
export function systemReason(error: unknown): string {
  return messageOf(error).replace(/^E[A-Z]+: ([^,]+),.*$/s, "$1");
}
