// Finds the values in a log. They are Latin-1 text, one character a byte, so that garbage compares like anything else.
import { isUtf8 } from "node:buffer";
import { closeSync, constants, fstatSync, openSync, readSync } from "node:fs";
import { UsageError } from "../../errors.js";
import { readBytes, unreadable } from "../../files/read.js";
import { formatSize } from "../../files/size.js";
import { toUtf8, utf16Order } from "../../files/text.js";
import { withoutColours } from "./colours.js";
import { Search } from "./search.js";
import type { Marker } from "./settings.js";

const CHUNK_BYTES = 1 << 20;
const MOST_LOG_BYTES = 2 ** 30;
const MOST_UTF16_BYTES = 2 ** 27;
/** Of an optional value, in one log. */
const MOST_OCCURRENCES = 100;
const [LF, CR] = [0x0a, 0x0d];

export interface LogValues {
  /** For each required marker, what follows it in the first line that has it. */
  readonly required: (string | undefined)[];
  /** For each optional one, what follows it in every line that has it. */
  readonly optional: string[][];
  isUtf8: boolean;
}

const isBlank = (code: number): boolean => code === 0x20 || (code >= 9 && code <= CR);

/** A value as text to show. */
export function decoded(value: string): string {
  return /[\x80-\xff]/.test(value) ? Buffer.from(value, "latin1").toString() : value;
}

function lineEnd(bytes: Buffer, from: number, length: number): number {
  let end = from;
  while (end < length && bytes[end] !== LF && bytes[end] !== CR) end++;
  return end;
}

/** Garbage can start with the bytes of a byte-order mark, so the zeros of UTF-16 must be there too. */
function isUtf16(head: Buffer, length: number): boolean {
  if (length < 6 || (head[2] !== 0 && head[3] !== 0)) return false;
  return utf16Order(head.subarray(2, Math.min(length - (length % 2), 18))) !== undefined;
}

export class LogReader {
  private readonly chunk = Buffer.allocUnsafe(CHUNK_BYTES);
  private readonly markers: readonly Buffer[];
  private readonly search: Search;

  constructor(
    private readonly required: readonly Marker[],
    private readonly optional: readonly Marker[],
    private readonly checksUtf8 = false,
  ) {
    this.markers = [...required, ...optional].map(({ text }) => withoutColours(Buffer.from(text)));
    this.search = new Search(this.markers);
  }

  /** Throws a UsageError for a log that cannot be read. */
  read(path: string): LogValues {
    const values: LogValues = {
      required: this.required.map(() => undefined),
      optional: this.optional.map(() => []),
      isUtf8: true,
    };
    let file: number | undefined;
    try {
      file = openSync(path, constants.O_RDONLY | (constants.O_NONBLOCK ?? 0));
      this.scanFile(file, path, values);
      return values;
    } catch (error) {
      throw unreadable(path, error);
    } finally {
      if (file !== undefined) closeSync(file);
    }
  }

  private fill(file: number, from: number): number {
    let length = from;
    for (let read = 1; read > 0 && length < CHUNK_BYTES; length += read) {
      read = readSync(file, this.chunk, length, CHUNK_BYTES - length, null);
    }
    return length;
  }

  private scanFile(file: number, path: string, values: LogValues): void {
    const { chunk } = this;
    let length = this.fill(file, 0);
    // This system call is made only for an unusual log.
    if (length === 0 || length === CHUNK_BYTES) {
      const status = fstatSync(file);
      if (!status.isFile()) throw new UsageError(`${path} is a device or a pipe. Replace it with a plain file.`);
      if (status.size > MOST_LOG_BYTES)
        throw new UsageError(`${path} is over ${formatSize(MOST_LOG_BYTES)}. Shorten it.`);
    }
    if (isUtf16(chunk, length)) {
      const bytes = readBytes(path, MOST_UTF16_BYTES);
      const text = toUtf8(bytes.subarray(0, bytes.length - (bytes.length % 2)));
      this.scan(text, text.length, values);
      return;
    }
    while (length === CHUNK_BYTES) {
      const wholeLines = Math.max(chunk.lastIndexOf(LF), chunk.lastIndexOf(CR)) + 1;
      // A line longer than the chunk is cut, but its second half is scanned again in case a marker lies across the cut.
      this.scan(chunk, wholeLines || length, values);
      length = this.fill(file, chunk.copy(chunk, 0, wholeLines || length / 2));
    }
    this.scan(chunk, length, values);
  }

  private scan(chunk: Buffer, filled: number, values: LogValues): void {
    const logged = chunk.subarray(0, filled);
    if (this.checksUtf8) values.isUtf8 &&= isUtf8(logged);
    const plain = withoutColours(logged);
    // The search is faster with the room that the chunk has after its text.
    const [bytes, { length }] = [plain === logged ? chunk : plain, plain];
    const { required, optional } = values;
    // For each optional marker, the end of the last line that had it.
    const takenUpTo = optional.map(() => 0);
    this.search.each(bytes, length, (index, start) => {
      if (index < required.length) {
        required[index] ??= this.valueAfter(index, bytes, start, lineEnd(bytes, start, length));
        return;
      }
      const slot = index - required.length;
      const all = optional[slot] as string[];
      if (start < (takenUpTo[slot] as number) || all.length === MOST_OCCURRENCES) return;
      const end = lineEnd(bytes, start, length);
      takenUpTo[slot] = end;
      all.push(this.valueAfter(index, bytes, start, end));
    });
  }

  /** From a marker to the end of its line, or to the same marker again. */
  private valueAfter(marker: number, bytes: Buffer, found: number, endOfLine: number): string {
    let start = found + (this.markers[marker] as Buffer).length;
    let end = start;
    while (end < endOfLine && !this.search.matches(marker, bytes, end, endOfLine)) end++;
    while (start < end && isBlank(bytes[start] as number)) start++;
    while (end > start && isBlank(bytes[end - 1] as number)) end--;
    return bytes.toString("latin1", start, end);
  }
}
