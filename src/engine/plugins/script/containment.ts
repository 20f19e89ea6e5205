// Keeps a JavaScript plug-in from disturbing the worker that it runs on, and the tool's output.

import fs from "node:fs";
import { syncBuiltinESMExports } from "node:module";

const { writeSync } = fs;

function writeToStandardError(chunk: string | Uint8Array, ...rest: unknown[]): boolean {
  try {
    writeSync(2, Buffer.from(chunk));
  } catch {
    // A full or closed pipe loses the line, which is better than failing the plug-in.
  }
  const callback = rest.at(-1);
  if (typeof callback === "function") callback();
  return true;
}

/** Only for a worker. Writes are direct, since a worker that is busy or gets terminated never flushes its streams. */
export function containPlugins(): void {
  process.stdout.write = writeToStandardError;
  process.stderr.write = writeToStandardError;
  fs.writeSync = (fd: number, ...rest: unknown[]) => Reflect.apply(writeSync, fs, [fd === 1 ? 2 : fd, ...rest]);
  syncBuiltinESMExports();
  process.exit = (code) => {
    throw new Error(`it called process.exit(${code ?? ""})`);
  };
}
