// A search problem, and its place at the end of a kernel's memory.

import { Failure } from "../../../base/errors.js";
import { PAGE_BYTES } from "../../../engine/wasm/memory.js";

/** An export, and the arguments that it takes after the addresses of the two tables and the answer. */
type Call = readonly [name: string, ...args: (number | boolean)[]];

/** It survives postMessage. */
export interface Problem {
  readonly tables: readonly [Uint32Array, Uint32Array];

  /** So many numbers of one or two words, which start with each word `blank`. */
  readonly answer: { readonly entries: number; readonly words: 1 | 2; readonly blank: number };

  /** In workloads/search/sequential.ts. It returns how many nodes it has processed. */
  readonly solve: Call;

  /** In workloads/search/kernel.ts. It makes an attached thread part of the search. */
  readonly join: Call;
}

/** The first entry in which an answer is wrong. */
export interface Mismatch {
  readonly entry: number;
  readonly found: bigint;
  readonly expected: bigint;
}

export class Layout {
  /** The queue has the memory below this. */
  readonly arenaEnd: number;
  readonly answer: Uint32Array;
  private readonly addresses: readonly [first: number, second: number, answer: number];

  constructor(
    private readonly problem: Problem,
    private readonly memory: WebAssembly.Memory,
  ) {
    const answerWords = problem.answer.entries * problem.answer.words;
    const below = (end: number, words: number): number => Math.floor((end - 4 * words) / 128) * 128;
    const answer = below(memory.buffer.byteLength, answerWords);
    const second = below(answer, problem.tables[1].length);
    this.arenaEnd = below(second, problem.tables[0].length);
    if (this.arenaEnd < 2 * PAGE_BYTES) throw new Failure("limit", "the input alone fills the memory");
    this.addresses = [this.arenaEnd, second, answer];
    this.answer = new Uint32Array(memory.buffer, answer, answerWords);
  }

  /** Copies the tables in, and starts with a blank answer. */
  install(): this {
    for (const [index, table] of this.problem.tables.entries())
      new Uint32Array(this.memory.buffer, this.addresses[index], table.length).set(table);
    this.answer.fill(this.problem.answer.blank);
    return this;
  }

  call(exports: object, [name, ...args]: Call, first: number): number {
    return Reflect.get(exports, name)(first, ...this.addresses, ...args);
  }

  mismatch(expected: Uint32Array): Mismatch | undefined {
    const { answer } = this;
    const { words } = this.problem.answer;
    let word = 0;
    while (word < answer.length && answer[word] === expected[word]) word++;
    if (word === answer.length) return undefined;
    const entry = Math.floor(word / words);
    const valueIn = (all: Uint32Array): bigint =>
      all.subarray(entry * words, (entry + 1) * words).reduceRight((high, low) => (high << 32n) | BigInt(low), 0n);
    return { entry, found: valueIn(answer), expected: valueIn(expected) };
  }
}
