import type { Scanner } from "../input/scanner.js";
import { scanText } from "../input/text.js";
import { LIMITS } from "../plan/limits.js";
import { type Replay, Replayer } from "./replayer.js";

const PLUS = 0x2b;
const MINUS = 0x2d;

export interface LogHooks {
  onDelete?(rankError: number, delay: number): void;
  onProgress?(fraction: number): void;
}

/** Replays an operation log. `skewedDeletes` is how many stood before their insert. */
export async function readLog(path: string, hooks: LogHooks = {}): Promise<Replay & { skewedDeletes: number }> {
  const reader = new LogReader(hooks);
  const scanner = await scanText(path, (lines) => {
    reader.read(lines);
    hooks.onProgress?.(reader.progress);
  });
  return { ...reader.finish(scanner), skewedDeletes: reader.skewed };
}

class LogReader {
  skewed = 0;

  /** What the header declares. Negative until it has been read. */
  private declaredInserts = -1;
  private declaredDeletes = 0;
  private deletes = 0;

  /** Deletes, as index and line, held back from `firstWaiting` on until the first one's insert has come. */
  private readonly waiting: number[] = [];
  private firstWaiting = 0;

  /** The header makes it, and comes before anything that uses it. */
  private replayer!: Replayer;

  constructor(private readonly hooks: LogHooks) {}

  get progress(): number {
    if (this.declaredInserts < 0) return 0;
    return (this.replayer.inserts + this.deletes) / Math.max(1, this.declaredInserts + this.declaredDeletes);
  }

  read(scanner: Scanner): void {
    while (scanner.nextLine()) {
      const sign = scanner.peek();
      if (sign !== PLUS && sign !== MINUS && scanner.skipComment()) continue;
      if (this.declaredInserts < 0) this.readHeader(scanner);
      else if (sign === PLUS) this.readInsert(scanner);
      else if (sign === MINUS) this.readDelete(scanner);
      else throw scanner.unexpected("+<key> or -<index>");
    }
  }

  finish(scanner: Scanner): Replay {
    if (this.declaredInserts < 0)
      throw scanner.fileError('the file is empty. A log starts with "<inserts> <deletes>".');
    const { inserts } = this.replayer;
    if (inserts === this.declaredInserts && this.deletes === this.declaredDeletes) return this.replayer.finish();
    throw scanner.error(
      `the log ends after ${inserts} inserts and ${this.deletes} deletes, but the header declares ` +
        `${this.declaredInserts} and ${this.declaredDeletes}. Is the file truncated?`,
    );
  }

  private readHeader(scanner: Scanner): void {
    const inserts = scanner.unsigned();
    const deletes = scanner.unsigned();
    if (inserts < 0 || deletes < 0 || !scanner.atLineEnd())
      throw scanner.unexpected('the header "<inserts> <deletes>"');
    if (inserts > LIMITS.loggedInserts) {
      throw scanner.error(`the header declares more inserts than the limit of ${LIMITS.loggedInserts}`);
    }
    if (deletes > inserts) throw scanner.error(`the header declares more deletes than its ${inserts} inserts`);
    this.declaredInserts = inserts;
    this.declaredDeletes = deletes;
    this.replayer = new Replayer(inserts + deletes, this.hooks.onDelete);
  }

  private readInsert(scanner: Scanner): void {
    scanner.skip();
    const key = scanner.unsigned();
    const wide = key > Number.MAX_SAFE_INTEGER ? scanner.lastUnsignedExactly() : undefined;
    if (key < 0 || !scanner.atLineEnd()) throw scanner.unexpected("+<key>, with a whole number from 0 up");
    if (wide !== undefined && wide >= 2n ** 64n) throw scanner.error("the key does not fit in 64 bits");
    if (this.replayer.inserts === this.declaredInserts) {
      throw scanner.error(`one insert more than the ${this.declaredInserts} that the header declares`);
    }
    if (wide === undefined) this.replayer.insert(key | 0, (key / 2 ** 32) | 0);
    else this.replayer.insert(Number(BigInt.asIntN(32, wide)), Number(wide >> 32n) | 0);
    if (this.waiting.length > 0) this.releaseWaiting(scanner);
  }

  private readDelete(scanner: Scanner): void {
    scanner.skip();
    const index = scanner.unsigned();
    if (index < 0 || !scanner.atLineEnd()) throw scanner.unexpected("-<index>, with a whole number from 0 up");
    if (index >= this.declaredInserts) {
      throw scanner.error(
        `deletes index ${index}, but the header declares ${this.declaredInserts} inserts, counted from 0`,
      );
    }
    if (this.deletes++ === this.declaredDeletes) {
      throw scanner.error(`one delete more than the ${this.declaredDeletes} that the header declares`);
    }
    const isSkewed = index >= this.replayer.inserts;
    if (isSkewed) this.skewed++;
    if (isSkewed || this.waiting.length > 0) this.waiting.push(index, scanner.line);
    else this.apply(scanner, index, scanner.line);
  }

  private releaseWaiting(scanner: Scanner): void {
    const { waiting } = this;
    for (; this.firstWaiting < waiting.length; this.firstWaiting += 2) {
      const index = waiting[this.firstWaiting] as number;
      if (index >= this.replayer.inserts) return;
      this.apply(scanner, index, waiting[this.firstWaiting + 1] as number);
    }
    waiting.length = 0;
    this.firstWaiting = 0;
  }

  private apply(scanner: Scanner, index: number, line: number): void {
    if (!this.replayer.delete(index)) throw scanner.error(`deletes index ${index} a second time`, line);
  }
}
