import { NumberWriter } from "../base/number-writer.js";

const PLUS = 0x2b;
const MINUS = 0x2d;
const NEWLINE = 0x0a;

/** Writes an operation log in the text format of the MultiQueue authors' tools. */
export class LogWriter {
  private readonly writer: NumberWriter;
  private inserts = 0;
  private deletes = 0;

  constructor(path: string) {
    this.writer = new NumberWriter(path);
  }

  insert(key: number): void {
    this.inserts++;
    this.writer.byte(PLUS);
    this.writer.number(key, NEWLINE);
  }

  delete(index: number): void {
    this.deletes++;
    this.writer.byte(MINUS);
    this.writer.number(index, NEWLINE);
  }

  /** The first line holds counts that are known only now. */
  close(): void {
    this.writer.prepend(`${this.inserts} ${this.deletes}\n`);
    this.writer.close();
  }
}
