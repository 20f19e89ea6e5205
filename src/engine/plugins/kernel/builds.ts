// The compiled modules of kernel plug-ins.

import { fork } from "node:child_process";
import { stripVTControlCharacters } from "node:util";
import { Failure } from "../../../base/errors.js";
import { packagePath } from "../../../base/package.js";
import type { Build } from "../../wasm/modules.js";
import type { Declaration } from "../declaration.js";
import type { PluginFile } from "../plugin.js";
import { type BuildRequest, type Compiled, readCached, writeCached } from "./cache.js";
import type { Reply } from "./compiler.js";

interface Built {
  readonly module: WebAssembly.Module;
  readonly declaration: Declaration;
}

const builds = new Map<string, Promise<Built>>();

export function buildKernel({ path, file }: PluginFile, build: Build): Promise<Built> {
  const key = `${build} ${file}`;
  const built =
    builds.get(key) ??
    cachedOrCompiled({ path, file, build }).then(({ binary, declaration }) => ({
      module: new WebAssembly.Module(Buffer.from(binary, "base64")),
      declaration,
    }));
  builds.set(key, built);
  return built;
}

async function cachedOrCompiled(request: BuildRequest): Promise<Compiled> {
  const cached = readCached(request);
  if (cached) return cached;
  const compiled = await compileApart(request);
  writeCached(request, compiled);
  return compiled;
}

/** In a process of its own: the V8 flags that suit measuring would make the compiler take long to start. */
function compileApart(request: BuildRequest): Promise<Compiled> {
  const child = fork(packagePath("dist/engine/plugins/kernel/compiler-process.js"), {
    execArgv: [],
    stdio: ["ignore", "ignore", "pipe", "ipc"],
  });
  let report = "";
  child.stderr?.setEncoding("utf8").on("data", (text: string) => {
    report += text;
  });
  return new Promise((resolve, reject) => {
    const fail = (reason: string): void => reject(new Failure("crash", `compiling ${request.path} failed: ${reason}`));
    child.on("message", (reply: Reply) => {
      if ("compiled" in reply) resolve(reply.compiled);
      else reject(new Failure(reply.kind, reply.message));
      child.disconnect();
    });
    child.on("error", ({ message }) => fail(message));
    child.on("close", (code, signal) =>
      fail(
        `the compiler crashed with ${/\w*Error: .*/.exec(stripVTControlCharacters(report))?.[0] ?? signal ?? `code ${code}`}`,
      ),
    );
    child.send(request);
  });
}
