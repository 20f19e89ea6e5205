import { existsSync, realpathSync } from "node:fs";
import { EXIT, usageError } from "../errors.js";
import { requireDistinct } from "../output/output-file.js";
import { renderQuality } from "../output/quality-table.js";
import type { Options } from "../plan/options.js";
import { replayFile, replayFiles } from "../replay/replay-file.js";
import { Session } from "./session.js";

/** A log that counted twice would make the runs look more alike than they are. */
function requireEachOnce(files: readonly string[]): void {
  const paths = files.map((file) => (existsSync(file) ? realpathSync(file) : file));
  const repeated = files.find((_, index) => paths.indexOf(paths[index] as string) < index);
  if (repeated) throw usageError(`${repeated} is given twice, but a log is one repetition. Give each log once.`);
}

export async function runReplay(files: readonly string[], options: Options): Promise<number> {
  const [file = ""] = files;
  if (files.length > 1) requireEachOnce(files);
  if (files.length > 1 && options.perDelete !== undefined) {
    throw usageError(`--per-delete takes one log, not ${files.length}. Replay them one at a time.`);
  }
  const session = new Session(options);
  const csv = session.output("perDelete");
  requireDistinct([session.out, csv], files);
  const result = await session.interruptibly((bar) =>
    files.length > 1
      ? replayFiles(files, (current, fraction) => bar.follow(current, () => fraction))
      : replayFile(file, csv?.begin(), (fraction) => bar.follow(file, () => fraction)),
  );
  if (result) await csv?.commit();
  return session.publish({ results: result ? [result] : [], unmeasured: [], exitCode: EXIT.done }, renderQuality);
}
