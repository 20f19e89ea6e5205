// What `sweep` and `reproduce` have in common around their runner.

import type { ProgressBar } from "../output/progress-bar.js";
import { describeSubject } from "../output/subjects.js";
import { LIMITS } from "../plan/limits.js";
import { type Options, textOption } from "../plan/options.js";
import { parseCount } from "../plan/values.js";
import type { Journal } from "../sweep/journal.js";
import type { SweepPoint } from "../sweep/plan.js";
import { defaultJobs, SweepRunner } from "../sweep/runner.js";
import type { Session } from "./session.js";

export function jobsOption(session: Session, options: Options, points: readonly SweepPoint[]): number {
  const jobs = textOption(options, "jobs");
  return jobs === undefined ? defaultJobs(session.machine, points) : parseCount(jobs, "--jobs", 1, LIMITS.threads);
}

export function runnerOf(session: Session, journal: Journal, jobs: number, bar: ProgressBar): SweepRunner {
  return new SweepRunner(journal, session.machine, jobs, {
    warn: (warning) => session.warn(warning),
    starting: (point, done) => bar.follow(describeSubject(point, [point]), done),
  });
}

export function announceResumption(points: readonly SweepPoint[], journal: Journal): void {
  journal.adopt(points);
  const finished = points.filter(({ point }) => journal.find(point)).length;
  if (finished > 0) console.error(`resuming: ${finished} of ${points.length} points are in ${journal.path}`);
}
