import { basename, extname } from "node:path";
import { EXIT, usageError } from "../errors.js";
import { renderMixed } from "../output/mixed-tables.js";
import { requireDistinct } from "../output/output-file.js";
import { renderPlan } from "../output/plan-table.js";
import { type Options, textOption } from "../plan/options.js";
import type { NamedDocument, SweepOrigin } from "../result/document.js";
import { readDocument } from "../result/read.js";
import { type Assembly, assemble, finishedAmong } from "../sweep/assemble.js";
import { readSweep } from "../sweep/file.js";
import { Journal } from "../sweep/journal.js";
import { mergeShards } from "../sweep/merge.js";
import { parseShard, planSweep, shardIndexOf, shardText, sweepId } from "../sweep/plan.js";
import type { OptionKinds } from "../sweep/settings.js";
import { inspectMachine } from "../system/machine.js";
import { Session } from "./session.js";
import { announceResumption, jobsOption, runnerOf } from "./sweeping.js";

export async function runSweep(file: string, options: Options, kinds: OptionKinds): Promise<number> {
  const given = textOption(options, "shard");
  const shard = given === undefined ? undefined : parseShard(given);
  const sweep = await readSweep(file, kinds);
  const all = await planSweep(sweep.runs, inspectMachine());
  const points = all.filter(({ place }) => !shard || shardIndexOf(place, shard.count) === shard.index);
  if (options.dryRun) {
    const listed = points.map(({ point, tag }) => ({ ...point, tag }));
    console.log(options.json ? JSON.stringify({ points: listed }, null, 2) : renderPlan(listed));
    return EXIT.done;
  }

  const stem = file === "-" ? "sweep" : basename(file, extname(file));
  const byDefault = `${stem}.${shard ? `shard-${shard.index}-of-${shard.count}` : "results"}.json`;
  const session = new Session({ ...options, out: options.out ?? byDefault });
  const { out } = session;
  const inputs = sweep.runs.flatMap(({ options }) => [options.graph, options.instance].filter(Boolean).map(String));
  requireDistinct([out], [file, ...inputs]);
  const jobs = jobsOption(session, options, points);
  const journal = new Journal(
    `${!out || out.isStream ? byDefault : out.target}.progress`,
    shardText(shard),
    !!options.fresh,
  );
  announceResumption(points, journal);
  await session.interruptibly((bar) => runnerOf(session, journal, jobs, bar).run(points));

  const origin = { name: sweep.name, id: sweepId(sweep.content, all), points: all.length, shard };
  const exitCode = await publish(session, assemble(finishedAmong(points, journal)), origin);
  if (session.interrupted) console.error("The same command goes on from here.");
  else journal.discard();
  if (options.out === undefined && !session.interrupted) console.error(`saved ${byDefault}`);
  return exitCode;
}

export async function runMerge(files: readonly string[], options: Options): Promise<number> {
  const session = new Session(options);
  requireDistinct([session.out], files);
  const shards: NamedDocument[] = [];
  for (const name of files) shards.push({ name, document: await readDocument(name) });
  const { gap, origin, ...merged } = mergeShards(shards);
  if (gap !== undefined && !options.partial) throw usageError(`${gap}. Run the rest, or add --partial.`);
  if (gap !== undefined) session.warn(gap);
  const { name, id, points } = origin;
  return publish(session, merged, { name, id, points }, gap !== undefined);
}

function publish(session: Session, assembly: Assembly, origin: Omit<SweepOrigin, "places">, hasGaps = false) {
  const { places, environment, warnings } = assembly;
  for (const warning of warnings) session.warn(warning);
  return session.publish(assembly, renderMixed, {
    ...(environment && { environment }),
    ...(hasGaps && { interrupted: true }),
    sweep: { ...origin, places },
  });
}
