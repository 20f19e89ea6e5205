// The parts of unbzip2-stream below its stream, which cannot pause. Its version is pinned for them.

declare module "unbzip2-stream/lib/bit_iterator.js" {
  export interface Bits {
    readonly bytesRead: number;
  }
  export default function bitIterator(nextChunk: () => Buffer): Bits;
}

declare module "unbzip2-stream/lib/bzip2.js" {
  import type { Bits } from "unbzip2-stream/lib/bit_iterator.js";

  const decoder: {
    /** Gives the size of the stream's blocks, in 100,000 bytes. */
    header(bits: Bits): number;

    /** Decodes one block. Gives the stream's checksum so far, or null at its end. */
    decompress(
      bits: Bits,
      write: (byte: number) => void,
      work: Int32Array,
      size: number,
      checksum: number,
    ): number | null;
  };
  export default decoder;
}
