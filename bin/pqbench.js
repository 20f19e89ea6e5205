#!/usr/bin/env node
import { readFileSync } from "node:fs";

const args = process.argv.slice(2);

// The build has saved the overview, since loading the parser takes a third as long again as starting Node.
if (args.length === 1 && args[0] === "--help") {
  console.log(readFileSync(new URL("../dist/help.txt", import.meta.url), "utf8").trimEnd());
} else {
  const runsNoKernel =
    args.length === 0 || args.includes("--help") || /^(-|(help|init|list|report|compare|merge)$)/.test(args[0]);
  if (!runsNoKernel) await (await import("../dist/base/machine/restart.js")).restartWithFlags();
  await (await import("../dist/cli/main.js")).main(args);
}
