// The process that compiles one kernel plug-in. It ends when its parent lets go of it.

import { Failure } from "../../../base/errors.js";
import type { BuildRequest } from "./cache.js";
import { compilePlugin, type Reply } from "./compiler.js";

async function replyTo(request: BuildRequest): Promise<Reply> {
  try {
    return { compiled: await compilePlugin(request) };
  } catch (error) {
    const { kind, message } = Failure.from(error, `compiling ${request.path} failed: `);
    return { kind, message };
  }
}

process.on("message", async (request: BuildRequest) => process.send?.(await replyTo(request), () => {}));
process.on("disconnect", () => process.exit());
