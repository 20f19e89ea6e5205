// Code cannot be sent to a worker, but the place where it is defined can. So each module declares its own tasks.

import { Failure, type FailureKind } from "../../base/errors.js";

/** It survives postMessage. */
export interface Portable<Value> {
  readonly url: string;
  readonly index: number;

  /** Never set. It carries the type. */
  readonly type?: Value;
}

export type Task<Input, Output> = Portable<(input: Input) => Output | Promise<Output>>;

const defined = new Map<string, unknown[]>();

/** Call it at the top level of a module, with that module's `import.meta.url`. */
export function portable<Value>(url: string, value: Value): Portable<Value> {
  const values = defined.get(url) ?? [];
  defined.set(url, values);
  return { url, index: values.push(value) - 1 };
}

export async function imported<Value>({ url, index }: Portable<Value>): Promise<Value> {
  // Tests load the source, and their workers the build.
  const own = defined.has(url) ? url : url.replace(/(.*)\/src\/(.*)\.ts$/, "$1/dist/$2.js");
  if (!defined.has(own)) await import(own);
  return defined.get(own)?.[index] as Value;
}

/** An error loses its class on its way back, so it travels as data. */
export type Reply = { output: unknown } | { kind: FailureKind; message: string };

export async function replyOf(work: () => Promise<unknown>): Promise<Reply> {
  try {
    return { output: await work() };
  } catch (error) {
    const isTrap =
      error instanceof WebAssembly.RuntimeError || (error as NodeJS.ErrnoException | null)?.code === "trap";
    const { kind, message } = Failure.from(error, `a worker ${isTrap ? "trapped" : "threw"}: `);
    return { kind, message };
  }
}
