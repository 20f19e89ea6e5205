import { type Packing, unpackFirst } from "./packing.js";

/** The decoder cannot pause, so it gets little at a time, and what it makes of that is bounded. */
const PIECE = 2 ** 16;
const MOST_HELD = 2 ** 26;

export const bzip2: Packing = {
  name: "bzip2",
  signature: /^BZh[1-9](1AY&SY|.rE8P)/s,

  async *unpack(chunks, origin) {
    const decoder = (await import("unbzip2-stream")).default();
    const decoded: Buffer[] = [];
    let held = 0;
    let failure: unknown;
    decoder.on("error", (error) => {
      failure ??= error;
    });
    decoder.on("data", (block: Buffer) => {
      decoded.push(block);
      held += block.length;
      if (held > MOST_HELD) throw unpackFirst(origin, "is bzip2 data that expands too fast", "bunzip2 -k FILE");
    });
    const take = (): Buffer[] => {
      if (failure) throw failure;
      held = 0;
      return decoded.splice(0);
    };
    for await (const chunk of chunks) {
      for (let at = 0; at < chunk.length; at += PIECE) {
        decoder.write(chunk.subarray(at, at + PIECE));
        yield* take();
      }
    }
    decoder.end();
    yield* take();
  },
};
