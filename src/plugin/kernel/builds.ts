// The compiled modules of kernel plug-ins.

import { fork } from "node:child_process";
import { stripVTControlCharacters } from "node:util";
import { Failure } from "../../errors.js";
import { packagePath } from "../../package.js";
import type { Declaration } from "../declaration.js";
import type { PluginFile } from "../plugin.js";
import { readCached, writeCached } from "./cache.js";
import type { Build, Compiled, Reply, Request } from "./compiler.js";

const pending = new Map<string, Promise<Declaration>>();
const finished = new Map<string, { readonly binary: Uint8Array<ArrayBuffer>; module?: WebAssembly.Module }>();

export function buildKernel({ path, file }: PluginFile, build: Build): Promise<Declaration> {
  const key = `${build} ${file}`;
  const declaration =
    pending.get(key) ??
    cachedOrCompiled({ path, file, build }).then(({ binary, declaration }) => {
      finished.set(key, { binary: Buffer.from(binary, "base64") });
      return declaration;
    });
  pending.set(key, declaration);
  return declaration;
}

/** Comes after `buildKernel`. V8 sees the module only now, so that it compiles it as it does the built-in ones. */
export function builtModule({ path, file }: PluginFile, build: Build): WebAssembly.Module {
  const built = finished.get(`${build} ${file}`);
  if (!built) throw new Error(`${path} has no ${build} build yet`);
  built.module ??= new WebAssembly.Module(built.binary);
  return built.module;
}

async function cachedOrCompiled(request: Request): Promise<Compiled> {
  const cached = readCached(request);
  if (cached) return cached;
  const compiled = await compileApart(request);
  writeCached(request, compiled);
  return compiled;
}

/** In a process of its own: the V8 flags that suit measuring would make the compiler take long to start. */
function compileApart(request: Request): Promise<Compiled> {
  const child = fork(packagePath("dist/plugin/kernel/compiler-process.js"), {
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
