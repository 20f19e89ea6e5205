// The library imports its kernels instead of reading them, so that it still has them inside a bundle.

import { KERNELS } from "#embedded-kernels";
import type { QueueName } from "./types.js";

const modules = new Map<QueueName, WebAssembly.Module>();

export function moduleOf(name: QueueName): WebAssembly.Module {
  const module = modules.get(name) ?? new WebAssembly.Module(Buffer.from(KERNELS[name], "base64"));
  modules.set(name, module);
  return module;
}
