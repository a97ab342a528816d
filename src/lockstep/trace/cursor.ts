import type { Word } from "./word.js";

export const code = (character: string): number => character.charCodeAt(0);
export const literal = (text: string): Uint8Array => Buffer.from(text, "latin1");

/** An enum, because the bundler puts its values in place, and turns constants into variables. */
export enum Byte {
  tab = 9,
  newline = 10,
  carriageReturn = 13,
  space = 32,
  quote = 34,
  dash = 45,
  zero = 48,
  colon = 58,
  equals = 61,
  query = 63,
  x = 120,
}

enum Digit {
  undefined = 16,
  none = 17,
}

const DIGITS = Uint8Array.from({ length: 256 }, (_, byte) => {
  const character = String.fromCharCode(byte);
  if (/[xzu?]/i.test(character)) return Digit.undefined;
  return /[0-9a-f]/i.test(character) ? Number.parseInt(character, 16) : Digit.none;
});

/** The value of two digits, indexed by their bytes as a big-endian pair; -1 unless both are defined digits. */
const PAIRS = new Int16Array(1 << 16).fill(-1);
const HEX_BYTES = literal("0123456789abcdefABCDEF");
for (const first of HEX_BYTES)
  for (const second of HEX_BYTES)
    PAIRS[(first << 8) | second] = 16 * (DIGITS[first] as number) + (DIGITS[second] as number);

/** Reads one line as bytes, because strings would take several times as long. A newline always follows the line. */
export class Cursor {
  bytes: Buffer = Buffer.alloc(0);
  at = 0;
  end = 0;
  private view: DataView = new DataView(new ArrayBuffer(0));

  open(bytes: Buffer): void {
    this.bytes = bytes;
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  }

  get next(): number {
    return this.bytes[this.at] as number;
  }

  get atEnd(): boolean {
    return this.at >= this.end;
  }

  /** Says whether there were any. */
  skipBlanks(): boolean {
    const { bytes, at: start } = this;
    let at = start;
    for (
      let byte = bytes[at];
      byte === Byte.space || byte === Byte.tab || byte === Byte.carriageReturn;
      byte = bytes[at]
    )
      at++;
    this.at = at;
    return at > start;
  }

  skipWord(): void {
    while (this.next > Byte.space) this.at++;
  }

  take(byte: number): boolean {
    if (this.bytes[this.at] !== byte) return false;
    this.at++;
    return true;
  }

  takeText(text: Uint8Array): boolean {
    const { bytes, at } = this;
    for (let index = 0; index < text.length; index++) if (bytes[at + index] !== text[index]) return false;
    this.at = at + text.length;
    return true;
  }

  /** Moves past the next `text` on the line, if there is one. */
  skipPast(text: Uint8Array): boolean {
    const start = this.at;
    for (; this.at < this.end; this.at++) if (this.takeText(text)) return true;
    this.at = start;
    return false;
  }

  /** -1 if there is no number here. */
  decimal(): number {
    const { bytes, at: start } = this;
    let [at, value] = [start, 0];
    for (let digit = DIGITS[bytes[at] as number] as number; digit < 10; digit = DIGITS[bytes[++at] as number] as number)
      value = value * 10 + digit;
    this.at = at;
    return at > start ? value : -1;
  }

  /** A register's number, after any padding; -1 if there is none. */
  register(): number {
    this.skipBlanks();
    const number = this.decimal();
    return number < 32 ? number : -1;
  }

  /** Moves past a number that a four-state simulator has printed as `x` or `z`, if that is what comes next. */
  takeUndefined(): boolean {
    this.skipBlanks();
    const start = this.at;
    while (DIGITS[this.next] === Digit.undefined) this.at++;
    return this.at > start;
  }

  /** Reads 1 to 16 digits. */
  hex(word: Word): boolean {
    const { view, at } = this;
    if (at + 8 > this.end || DIGITS[this.bytes[at + 8] as number] !== Digit.none) return this.hexOfAnyLength(word);
    // Most values have eight digits, which take four look-ups.
    const upper = view.getInt32(at);
    const lower = view.getInt32(at + 4);
    const a = PAIRS[upper >>> 16] as number;
    const b = PAIRS[upper & 0xffff] as number;
    const c = PAIRS[lower >>> 16] as number;
    const d = PAIRS[lower & 0xffff] as number;
    if ((a | b | c | d) < 0) return this.hexOfAnyLength(word);
    word.low = (a << 24) | (b << 16) | (c << 8) | d;
    word.high = word.undefinedLow = word.undefinedHigh = 0;
    word.digits = 8;
    this.at = at + 8;
    return true;
  }

  private hexOfAnyLength(word: Word): boolean {
    const { bytes, at: start } = this;
    let at = start;
    let low = 0;
    let high = 0;
    let digit = DIGITS[bytes[at] as number] as number;
    for (; digit < Digit.undefined; digit = DIGITS[bytes[++at] as number] as number) {
      high = (high << 4) | (low >>> 28);
      low = (low << 4) | digit;
    }
    word.undefinedLow = word.undefinedHigh = 0;
    for (; digit < Digit.none; digit = DIGITS[bytes[++at] as number] as number) {
      high = (high << 4) | (low >>> 28);
      low = (low << 4) | (digit & 15);
      word.undefinedHigh = (word.undefinedHigh << 4) | (word.undefinedLow >>> 28);
      word.undefinedLow = (word.undefinedLow << 4) | (digit === Digit.undefined ? 15 : 0);
    }
    word.low = low;
    word.high = high;
    word.digits = at - start;
    this.at = at;
    return at > start && at - start <= 16;
  }

  /** The same, after `0x`. */
  prefixedHex(word: Word): boolean {
    if (!this.atPrefix) return false;
    this.at += 2;
    return this.hex(word);
  }

  /**
   * The same, with or without `0x`. That may also be a zero and an undefined digit. It is taken for those when they make
   * the value a whole word long, unless `expectsPrefix`.
   */
  anyHex(word: Word, expectsPrefix = false): boolean {
    if (this.atPrefix) {
      let length = 2;
      while ((DIGITS[this.bytes[this.at + length] as number] as number) < Digit.none) length++;
      if (length > 2 && (expectsPrefix || (length !== 8 && length !== 16))) this.at += 2;
    }
    return this.hex(word);
  }

  get atPrefix(): boolean {
    return this.bytes[this.at] === Byte.zero && ((this.bytes[this.at + 1] as number) | Byte.space) === Byte.x;
  }
}
