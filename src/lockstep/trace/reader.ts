import { UsageError } from "../../errors.js";
import { formatSize } from "../../files/size.js";
import { type Chunks, peek } from "../../files/stream.js";
import { Cursor } from "./cursor.js";
import { Entry } from "./entry.js";
import { Line, type LineReader, type TraceFormat } from "./format.js";
import { FORMATS } from "./formats/index.js";

/** Takes a trace's lines in order. Each method returns false when it wants no more. */
export interface TraceConsumer {
  /** `next` is the instruction after it, where that is known. */
  instruction(entry: Entry, next: Entry | undefined): boolean;
  writeBack(entry: Entry): boolean;
}

export interface TraceEnd {
  /** The number of the last line that was read. */
  readonly line: number;
  /** `cut`: that line has no newline. `stopped`: the consumer had seen enough. */
  readonly how: "whole" | "cut" | "damaged" | "stopped";
  /** A damaged line, as far as it is worth showing. */
  readonly text?: string;
  /** How many were read. */
  readonly bytes: number;
}

interface ReadOptions {
  readonly signal?: AbortSignal;
  readonly onLines?: (lines: number) => void;
}

const NEWLINE = 10;
const FIRST_LOOK_BYTES = 1 << 14;
const LAST_LOOK_BYTES = 1 << 24;
/** No trace line is nearly this long. Of a longer one, such as console output, only the end is kept. */
const MAX_LINE_BYTES = 1 << 12;
const SHOWN_BYTES = 160;

export interface RecognisedTrace {
  readonly format: TraceFormat;
  readonly readLine: LineReader;
  readonly chunks: Chunks;
}

/** Looks further and further into a trace, since a simulator's own messages may come first. */
export async function recognise(source: Chunks, name: string, own?: TraceFormat): Promise<RecognisedTrace> {
  const formats = own ? [own] : FORMATS;
  let chunks = source;
  for (let length = FIRST_LOOK_BYTES; ; length *= 4) {
    const { head: bytes, all } = await peek(chunks, length);
    chunks = all;
    const head = bytes.toString("latin1", 0, length).replace(/^(.{1000}).+$/gm, "$1");
    const format = formats.find((each) => each.recognises(head));
    if (format) return { format, readLine: format.reader(head), chunks };
    if (bytes.length >= length && length < LAST_LOOK_BYTES) continue;
    if (head.trim() === "")
      throw new UsageError(
        `${name} is empty. Check that the simulator's tracing is switched on, and that it calls $fflush if it is killed.`,
      );
    const where = bytes.length < length ? name : `The first ${formatSize(length)} of ${name}`;
    if (own) throw new UsageError(`${where} has no line that fits the trace pattern. Hold the pattern against a line.`);
    const titles = [...new Set(FORMATS.map(({ title }) => title))].join(", ");
    throw new UsageError(
      `${where} is in no known trace format (${titles}). docs/lockstep.md shows a line that any core can print, and how a pattern describes any other.`,
    );
  }
}

/** Cuts chunks into lines, and keeps one instruction back so that the consumer can see the next. */
class LineFeeder {
  lines = 0;
  how: TraceEnd["how"] = "whole";
  damagedText: string | undefined;
  private readonly cursor = new Cursor();
  private entry = new Entry();
  private held = new Entry();
  private isHolding = false;

  constructor(
    private readonly readLine: LineReader,
    private readonly consumer: TraceConsumer,
  ) {}

  /** Feeds the whole lines from `from` on, and returns where the rest starts. */
  feed(bytes: Buffer, from: number): number {
    const { cursor } = this;
    cursor.open(bytes);
    // A string's indexOf is several times quicker to call than a Buffer's, which saves more time than the copy takes.
    const text = bytes.toString("latin1");
    let start = from;
    for (let end = text.indexOf("\n", start); end >= 0; end = text.indexOf("\n", start)) {
      const { entry } = this;
      entry.clear();
      entry.line = ++this.lines;
      entry.bytes = bytes;
      entry.start = cursor.at = start;
      entry.end = cursor.end = end;
      start = end + 1;
      const kind = this.readLine(cursor, entry);
      if (kind !== Line.other && !this.pass(kind, entry)) break;
    }
    return start;
  }

  flush(): boolean {
    if (this.isHolding && !this.consumer.instruction(this.held, undefined)) this.how = "stopped";
    this.isHolding = false;
    return this.how !== "stopped";
  }

  private pass(kind: Line, entry: Entry): boolean {
    if (kind === Line.damaged) {
      this.how = "damaged";
      this.damagedText = entry.bytes
        .toString("utf8", entry.start, Math.min(entry.end, entry.start + SHOWN_BYTES))
        .trim();
    } else if (kind === Line.writeBack) {
      if (this.flush() && !this.consumer.writeBack(entry)) this.how = "stopped";
    } else if (this.isHolding && !this.consumer.instruction(this.held, entry)) {
      this.how = "stopped";
      this.isHolding = false;
    } else {
      this.entry = this.held;
      this.held = entry;
      this.isHolding = true;
    }
    return this.how === "whole";
  }
}

export async function readTrace(
  { readLine, chunks }: RecognisedTrace,
  consumer: TraceConsumer,
  { signal, onLines }: ReadOptions = {},
): Promise<TraceEnd> {
  const feeder = new LineFeeder(readLine, consumer);
  let rest: Buffer = Buffer.alloc(0);
  let bytes = 0;
  for await (const chunk of chunks) {
    signal?.throwIfAborted();
    bytes += chunk.length;
    const firstEnd = chunk.indexOf(NEWLINE) + 1;
    rest = Buffer.concat([rest.subarray(-MAX_LINE_BYTES), firstEnd > 0 ? chunk.subarray(0, firstEnd) : chunk]);
    if (firstEnd === 0) continue;
    feeder.feed(rest, 0);
    if (feeder.how === "whole") rest = chunk.subarray(feeder.feed(chunk, firstEnd));
    onLines?.(feeder.lines);
    if (feeder.how !== "whole") break;
  }
  const isCut = feeder.how === "whole" && rest.toString("latin1").trim() !== "";
  if (isCut) feeder.feed(Buffer.concat([rest, Buffer.of(NEWLINE)]), 0);
  feeder.flush();
  return { line: feeder.lines, how: isCut ? "cut" : feeder.how, text: feeder.damagedText, bytes };
}
