import { imported, type Reply, replyOf, type Task } from "./portable.js";

export default function work({ task, input }: { task: Task<unknown, unknown>; input: unknown }): Promise<Reply> {
  return replyOf(async () => (await imported(task))(input));
}
