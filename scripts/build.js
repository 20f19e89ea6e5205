// Builds dist/: the host code, then one WebAssembly module per kernel. Does nothing if it is up to date.

import { execFileSync, spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { availableParallelism } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { Piscina } from "piscina";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));

const STAMPS = "node_modules/.cache/pqbench";

/**
 * @param {string[]} paths Files and folders.
 * @returns {string}
 */
function fingerprint(paths) {
  const hash = createHash("sha256");
  for (const path of paths.filter(existsSync)) {
    if (statSync(path).isFile()) hash.update(path).update(readFileSync(path));
    else hash.update(fingerprint(readdirSync(path).map((name) => join(path, name))));
  }
  return hash.digest("hex");
}

/**
 * Runs `action` unless the inputs and outputs are as it last left them.
 *
 * @param {string} name
 * @param {() => string[]} paths
 * @param {() => void | Promise<void>} action
 */
async function step(name, paths, action) {
  const stamp = join(STAMPS, name);
  const current = () => fingerprint(["package-lock.json", "scripts/build.js", ...paths()]);
  if (existsSync(stamp) && readFileSync(stamp, "utf8") === current()) return;
  console.error(`Building the ${name}`);
  await action();
  mkdirSync(STAMPS, { recursive: true });
  writeFileSync(stamp, current());
}

/** @returns {string[]} */
function hostOutputs() {
  const names = existsSync("dist") ? readdirSync("dist") : [];
  return names.filter((name) => name !== "kernels").map((name) => join("dist", name));
}

await step(
  "host",
  () => ["src", "tsconfig.json", ...hostOutputs()],
  () => {
    for (const path of hostOutputs()) rmSync(path, { recursive: true });
    const { status } = spawnSync(process.execPath, ["node_modules/typescript/bin/tsc"], { stdio: "inherit" });
    if (status !== 0) process.exit(1);
    writeFileSync("dist/help.txt", execFileSync(process.execPath, ["bin/pqbench.js", "help"]));
  },
);

await step(
  "kernels",
  () => ["queues", "workloads", "analysis", "src/catalog", "src/kernel/compile.ts", "dist/kernels"],
  async () => {
    const compiler = new URL("../dist/kernel/compile.js", import.meta.url).href;
    /** @type {typeof import("../src/kernel/compile.js")} */
    const { builtInSources } = await import(compiler);
    const pool = new Piscina({
      filename: compiler,
      name: "compileKernel",
      maxThreads: Math.min(4, availableParallelism()),
    });
    rmSync("dist/kernels", { recursive: true, force: true });
    mkdirSync("dist/kernels");
    await Promise.all(
      [...builtInSources()].map(async ([name, source]) =>
        writeFileSync(`dist/kernels/${name}.wasm`, await pool.run(source)),
      ),
    );
    await pool.destroy();
  },
);
