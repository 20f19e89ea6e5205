import { EXIT, Failure, overallExitCode } from "../errors.js";
import { renderVerify } from "../output/verify-report.js";
import type { Options } from "../plan/options.js";
import { timeoutOption } from "../plan/plan.js";
import { planVerify } from "../plan/verify.js";
import type { Result, Unmeasured, VerifyMetrics } from "../result/document.js";
import { Crew } from "../run/crew.js";
import { verify } from "../verify/verify.js";
import { admitPlugins } from "./plugins.js";
import { Session } from "./session.js";

export async function runVerify(options: Options): Promise<number> {
  const session = new Session(options);
  await admitPlugins(options, [session.out]);
  const plan = planVerify(options);
  const timeout = timeoutOption(options);
  const results: Result<VerifyMetrics>[] = [];
  const unmeasured: Unmeasured[] = [];
  const exitCodes: number[] = [];
  await session.interruptibly(async (bar) => {
    const crew = new Crew(session.machine);
    for (const [index, point] of plan.entries()) {
      const { queue, plugin, params, threads, seed } = point.target;
      try {
        const follow = (done: () => number): void => bar.follow(queue, () => (index + done()) / plan.length);
        results.push(await crew.within(timeout, "the verification", () => verify(crew, point, follow)));
      } catch (error) {
        const { status, exitCode, message: reason } = Failure.from(error);
        exitCodes.push(exitCode);
        unmeasured.push({
          benchmark: "verify",
          queue,
          ...(plugin && { plugin: plugin.path }),
          params,
          threads,
          mode: "simulated",
          config: { seed },
          status,
          reason,
        });
      }
    }
    await crew.dismiss();
  });
  if (results.some(({ metrics }) => !metrics.passed)) exitCodes.push(EXIT.finding);
  return session.publish({ results, unmeasured, exitCode: overallExitCode(exitCodes) }, renderVerify);
}
