import { closeSync, openSync, readSync, writeSync } from "node:fs";
import { Failure, systemReason } from "./errors.js";

const BUFFER_BYTES = 2 ** 20;

/** Ten digits and a separator. */
const LONGEST_ITEM = 11;

/** Streams tens of millions of small numbers to a text file without building strings. */
export class NumberWriter {
  private readonly descriptor: number;
  private readonly buffer = Buffer.allocUnsafe(BUFFER_BYTES + 2 * LONGEST_ITEM);
  private used = 0;
  private written = 0;

  constructor(path: string) {
    this.descriptor = openSync(path, "r+");
  }

  /** At most one between two numbers. */
  byte(byte: number): void {
    this.buffer[this.used++] = byte;
  }

  /** Writes a u32, and the separator after it. */
  number(value: number, separator: number): void {
    const { buffer } = this;
    let end = this.used + 1;
    for (let bound = 10; value >= bound; bound *= 10) end++;
    for (let at = end - 1, rest = value >>> 0; at >= this.used; at--) {
      const tens = (rest / 10) >>> 0;
      buffer[at] = 0x30 + rest - 10 * tens;
      rest = tens;
    }
    buffer[end] = separator;
    this.used = end + 1;
    if (this.used >= BUFFER_BYTES) this.flush();
  }

  /** Puts text before all that has been written, moving that along. */
  prepend(text: string): void {
    this.flush();
    const header = Buffer.from(text);
    for (let end = this.written; end > 0; end -= BUFFER_BYTES) {
      const start = Math.max(0, end - BUFFER_BYTES);
      readSync(this.descriptor, this.buffer, 0, end - start, start);
      this.writeAt(this.buffer.subarray(0, end - start), start + header.length);
    }
    this.writeAt(header, 0);
    this.written += header.length;
  }

  close(): void {
    this.flush();
    closeSync(this.descriptor);
  }

  private flush(): void {
    this.writeAt(this.buffer.subarray(0, this.used), this.written);
    this.written += this.used;
    this.used = 0;
  }

  private writeAt(bytes: Buffer, position: number): void {
    try {
      for (let done = 0; done < bytes.length; ) {
        done += writeSync(this.descriptor, bytes, done, bytes.length - done, position + done);
      }
    } catch (error) {
      throw new Failure("crash", `cannot write the output file: ${systemReason(error)}`);
    }
  }
}
