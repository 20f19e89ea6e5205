// The types of dist/kernels/embedded.js, which scripts/build.js writes.

import type { QueueName } from "./types.js";

/** Each queue's WebAssembly binary, in base64. */
export const KERNELS: Readonly<Record<QueueName, string>>;
