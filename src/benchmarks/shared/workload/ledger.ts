import { Failure } from "../../../base/errors.js";

/** A reading of workloads/ledger.ts, or the sum or difference of several. */
export interface Ledger {
  readonly inserts: number;
  readonly deletes: number;
  readonly failedDeletes: number;
  readonly failedInserts: number;
  readonly balance: bigint;
}

/** One thread's ledger in the kernel's memory. */
export class LedgerView {
  private readonly words: BigUint64Array;

  constructor(memory: WebAssembly.Memory, address: number) {
    this.words = new BigUint64Array(memory.buffer, address >>> 0, 5);
  }

  get deletes(): number {
    return Number(this.words[1]);
  }

  read(): Ledger {
    const [inserts = 0, deletes = 0, failedDeletes = 0, failedInserts = 0] = Array.from(this.words, Number);
    return { inserts, deletes, failedDeletes, failedInserts, balance: this.words[4] as bigint };
  }
}

function combine(a: Ledger, b: Ledger, sign: 1 | -1): Ledger {
  return {
    inserts: a.inserts + sign * b.inserts,
    deletes: a.deletes + sign * b.deletes,
    failedDeletes: a.failedDeletes + sign * b.failedDeletes,
    failedInserts: a.failedInserts + sign * b.failedInserts,
    balance: BigInt.asUintN(64, a.balance + BigInt(sign) * b.balance),
  };
}

/** There must be at least one. */
export function sumLedgers(ledgers: readonly Ledger[]): Ledger {
  return ledgers.reduce((sum, ledger) => combine(sum, ledger, 1));
}

export function ledgerSince(before: Ledger, after: Ledger): Ledger {
  return combine(after, before, -1);
}

/** Takes every thread's ledger after the queue has been drained. */
export function requireConservation(ledgers: readonly Ledger[]): void {
  const { inserts, deletes, balance } = sumLedgers(ledgers);
  if (inserts !== deletes) {
    const verdict = deletes < inserts ? "lost" : "duplicated or invented";
    throw new Failure("violation", `the queue ${verdict} elements: ${inserts} went in and ${deletes} came out`);
  }
  if (balance !== 0n) {
    throw new Failure("violation", `the queue altered elements: ${inserts} went in and out, but the checksums differ`);
  }
}
