import type { Bits } from "unbzip2-stream/lib/bit_iterator.js";
import type { Packing } from "./packing.js";

/** The decoder cannot wait for input, and no block is longer than this. */
const LOOKAHEAD = 2 ** 21;
const CHUNK_BYTES = 2 ** 18;

export const bzip2: Packing = {
  name: "bzip2",
  signature: /^BZh[1-9](1AY&SY|.rE8P)/s,

  async *unpack(chunks) {
    const { default: decoder } = await import("unbzip2-stream/lib/bzip2.js");
    const { default: bitIterator } = await import("unbzip2-stream/lib/bit_iterator.js");
    const waiting: Buffer[] = [];
    let received = 0;
    let bits: Bits | undefined;
    let work = new Int32Array(0);

    /** Null between two streams, of which a file may have several. */
    let checksum: number | null = null;

    const nextChunk = (): Buffer => {
      if (waiting.length === 0) throw new Error("unexpected end of file");
      return waiting.shift() as Buffer;
    };

    const decodeBlock = (): Buffer[] => {
      bits ??= bitIterator(nextChunk);
      if (checksum === null) work = new Int32Array(100_000 * decoder.header(bits));
      const full: Buffer[] = [];
      let chunk = Buffer.allocUnsafe(CHUNK_BYTES);
      let used = 0;
      const write = (byte: number): void => {
        chunk[used++] = byte;
        if (used < CHUNK_BYTES) return;
        full.push(chunk);
        chunk = Buffer.allocUnsafe(CHUNK_BYTES);
        used = 0;
      };
      checksum = decoder.decompress(bits, write, work, work.length, checksum ?? 0);
      return [...full, chunk.subarray(0, used)];
    };

    const unread = (): number => received - (bits?.bytesRead ?? 0);
    for await (const chunk of chunks) {
      if (chunk.length > 0) waiting.push(chunk);
      received += chunk.length;
      while (unread() > LOOKAHEAD) yield* decodeBlock();
    }
    while (unread() > 0 || checksum !== null) yield* decodeBlock();
  },
};
