export type Chunks = AsyncIterable<Buffer>;

/** A stream whose start can be looked at before it is read. */
export class Lookahead implements Chunks {
  /** Whether `peek` has seen all of it. */
  isExhausted = false;
  private head: Buffer = Buffer.alloc(0);
  private readonly source: AsyncIterator<Buffer>;

  constructor(source: Chunks) {
    this.source = source[Symbol.asyncIterator]();
  }

  /** At least so many bytes, if there are that many. They come again as the first chunk. */
  async peek(length: number): Promise<Buffer> {
    const parts = this.head.length > 0 ? [this.head] : [];
    for (let held = this.head.length; held < length && !this.isExhausted; ) {
      const next = await this.source.next();
      this.isExhausted = next.done === true;
      if (!next.done) held += (parts[parts.push(next.value) - 1] as Buffer).length;
    }
    this.head = parts.length === 1 ? (parts[0] as Buffer) : Buffer.concat(parts);
    return this.head;
  }

  async close(): Promise<void> {
    await this.source.return?.();
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<Buffer> {
    try {
      yield this.head;
      if (!this.isExhausted) yield* { [Symbol.asyncIterator]: () => this.source };
    } finally {
      await this.close();
    }
  }
}
