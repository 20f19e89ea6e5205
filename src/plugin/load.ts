// Finds out what plug-ins declare. Their code never runs on the main thread, which could not stop it.

import { accessSync, constants, statSync } from "node:fs";
import { resolve } from "node:path";
import { Failure, systemReason, usageError } from "../errors.js";
import { listOption, type Options } from "../plan/options.js";
import { Crew } from "../run/crew.js";
import { createGauge } from "../run/gauge.js";
import { Hang, onceBegun, pluginPatience, watched } from "../run/watchdog.js";
import { inspectMachine } from "../system/machine.js";
import type { Declaration } from "./declaration.js";
import { buildKernel } from "./kernel/builds.js";
import type { Plugin, PluginFile } from "./plugin.js";
import { pluginOf, type QueueReference, register } from "./registry.js";
import { EXTENSIONS, isPluginPath, splitPluginSpec } from "./spec.js";

const inspections = new Map<string, Promise<Omit<Plugin, "name">>>();

/** Loads the plug-ins in `--queue`. It must come before planning, and loads each file once. */
export async function loadPlugins(options: Options): Promise<void> {
  const specs = listOption(options, "queue", (item) => item) ?? [];
  await load(specs.filter(isPluginPath));
}

/** Readies all that a point needs of its plug-in, whichever process has planned it. */
export async function preparePlugin(point: QueueReference, inSteps: boolean): Promise<void> {
  if (point.plugin !== undefined) await load([point.plugin]);
  const plugin = pluginOf(point);
  if (inSteps && plugin?.kind === "kernel") await buildKernel(plugin, "stepped");
}

async function load(specs: readonly string[]): Promise<void> {
  const found: Omit<Plugin, "name">[] = [];
  for (const source of specs.map(locate)) {
    const inspection = inspections.get(source.file) ?? inspect(source);
    inspections.set(source.file, inspection);
    found.push(await inspection);
  }
  register(found);
}

function locate(spec: string): PluginFile {
  const path = splitPluginSpec(spec)?.path;
  if (path === undefined) throw usageError(`--queue ${spec}: a plug-in's path ends in ${EXTENSIONS}`);
  const file = resolve(path);
  try {
    accessSync(file, constants.R_OK);
  } catch (error) {
    throw usageError(`cannot read the plug-in ${path}: ${systemReason(error)}`);
  }
  if (!statSync(file).isFile()) throw usageError(`cannot read the plug-in ${path}: it is not a file`);
  return { path, file };
}

async function inspect(source: PluginFile): Promise<Omit<Plugin, "name">> {
  return source.path.endsWith(".ts")
    ? { ...source, kind: "kernel", declaration: await buildKernel(source, "timed") }
    : { ...source, kind: "script", declaration: await inspectScript(source) };
}

async function inspectScript(source: PluginFile): Promise<Declaration> {
  const patience = pluginPatience();
  const crew = new Crew(inspectMachine());
  try {
    const gauge = createGauge();
    const heartbeat = onceBegun(() => gauge[0] as number);
    return await watched(crew, crew.runOne("inspectScript", { ...source, gauge }), heartbeat, 0, patience);
  } catch (error) {
    if (error instanceof Hang)
      throw usageError(`${source.path} hangs: importing it took over ${error.seconds} seconds`);
    const { kind, message } = Failure.from(error);
    throw usageError(kind === "usage" ? message : `cannot import ${source.path}: ${message}`);
  } finally {
    await crew.dismiss();
  }
}
