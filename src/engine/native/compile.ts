// Compiles a translated module, with a plug-in's source if there is one. It runs in a process of its own.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, relative, resolve } from "node:path";
import { text } from "node:stream/consumers";
import { distinct } from "../../base/collections.js";
import { messageOf, usageError } from "../../base/errors.js";
import { packagePath } from "../../base/package.js";
import { portable } from "../workers/portable.js";
import type { Language, Toolchain } from "./toolchain.js";
import { translate } from "./translate.js";

export const SANITIZERS = ["thread", "address"] as const;
export type Sanitizer = (typeof SANITIZERS)[number];

export interface Recipe {
  /** What messages call it. */
  readonly name: string;
  readonly module: Uint8Array;
  readonly toolchain: Toolchain;

  /** Where the queue behind the bridge is. A shared library is looked up when it runs. */
  readonly plugin?: { readonly source: string; readonly language: Language } | "shared";

  /** With one, the outcome is a program instead of an addon. */
  readonly sanitizer?: Sanitizer;
}

export interface Binary {
  readonly bytes: Uint8Array;

  /** The compiler's own name and version, and the flags that can change a figure. */
  readonly compiler: string;
  readonly flags: readonly string[];

  /** The sources, headers and libraries that went into it, or would if they existed. */
  readonly inputs: readonly string[];
}

const MOST_LINES = 40;

/** Of a plug-in's flags, those that choose how code is generated apply to the loop too, or it could not be inlined. */
const SHARED_FLAG =
  /^(-[Og]|-m(?!llvm)|-f(no-)?(lto|omit-frame|stack-|cf-protection|profile|plt|unroll|tree-)|--target=|--sysroot=)/;

export const COMPILE_NATIVE = portable(import.meta.url, async (recipe: Recipe): Promise<Binary> => {
  const folder = mkdtempSync(join(tmpdir(), "pqbench-"));
  const remove = (): void => rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
  process.on("exit", remove);
  try {
    return await compileIn(folder, recipe);
  } finally {
    remove();
  }
});

async function compileIn(folder: string, { name, module, toolchain, plugin, sanitizer }: Recipe): Promise<Binary> {
  const at = (file: string): string => join(folder, file);
  const [program, ...own] = toolchain.command;
  const call = async (step: string, args: readonly string[]): Promise<string> => {
    const child = spawn(program, [...own, ...args], {
      stdio: ["ignore", "pipe", "pipe"],
      env: { ...process.env, TMPDIR: folder },
    });
    const closed = once(child, "close").catch((error: unknown) => {
      throw usageError(`cannot run the compiler ${program}: ${messageOf(error)}`);
    });
    const [output, errors, [code]] = await Promise.all([text(child.stdout), text(child.stderr), closed]);
    if (code === 0) return output;
    const lines = (errors.trim() || `${program} ended with ${code ?? child.signalCode}`).split("\n");
    const more = lines.length > MOST_LINES ? [`And ${lines.length - MOST_LINES} more lines.`] : [];
    const hint = /undefined.*pqbench_/.test(errors)
      ? ["A plug-in defines the four functions of pqbench.h, and includes it for C linkage."]
      : [];
    throw usageError([`${name} does not ${step}:`, ...lines.slice(0, MOST_LINES), ...more, ...hint].join("\n"));
  };

  const source = typeof plugin === "object" ? plugin : undefined;
  const flags = [...toolchain.flags, ...(sanitizer ? ["-O1", "-g", "-fno-lto", "-fno-omit-frame-pointer"] : [])];
  const checked = sanitizer ? [`-fsanitize=${sanitizer}`] : [];
  const common = ["-fPIC", "-fvisibility=hidden", "-pthread", "-I", packagePath("include")];
  const compile = (file: string, object: string, args: readonly string[]): Promise<string> =>
    call("compile", [
      ...args,
      ...common,
      "-MD",
      "-MF",
      at(`${object}.d`),
      "-MT",
      "x",
      "-c",
      file,
      "-o",
      at(`${object}.o`),
    ]);
  const compileLoop = async (): Promise<string> => {
    await translate(module, sanitizer ? "sanitized" : "addon", folder);
    const kind = [...(plugin ? ["-DPQBENCH_PLUGIN"] : []), ...(plugin === "shared" ? ["-DPQBENCH_SHARED"] : [])];
    const generating = source ? flags.filter((flag) => SHARED_FLAG.test(flag)) : flags;
    return compile(at("loop.c"), "loop", [
      // A kernel says where it wants vectors. Those that a compiler adds cost the MultiQueue 8%.
      ...["-fno-tree-vectorize", "-fno-tree-slp-vectorize"],
      ...generating,
      ...kind,
      "-x",
      "c",
      "-std=gnu11",
      "-w",
      "-I",
      packagePath("native"),
    ]);
  };
  // Both end before either's failure counts, since they write to the folder.
  const steps = await Promise.allSettled([
    source && compile(source.source, "plugin", [...flags, ...checked, "-x", source.language]),
    compileLoop(),
  ]);
  for (const step of steps) if (step.status === "rejected") throw step.reason;

  const objects = source ? ["loop", "plugin"] : ["loop"];
  writeFileSync(at("exports"), "{ global: napi_register_module_v1; local: *; };\n");
  const shared = ["-shared", "-Wl,-z,defs,-z,nodelete", "-Xlinker", `--version-script=${at("exports")}`];
  const linked = await call("link", [
    ...flags,
    ...common,
    ...(sanitizer ? checked : shared),
    ...toolchain.linkFlags,
    ...objects.map((object) => at(`${object}.o`)),
    ...[...toolchain.libraries, "-lm", "-ldl", "-Wl,--trace", "-o", at("binary")],
  ]);
  const inputs = [
    ...objects.flatMap((object) => dependenciesIn(at(`${object}.d`))),
    ...linked.split("\n").map((line) => line.replace(/\(.*\)$/, "")),
  ];
  const words = [...own, ...flags, ...toolchain.linkFlags, ...toolchain.libraries];
  const responseFiles = words.flatMap((word) => (word.startsWith("@") ? word.slice(1) : []));
  const read = [program, ...inputs, ...responseFiles]
    .filter(Boolean)
    .map((path) => resolve(path))
    .filter((path) => !path.startsWith(folder) && existsSync(path));
  return {
    bytes: readFileSync(at("binary")),
    compiler: (await call("run", ["--version"])).split("\n")[0] ?? "",
    flags: [...flags, ...checked, ...toolchain.linkFlags, ...toolchain.libraries],
    inputs: distinct([...read, ...namesakesOf(read, words)]),
  };
}

/** Where a header or library would take an input's place, if one appeared there. */
function namesakesOf(inputs: readonly string[], words: readonly string[]): string[] {
  const folders = words.flatMap((word, at) =>
    /^-[IL]/.test(word) ? resolve(word.slice(2) || (words[at + 1] ?? "")) : [],
  );
  const names = inputs.flatMap((path) =>
    folders.flatMap((own) => (path.startsWith(`${own}/`) ? relative(own, path) : [])),
  );
  return folders.flatMap((other) => names.map((name) => join(other, name)));
}

/** Reads the one rule that a compiler writes for make. */
function dependenciesIn(path: string): string[] {
  const rule = readFileSync(path, "utf8").replaceAll("\\\n", " ").slice("x:".length);
  return [...rule.matchAll(/(?:\\[ #]|\S)+/g)].map(([word]) => word.replace(/\\([ #])/g, "$1").replaceAll("$$", "$"));
}
