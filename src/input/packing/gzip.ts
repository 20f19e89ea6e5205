import { pipeline, Readable } from "node:stream";
import { createGunzip } from "node:zlib";
import type { Packing } from "./packing.js";

export const gzip: Packing = {
  name: "gzip",
  // biome-ignore lint/suspicious/noControlCharactersInRegex: a binary signature
  signature: /^\x1f\x8b/,
  // A failing stage destroys the last one, whose iterator then throws.
  unpack: (chunks) => pipeline(Readable.from(chunks), createGunzip({ chunkSize: 2 ** 20 }), () => {}),
};
