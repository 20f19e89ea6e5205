import { pipeline, Readable } from "node:stream";
import { isSideFile, requireOne } from "./members.js";
import type { Packing } from "./packing.js";

export const tar: Packing = {
  name: "tar",
  signature: /^.{257}ustar(\0| {2}\0)/s,

  async *unpack(chunks, origin) {
    const entries = (await import("tar-stream")).default.extract();
    pipeline(Readable.from(chunks), entries, () => {});
    const members: string[] = [];
    for await (const entry of entries) {
      const { name, type } = entry.header;
      if (type !== "file" || isSideFile(name)) {
        entry.resume();
        continue;
      }
      if (members.push(name) > 1) break;
      origin.member = name;
      yield* entry;
    }
    requireOne(members, origin, "tar", "tar -xf FILE");
  },
};
