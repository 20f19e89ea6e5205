// Native binaries, each compiled once and kept until something that went into it changes.

import { mkdtempSync, rmSync, statSync } from "node:fs";
import { cpus, tmpdir } from "node:os";
import { join } from "node:path";
import { cachePath, hashOf, readEntry, store, writeEntry } from "../../base/cache.js";
import { packagePath } from "../../base/package.js";
import { runApart } from "../workers/apart.js";
import { COMPILE_NATIVE, type Recipe } from "./compile.js";

/** Plain data. */
export interface NativeBuild {
  readonly path: string;
  readonly compiler: string;
  readonly flags: readonly string[];
}

interface Entry extends NativeBuild {
  /** By path, the binary's own included. */
  readonly stamps: Readonly<Record<string, string>>;
}

/** Our code that shapes the outcome. The headers of native/ are among the compiler's inputs. */
const TOOLS = ["translate", "compile"].map((name) => packagePath(`dist/engine/native/${name}.js`));

const builds = new Map<string, Promise<NativeBuild>>();

export function buildNative(recipe: Recipe): Promise<NativeBuild> {
  const { name: _, module, ...rest } = recipe;
  // Flags may hold relative paths, and -march=native means something else on each node of a cluster.
  const { flags, linkFlags, libraries, searchPaths } = recipe.toolchain;
  const folders = searchPaths.flatMap((paths) => paths?.split(":") ?? []);
  const place = [...flags, ...linkFlags, ...libraries, ...folders].some(hasRelativePath) && process.cwd();
  const path = cachePath([rest, hashOf(module), place, cpus()[0]?.model], "native");
  const build = builds.get(path) ?? cachedOrCompiled(path, recipe);
  builds.set(path, build);
  return build;
}

function hasRelativePath(flag: string): boolean {
  return !/^(-[OgmDUlf]|-W(?!l,)|-std|-[IL]?\/|\/)/.test(flag);
}

/** Unlike the time of modification, that of the last change cannot be set back. */
function stampOf(path: string): string {
  try {
    const { size, ino, ctimeNs } = statSync(path, { bigint: true });
    return [ctimeNs, size, ino].join();
  } catch {
    return "";
  }
}

async function cachedOrCompiled(entryPath: string, recipe: Recipe): Promise<NativeBuild> {
  const cached = readEntry<Entry>(entryPath);
  if (cached && Object.entries(cached.stamps).every(([path, stamp]) => stampOf(path) === stamp)) return cached;
  const began = Date.now();
  const { bytes, inputs, ...facts } = await runApart(COMPILE_NATIVE, recipe, {
    culprit: `the build of ${recipe.name}`,
  });
  // A run that is under way loads its binary anew for each repetition, so a new one never replaces it.
  const path = cachePath([entryPath, hashOf(bytes)], "bin");
  if (!store(path, bytes, 0o755)) return { ...facts, path: keptUntilExit(bytes) };
  const stamps = [...inputs, ...TOOLS].map((input) => [input, stampOf(input)] as const);
  const wasEditedMeanwhile = stamps.some(([, stamp]) => Number.parseInt(stamp, 10) / 1e6 > began);
  if (!wasEditedMeanwhile)
    writeEntry(entryPath, { ...facts, path, stamps: { ...Object.fromEntries(stamps), [path]: stampOf(path) } });
  return { ...facts, path };
}

function keptUntilExit(bytes: Uint8Array): string {
  const folder = mkdtempSync(join(tmpdir(), "pqbench-"));
  process.on("exit", () => rmSync(folder, { recursive: true, force: true }));
  store(join(folder, "binary"), bytes, 0o755);
  return join(folder, "binary");
}
