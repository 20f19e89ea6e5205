import { usageError } from "../base/errors.js";
import { toggle } from "../base/options.js";
import type { NamedDocument } from "../results/document.js";
import { readDocument } from "../studies/documents/read.js";
import { mergeShards } from "../studies/sweep/merge.js";
import { command, DOCUMENT_OPTIONS } from "./command.js";
import { publishSweep } from "./journalled.js";
import { Session } from "./session.js";

export const merge = command({
  name: "merge",
  summary: "join the shards of a sweep",
  arguments: { "<shards...>": 'result documents from "pqbench sweep --shard"' },
  options: { partial: toggle("merge even if points are missing"), ...DOCUMENT_OPTIONS },
  examples: ["merge shard-*.json --out scaling.json"],

  async run(values, files) {
    const session = new Session(values, files);
    const shards: NamedDocument[] = [];
    for (const name of files) shards.push({ name, document: await readDocument(name) });
    const { gap, origin, ...merged } = mergeShards(shards);
    if (gap !== undefined && !values.partial) throw usageError(`${gap}. Run the rest, or add --partial.`);
    if (gap !== undefined) session.warn(gap);
    const { name, id, points } = origin;
    return publishSweep(session, merged, { name, id, points }, gap !== undefined);
  },
});
