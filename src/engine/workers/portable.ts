// Code cannot be sent to a worker, but the place where it is defined can. So each module declares its own tasks.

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
