// The process that compiles one kernel plug-in. It ends when its parent lets go of it.

import { Failure } from "../../errors.js";
import { compilePlugin, type Reply, type Request } from "./compiler.js";

async function replyTo(request: Request): Promise<Reply> {
  try {
    return { compiled: await compilePlugin(request) };
  } catch (error) {
    const { kind, message } = Failure.from(error, `compiling ${request.path} failed: `);
    return { kind, message };
  }
}

process.on("message", async (request: Request) => process.send?.(await replyTo(request), () => {}));
process.on("disconnect", () => process.exit());
