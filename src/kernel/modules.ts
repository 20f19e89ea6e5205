import { readFileSync } from "node:fs";
import { packagePath } from "../package.js";

const modules = new Map<string, WebAssembly.Module>();

function modulePath(name: string): string {
  return packagePath(`dist/kernels/${name}.wasm`);
}

/** The module whose queue is whatever the host puts behind its imports. */
export const BRIDGE = "bridge";

/** The name of the module in which a queue's operations can be interleaved step by step. */
export function steppedName(queue: string): string {
  return `${queue}.stepped`;
}

/** A module that the build has made: a queue's name or `BRIDGE`, its `steppedName`, "sequential" or "replay". */
export function loadModule(name: string): WebAssembly.Module {
  let module = modules.get(name);
  if (!module) {
    module = new WebAssembly.Module(readFileSync(modulePath(name)));
    modules.set(name, module);
  }
  return module;
}
