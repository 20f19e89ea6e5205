/** The contract's exit codes. */
export const EXIT = { done: 0, finding: 1, usage: 2, unfinished: 3, interrupted: 130 } as const;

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

export function exitCodeFor(kind: FailureKind | undefined): number {
  if (kind === "violation") return EXIT.finding;
  return kind === "usage" ? EXIT.usage : EXIT.unfinished;
}

/** An error whose message is all the user needs: the cause, then the way out. */
export class Failure extends Error {
  constructor(
    readonly kind: FailureKind,
    message: string,
  ) {
    super(message);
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
