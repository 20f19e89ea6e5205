import { type Failure, usageError } from "../base/errors.js";
import { quoted } from "../base/quoting.js";

const TAB = 0x09;
const LF = 0x0a;
const CR = 0x0d;
const SPACE = 0x20;
const QUOTE = 0x22;
const HASH = 0x23;
const PERCENT = 0x25;
const PLUS = 0x2b;
const MINUS = 0x2d;
const POINT = 0x2e;
const ZERO = 0x30;
const LOWER_E = 0x65;

/** What a spreadsheet leaves in place of a number. It must not pass for a comment. */
const SPREADSHEET_ERROR = /^#(N\/A|NAME\?|[A-Z/0]+!)/;

const DECIMAL = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?(?![\d.+-])/i;

/** Ends files that some DOS tools have written. */
const CONTROL_Z = 0x1a;

export function unquoted(field: string): string {
  const text = field.trim();
  return text.length > 1 && text[0] === '"' && text.endsWith('"')
    ? text.slice(1, -1).replaceAll('""', '"').trim()
    : text;
}

/** A cursor over whole lines of bytes. It builds no strings unless something is wrong. */
export class Scanner {
  /** The number of the current line, from 1. */
  line = 0;
  private bytes: Buffer = Buffer.alloc(0);
  private position = 0;
  private lineStart = 0;
  private numberStart = 0;
  private inLine = false;

  /** The second byte that counts as blank. */
  private tab = TAB;

  constructor(readonly name: string) {}

  /** `bytes` must end with a line break. */
  feed(bytes: Buffer): this {
    this.bytes = bytes;
    this.position = 0;
    return this;
  }

  /** Moves to the first character of the next line that is not blank. The current one must be used up. */
  nextLine(): boolean {
    const { bytes } = this;
    while (true) {
      if (this.inLine) this.position += bytes[this.position] === CR && bytes[this.position + 1] === LF ? 2 : 1;
      this.inLine = this.position < bytes.length;
      if (!this.inLine) return false;
      this.line++;
      this.lineStart = this.position;
      if (!this.atLineEnd()) return true;
    }
  }

  /** The next byte that is not blank. */
  peek(): number {
    let byte = this.bytes[this.position] as number;
    while (byte === SPACE || byte === this.tab || byte === CONTROL_Z || (byte === 0xc2 && this.skipNoBreakSpace())) {
      byte = this.bytes[++this.position] as number;
    }
    return byte;
  }

  /** For a file in which each tab ends a field. */
  stopSkippingTabs(): void {
    this.tab = SPACE;
  }

  skip(): void {
    this.position++;
  }

  atLineEnd(): boolean {
    const byte = this.peek();
    return byte === LF || byte === CR;
  }

  isAtBlank(): boolean {
    return this.bytes[this.position] === SPACE || this.bytes[this.position] === TAB;
  }

  skipRest(): void {
    while (!this.atLineEnd()) this.position++;
  }

  /** Skips the next byte that is not blank, if it is this one. */
  accept(byte: number): boolean {
    if (this.peek() !== byte) return false;
    this.position++;
    return true;
  }

  /** Skips a comment that starts here with # or %. True if the line is then used up. */
  skipComment(): boolean {
    const byte = this.peek();
    if (byte !== HASH && byte !== PERCENT) return byte === LF || byte === CR;
    if (SPREADSHEET_ERROR.test(this.bytes.toString("latin1", this.position, this.position + 8))) return false;
    this.skipRest();
    return true;
  }

  /**
   * Skips a field of any text, up to the next delimiter outside its quotes. A space stands for any blanks.
   * False if the line ends within the quotes.
   */
  skipField(delimiter: number): boolean {
    const { bytes } = this;
    const hasQuotes = this.peek() === QUOTE;
    let isQuoted = false;
    for (; bytes[this.position] !== LF && bytes[this.position] !== CR; this.position++) {
      const byte = bytes[this.position];
      if (!isQuoted && (byte === delimiter || (byte === TAB && delimiter === SPACE))) break;
      if (byte === QUOTE && hasQuotes) isQuoted = !isQuoted;
    }
    return !isQuoted;
  }

  /** As `skipField`, but gives the field without its quotes. */
  field(delimiter: number): string | undefined {
    this.peek();
    const start = this.position;
    return this.skipField(delimiter) ? unquoted(this.textFrom(start)) : undefined;
  }

  /** Goes back to the start of the line. */
  rewind(): void {
    this.position = this.lineStart;
  }

  /** Uses up the line, and returns what was left of it. */
  rest(): string {
    const start = this.position;
    this.skipRest();
    return this.textFrom(start).trimEnd();
  }

  /** Reads a number in any decimal notation. Returns NaN if none comes next. */
  number(): number {
    const whole = this.unsigned();
    const next = this.bytes[this.position] as number;
    if (whole >= 0) {
      if (next <= SPACE || (next !== POINT && (next | SPACE) !== LOWER_E && next !== PLUS && next !== MINUS))
        return whole;
      this.position = this.numberStart;
    }
    const text = DECIMAL.exec(this.bytes.toString("latin1", this.position, this.position + 64))?.[0];
    this.position += text?.length ?? 0;
    return Number(text) + 0;
  }

  /** Reads a whole number, rounded beyond 2^53. Returns −1 if no digit comes next. */
  unsigned(): number {
    const { bytes } = this;
    let digit = this.peek() - ZERO;
    let position = this.position;
    if (digit < 0 || digit > 9) return -1;
    this.numberStart = position;
    let value = 0;
    do {
      value = 10 * value + digit;
      digit = (bytes[++position] as number) - ZERO;
    } while (digit >= 0 && digit <= 9);
    this.position = position;
    return value;
  }

  /** The number that `unsigned` has just read. */
  lastUnsignedExactly(): bigint {
    return BigInt(this.bytes.toString("latin1", this.numberStart, this.position));
  }

  error(problem: string, line = this.line): Failure {
    return usageError(`${this.name}, line ${line}: ${problem}`);
  }

  fileError(problem: string): Failure {
    return usageError(`${this.name}: ${problem}`);
  }

  /** An error that quotes the current line. */
  unexpected(expected: string): Failure {
    this.skipRest();
    return this.error(`expected ${expected}, but found ${quoted(this.textFrom(this.lineStart))}`);
  }

  /** What is not UTF-8 is taken as Latin-1, so that different names stay different. */
  private textFrom(start: number): string {
    const text = this.bytes.toString("utf8", start, this.position);
    return (text.includes("\ufffd") ? this.bytes.toString("latin1", start, this.position) : text).replaceAll(
      "\x1a",
      "",
    );
  }

  private skipNoBreakSpace(): boolean {
    if (this.bytes[this.position + 1] !== 0xa0) return false;
    this.position++;
    return true;
  }
}
