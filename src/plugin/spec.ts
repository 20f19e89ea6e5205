// How a plug-in is written in `--queue`: a path, and then settings as for any queue.

import { isAbsolute, normalize, sep } from "node:path";

/** The path ends at the first extension that only settings follow. So it may hold colons, as C:\q.mjs does. */
const PATH_AND_SETTINGS = /^(.+?\.(?:mjs|cjs|js|ts))((?::[^:/\\]*)*)$/s;

export const EXTENSIONS = ".mjs, .js or .cjs for JavaScript, or .ts for an AssemblyScript kernel";

/** Whether one item of `--queue` names a file. No built-in's name has a dot or a slash. */
export function isPluginPath(queueSpec: string): boolean {
  return PATH_AND_SETTINGS.test(queueSpec) || /^(?:[a-z]:)?[^:]*[/\\]/i.test(queueSpec);
}

/** Undefined if the path has none of the `EXTENSIONS`. */
export function splitPluginSpec(queueSpec: string): { path: string; settings: string[] } | undefined {
  const [, typed, settings = ""] = PATH_AND_SETTINGS.exec(queueSpec) ?? [];
  if (typed === undefined) return undefined;
  const path = normalize(typed).replaceAll(sep, "/");
  return {
    path: isAbsolute(path) || path.startsWith("../") ? path : `./${path}`,
    settings: settings.split(":").slice(1),
  };
}
