// Compiled kernel plug-ins on disk, a file per plug-in and build. The cache only saves time: whatever
// goes wrong with it, the plug-in is compiled again.

import { createHash, randomUUID } from "node:crypto";
import { mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { homedir } from "node:os";
import { dirname, join } from "node:path";
import { packagePath, packageVersion } from "../../../base/package.js";
import type { Build } from "../../wasm/modules.js";
import type { Declaration } from "../declaration.js";
import type { PluginFile } from "../plugin.js";

export interface BuildRequest extends PluginFile {
  readonly build: Build;
}

export interface Compiled {
  /** In base64. */
  readonly binary: string;
  readonly declaration: Declaration;

  /** Each file that the outcome depends on, with its digest, or with null if it was looked for in vain. */
  readonly inputs: Readonly<Record<string, string | null>>;
}

export function digestOf(text: string | null): string | null {
  return text === null ? null : createHash("sha256").update(text).digest("hex");
}

export function textOf(file: string): string | null {
  try {
    return readFileSync(file, "utf8");
  } catch {
    return null;
  }
}

function entryPath({ file, build }: BuildRequest): string {
  const { PQBENCH_CACHE, XDG_CACHE_HOME, LOCALAPPDATA } = process.env;
  const folder = PQBENCH_CACHE || join(XDG_CACHE_HOME || LOCALAPPDATA || join(homedir(), ".cache"), "pqbench");
  return join(folder, `${digestOf(JSON.stringify([file, build, packagePath(""), packageVersion()]))}.kernel`);
}

/** An entry is a checksum, and then a line of JSON. It is good while all its inputs are unchanged. */
export function readCached(request: BuildRequest): Compiled | undefined {
  try {
    const [checksum, json = ""] = readFileSync(entryPath(request), "utf8").split("\n");
    if (checksum !== digestOf(json)) return undefined;
    const compiled = JSON.parse(json) as Compiled;
    const isCurrent = Object.entries(compiled.inputs).every(([file, digest]) => digestOf(textOf(file)) === digest);
    return isCurrent ? compiled : undefined;
  } catch {
    return undefined;
  }
}

export function writeCached(request: BuildRequest, compiled: Compiled): void {
  const json = JSON.stringify(compiled);
  try {
    replaceFile(entryPath(request), `${digestOf(json)}\n${json}`);
  } catch {
    // The next run compiles again.
  }
}

function replaceFile(path: string, text: string): void {
  const partial = `${path}.${randomUUID()}`;
  mkdirSync(dirname(path), { recursive: true });
  try {
    writeFileSync(partial, text);
    renameSync(partial, path);
  } finally {
    rmSync(partial, { force: true });
  }
}
