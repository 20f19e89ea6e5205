import { Failure, systemReason, usageError } from "../../base/errors.js";
import { printable } from "../../base/quoting.js";
import { refuseKnownBinary } from "./binaries.js";
import { bzip2 } from "./bzip2.js";
import { type Chunks, Lookahead } from "./chunks.js";
import { gzip } from "./gzip.js";
import type { Origin, Packing } from "./packing.js";
import { tar } from "./tar.js";
import { zip } from "./zip.js";

const PACKINGS: readonly Packing[] = [gzip, bzip2, zip, tar];
const SIGNATURE_BYTES = 265;
const MOST_LAYERS = 4;

/** The contents of a file, out of whatever it is packed in. */
export async function* unpacked(source: Chunks, origin: Origin, layers = 0): Chunks {
  const chunks = new Lookahead(source);
  let packing: Packing | undefined;
  try {
    const head = (await chunks.peek(SIGNATURE_BYTES)).toString("latin1", 0, SIGNATURE_BYTES);
    refuseKnownBinary(head, origin);
    packing = PACKINGS.find(({ signature }) => signature.test(head));
    if (packing && layers === MOST_LAYERS)
      throw usageError(`${origin.name} is packed more than ${MOST_LAYERS} times over. Unpack it first.`);
    yield* packing ? unpacked(packing.unpack(chunks, origin), origin, layers + 1) : chunks;
  } catch (error) {
    if (error instanceof Failure || (!packing && layers > 0)) throw error;
    const reason = printable(systemReason(error));
    throw usageError(`cannot read ${origin.name}: ${packing ? `damaged ${packing.name} data, ` : ""}${reason}`);
  } finally {
    await chunks.close();
  }
}
