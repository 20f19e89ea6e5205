import { EXIT } from "../errors.js";
import { requireDistinct } from "../output/output-file.js";
import { renderQuality } from "../output/quality-table.js";
import type { Options } from "../plan/options.js";
import { replayFile } from "../replay/replay-file.js";
import { Session } from "./session.js";

export async function runReplay(file: string, options: Options): Promise<number> {
  const session = new Session(options);
  const csv = session.output("perDelete");
  requireDistinct([session.out, csv], [file]);
  const result = await session.interruptibly((bar) =>
    replayFile(file, csv?.begin(), (fraction) => bar.follow(file, () => fraction)),
  );
  if (result) await csv?.commit();
  return session.publish({ results: result ? [result] : [], unmeasured: [], exitCode: EXIT.done }, renderQuality);
}
