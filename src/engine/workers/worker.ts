import { Failure, type FailureKind } from "../../base/errors.js";
import { imported, type Task } from "./portable.js";

/** An error loses its class on the way to the main thread, so it travels as data. */
export type Reply = { output: unknown } | { kind: FailureKind; message: string };

export default async function work({ task, input }: { task: Task<unknown, unknown>; input: unknown }): Promise<Reply> {
  try {
    return { output: await (await imported(task))(input) };
  } catch (error) {
    const verb = error instanceof WebAssembly.RuntimeError ? "trapped" : "threw";
    const { kind, message } = Failure.from(error, `a worker ${verb}: `);
    return { kind, message };
  }
}
