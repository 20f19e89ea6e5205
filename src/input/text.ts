// The one place where input files are opened and decoded.

import { createReadStream } from "node:fs";
import { pipeline, Readable } from "node:stream";
import { createGunzip } from "node:zlib";
import { Failure, systemReason, usageError } from "../base/errors.js";
import { Scanner } from "./scanner.js";

const CHUNK_BYTES = 2 ** 20;
const LONGEST_LINE = 2 ** 20;
const LF = 0x0a;
const CR = 0x0d;

type Chunks = AsyncIterable<Buffer>;

/**
 * Streams a file, or standard input for "-", through `read`, some whole lines at a time. The file
 * may be gzipped, in UTF-8 or UTF-16, with or without a byte-order mark, and with any line ending.
 */
export async function scanText(path: string, read: (scanner: Scanner) => void): Promise<Scanner> {
  const scanner = new Scanner(path === "-" ? "standard input" : path);
  let rest: Buffer = Buffer.alloc(0);
  for await (const chunk of decoded(path, scanner.name)) {
    // Only the line that two chunks share is copied.
    const seam = chunk.indexOf(LF) + 1;
    if (seam > 0) read(scanner.feed(Buffer.concat([rest, chunk.subarray(0, seam)])));
    const bytes = seam > 0 ? chunk.subarray(seam) : Buffer.concat([rest, chunk]);
    // A CR at the very end may be half of a CRLF.
    const cut = 1 + Math.max(bytes.lastIndexOf(LF), bytes.subarray(0, -1).lastIndexOf(CR));
    read(scanner.feed(bytes.subarray(0, cut)));
    rest = bytes.subarray(cut);
    if (rest.length > LONGEST_LINE)
      throw scanner.error("the line is longer than 1 MiB. Is this a text file?", scanner.line + 1);
  }
  if (rest.length > 0) read(scanner.feed(Buffer.concat([rest, Buffer.of(LF)])));
  return scanner;
}

/** A whole file, decoded as `scanText` does. `what` says what it should be, as in "a sweep file". */
export async function readText(path: string, what: string, mostMebibytes: number): Promise<string> {
  const name = path === "-" ? "standard input" : path;
  const chunks: Buffer[] = [];
  let bytes = 0;
  for await (const chunk of decoded(path, name)) {
    bytes += chunk.length;
    if (bytes > mostMebibytes * 2 ** 20)
      throw usageError(`${name} is over ${mostMebibytes} MiB, the limit for ${what}`);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks).toString("utf8");
}

async function* decoded(path: string, name: string): Chunks {
  try {
    yield* asUtf8(unzipped(path === "-" ? process.stdin : createReadStream(path, { highWaterMark: CHUNK_BYTES })));
  } catch (error) {
    if (error instanceof Failure) throw error;
    const isZlib = (error as NodeJS.ErrnoException).code?.startsWith("Z_");
    throw usageError(`cannot read ${name}: ${isZlib ? "damaged gzip data, " : ""}${systemReason(error)}`);
  }
}

/** The first few bytes, and all the chunks from the start. */
async function peek(source: Chunks): Promise<[head: Buffer, chunks: Chunks]> {
  const iterator = source[Symbol.asyncIterator]();
  let head = Buffer.alloc(0);
  while (head.length < 4) {
    const next = await iterator.next();
    if (next.done) break;
    head = Buffer.concat([head, next.value]);
  }
  async function* again(): Chunks {
    yield head;
    yield* { [Symbol.asyncIterator]: () => iterator };
  }
  return [head, again()];
}

async function* unzipped(source: Chunks): Chunks {
  const [head, chunks] = await peek(source);
  if (head[0] !== 0x1f || head[1] !== 0x8b) yield* chunks;
  // A failing stage destroys the last one, whose iterator then throws.
  else yield* pipeline(Readable.from(chunks), createGunzip({ chunkSize: CHUNK_BYTES }), () => {});
}

async function* asUtf8(source: Chunks): Chunks {
  const [head, chunks] = await peek(source);
  const encoding = utf16Encoding(head);
  if (encoding) {
    const decoder = new TextDecoder(encoding);
    for await (const chunk of chunks) yield Buffer.from(decoder.decode(chunk, { stream: true }));
    yield Buffer.from(decoder.decode());
  } else {
    const hasMark = head[0] === 0xef && head[1] === 0xbb && head[2] === 0xbf;
    for await (const chunk of chunks) yield hasMark && chunk === head ? chunk.subarray(3) : chunk;
  }
}

/** Without a byte-order mark, UTF-16 shows by the zero half of its first character, which is ASCII. */
function utf16Encoding([first, second]: Buffer): string | undefined {
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return "utf-16le";
  if ((first === 0xfe && second === 0xff) || (first === 0 && second !== 0)) return "utf-16be";
  return undefined;
}
