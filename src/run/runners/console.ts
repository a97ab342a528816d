import { tagOf } from "../../image/tag.js";
import type { ConsoleFilter } from "../../target/runner.js";
import { type Dialect, readConsole } from "../evidence.js";
import { type Observation, type RunRequest, UNDEFINED_VALUE } from "../observation.js";

/** Longer than any line in which a program says how it ended. */
const MARKER_BYTES = 80;
const KEPT_CHATTER_BYTES = 2000;
/** A line is judged once it is this long, ended or not. */
const LONGEST_LINE_BYTES = 1 << 16;
const CRLF_MARKER = /\r\n@@(exit|trap) [0-9a-f ]+\r\n/;

export const dialectOf = ({ target, image }: Pick<RunRequest, "target" | "image">): Dialect => ({
  arch: target.arch,
  escapes: "escapes" in target && target.escapes,
  tag: tagOf(image.elf),
});

/** Gathers a program's characters, as they arrive, from a stream that may also carry a simulator's own. */
export class ConsoleReader {
  /** Whether the program has said how it ended. Whatever follows that is the simulator's own text. */
  hasEnded = false;
  /** How many characters the program has printed. */
  length = 0;
  /** Text is Latin-1 here: one character a byte. */
  private readonly pieces: string[] = [];
  private recent = "";
  private partLine = "";
  private oddDigit = "";
  private afterEnd = "";
  private leftOut = "";
  private undefinedAt: number | undefined;
  private readonly chatterPatterns: RegExp[];
  private readonly extract: RegExp | undefined;

  constructor(
    private readonly filter: ConsoleFilter,
    private readonly maxBytes: number,
    private dialect: Dialect = { arch: "riscv" },
  ) {
    this.chatterPatterns = filter.chatter.map((source) => new RegExp(source));
    this.extract = filter.extract === undefined ? undefined : new RegExp(filter.extract, "s");
  }

  get isFull(): boolean {
    return this.length > this.maxBytes + MARKER_BYTES;
  }

  get chatter(): Buffer {
    return Buffer.from((this.leftOut + this.afterEnd).slice(-KEPT_CHATTER_BYTES), "latin1");
  }

  push(bytes: Buffer): void {
    const text = bytes.toString("latin1");
    if (!this.extract && this.chatterPatterns.length === 0) {
      this.keep(text);
      return;
    }
    const lines = (this.partLine + text).split("\n");
    this.partLine = lines.pop() ?? "";
    for (const line of lines) this.sort(line, "\n");
    if (this.partLine.length > LONGEST_LINE_BYTES) this.flush();
  }

  /** Whether the run is really over. A last line without the image's tag is not one, if the program prints such text. */
  async confirmEnd(printsMarkerText: () => Promise<boolean>): Promise<boolean> {
    if (!this.hasEnded || !this.dialect.tag || this.dialect.needsTag) return this.hasEnded;
    const strict = { ...this.dialect, needsTag: true };
    const text = this.pieces.join("");
    const [first, tagged] = [this.dialect, strict].map((each) => readConsole(Buffer.from(text, "latin1"), true, each));
    if (tagged?.ending && tagged.output.length === first?.output.length) return true;
    if (!(await printsMarkerText())) return true;
    const held = this.afterEnd;
    [this.dialect, this.hasEnded, this.afterEnd] = [strict, tagged?.ending !== undefined, ""];
    this.keep(held);
    return this.hasEnded;
  }

  private hasEnding(text: string, dialect: Dialect): boolean {
    return readConsole(Buffer.from(text, "latin1"), true, dialect).ending !== undefined;
  }

  outputSoFar(): Buffer {
    return readConsole(Buffer.from(this.pieces.join(""), "latin1"), true, this.dialect).output;
  }

  /** All that the program printed, and its ending if it gave one. */
  finish(): Pick<Observation, "output"> & Partial<Observation> {
    this.flush();
    const text = this.pieces.join("");
    // The port ends its last line with a bare line feed, so a carriage return there was added on the way, to every line.
    const undone = CRLF_MARKER.test(text) ? text.replaceAll("\r\n", "\n") : text;
    const { output, ending, setupFault } = readConsole(Buffer.from(undone, "latin1"), true, this.dialect);
    const kept = ending ? output : output.subarray(0, this.maxBytes);
    if (this.undefinedAt === undefined) return { output: kept, ending, setupFault };
    const how = `the core printed ${UNDEFINED_VALUE} as character ${this.undefinedAt + 1}`;
    return { output: kept, ending: { kind: "unreported", how, isFlagged: true } };
  }

  private flush(): void {
    if (this.partLine) this.sort(this.partLine, "");
    this.partLine = "";
  }

  private sort(line: string, end: string): void {
    const bare = line.replace(/\r$/, "");
    if (this.chatterPatterns.some((pattern) => pattern.test(bare))) this.leaveOut(line + end);
    else if (!this.extract) this.keep(line + end);
    else {
      const found = this.extract.exec(bare);
      if (found) this.keep((found[1] ?? found[0]) + end);
      else this.leaveOut(line + end);
    }
  }

  private leaveOut(text: string): void {
    this.leftOut = (this.leftOut + text).slice(-KEPT_CHATTER_BYTES);
  }

  /** Anything but digits and spaces stays as it is, so that garbage shows up as wrong output. */
  private decode(text: string): string {
    if (this.filter.encoding === "raw") return text;
    const digits = this.oddDigit + text.replace(/[ \t\r\n]/g, "");
    this.oddDigit = "";
    return digits.replace(/[0-9a-fxz]{2}|[0-9a-fxz]$/gi, (pair, at: number) => {
      if (pair.length === 1) this.oddDigit = pair;
      if (pair.length === 1 || !/[xz]/i.test(pair)) return Buffer.from(pair, "hex").toString("latin1");
      // A simulator's own words have these letters too.
      if (!/^[0-9a-fxz]*$/i.test(digits)) return pair;
      this.undefinedAt ??= this.length + Math.floor(at / 2);
      return pair;
    });
  }

  private keep(text: string): void {
    if (this.hasEnded && this.afterEnd.length <= this.maxBytes + MARKER_BYTES) this.afterEnd += text;
    if (this.hasEnded || this.isFull) return;
    const decoded = this.decode(text);
    this.pieces.push(decoded);
    this.length += decoded.length;
    const window = this.recent + decoded;
    this.hasEnded = window.includes("@@") && this.hasEnding(window, this.dialect);
    this.recent = window.slice(-MARKER_BYTES);
  }
}
