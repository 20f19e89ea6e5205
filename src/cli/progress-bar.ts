import type * as Progress from "cli-progress";
import { onDemand } from "../base/on-demand.js";
import type { Follow } from "../benchmarks/shared/benchmark.js";

const STEPS = 1000;

/** A bar on stderr, if that is a terminal. It leaves no trace when it stops. */
export class ProgressBar {
  private readonly bar: Progress.SingleBar | undefined;
  private readonly timer: NodeJS.Timeout | undefined;
  private label = "preparing";
  private fraction: () => number = () => 0;

  constructor() {
    if (!process.stderr.isTTY) return;
    const bar = new (onDemand<typeof Progress>("cli-progress").SingleBar)({
      format: "{bar} {percentage}%  {duration_formatted}  {label}",
      barsize: 24,
      barCompleteChar: "█",
      barIncompleteChar: "░",
      clearOnComplete: true,
      linewrap: true,
      stream: process.stderr,
    });
    bar.start(STEPS, 0, { label: "" });
    this.bar = bar;
    this.timer = setInterval(() => bar.update(Math.floor(STEPS * this.fraction()), { label: this.label }), 200);
  }

  /** `fraction` is asked a few times a second how much of the whole is done. */
  readonly follow: Follow = (label, fraction) => {
    this.label = label;
    this.fraction = fraction;
  };

  stop(): void {
    clearInterval(this.timer);
    this.bar?.stop();
  }
}
