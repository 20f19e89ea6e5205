// The other side of apart.ts.

import { readSync } from "node:fs";
import { createGauge } from "../../base/gauge.js";
import { sharedWords } from "../../input/tables.js";
import { type ApartTask, killGroup, PIECE_BYTES, replacing } from "./apart.js";
import { imported, replyOf } from "./portable.js";

const GAUGE_MILLISECONDS = 200;

function readTable(length: number): Uint32Array {
  const table = sharedWords(length);
  for (let at = 0; at < table.byteLength; ) {
    const read = readSync(0, new Uint8Array(table.buffer, at, Math.min(PIECE_BYTES, table.byteLength - at)));
    if (read === 0) killGroup(process.pid);
    at += read;
  }
  return table;
}

process.on("disconnect", () => {
  process.emit("exit", 0);
  killGroup(process.pid);
});

process.once("message", async ({ task, input }: { task: ApartTask<unknown, unknown>; input: unknown }) => {
  const gauge = createGauge();
  setInterval(() => process.send?.(gauge[0] as number, () => {}), GAUGE_MILLISECONDS);
  const reply = await replyOf(async () => {
    const whole = replacing(input, (part) => ("tableLength" in part ? readTable(Number(part.tableLength)) : undefined));
    return (await imported(task))(whole, gauge);
  });
  process.send?.(reply, () => {});
});
