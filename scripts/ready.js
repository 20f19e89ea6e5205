// Installs the dependencies if they are missing or out of date, and builds.

import { execSync } from "node:child_process";
import { statSync } from "node:fs";

/**
 * @param {string} path
 * @returns {number}
 */
function modified(path) {
  return statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
}

if (modified("node_modules/.package-lock.json") < modified("package-lock.json")) {
  execSync("npm ci --include=dev --include=optional", { stdio: "inherit" });
}
await import("./build.js");
