// Puts together the lines of a console that a bench logs one character at a time.
import { senderOf } from "./sender.js";

export interface JoinedLine {
  /** Of its first character. */
  readonly line: number;
  readonly text: string;
}

const LIMITS = { lineLength: 300, senders: 256, characters: 1 << 16 };
/** Stands for a line with nothing after its prefix: a newline, or a space that was trimmed away. */
const BLANK = "\0";
const ESCAPES: Readonly<Record<string, string>> = { "\\n": "\n", "\\r": "\n", "\\t": " " };

/** `'C'` anywhere, or a character's code at the line's end. */
const QUOTED = /(?<!\w)(['"])(\\[nrt]|.)\1(?!\w)|(?<!\w)(['"])$/;
const CODE = /(?<!\w)0x0{0,14}([0-7][0-9a-f])\)?$/i;
const isWordCharacter = (character = ""): boolean => /\w/.test(character);

interface Stream {
  text: string;
  lines: number[];
}

export class CharacterJoiner {
  private readonly streams = new Map<string, Stream>();

  /** `label` matches where a line must have begun. */
  constructor(
    private readonly label: RegExp,
    private readonly emit: (joined: JoinedLine) => void,
  ) {}

  /** Takes every line of the log, and keeps those that may hold one character. */
  add(text: string, line: number): void {
    if (text.length > LIMITS.lineLength) return;
    // A line of a trace has many numbers in hexadecimal. A console's has an address and a code at most.
    const numbers = text.split("0x", 4).length - 1;
    if (numbers > 2) return;
    const code = numbers > 0 ? CODE.exec(text) : null;
    const quoted = /['"]/.test(text) ? QUOTED.exec(text) : null;
    if (quoted?.[2]) this.append(this.streamBefore(text, quoted.index), ESCAPES[quoted[2]] ?? quoted[2], line);
    else if (code) this.append(this.streamBefore(text, code.index), String.fromCharCode(Number(`0x${code[1]}`)), line);
    else if (quoted && this.streams.has(this.keyBefore(text, quoted.index)))
      this.append(this.streamBefore(text, quoted.index), "\n", line);
    else if (!isWordCharacter(text.at(-2)) || !isWordCharacter(text.at(-1))) this.addBare(text, line);
  }

  finish(): void {
    for (const stream of this.streams.values()) this.flush(stream, true);
    this.streams.clear();
  }

  /** The character is the line's last. Only a letter or a digit shows where a new sender's prefix ends. */
  private addBare(text: string, line: number): void {
    const [prefix, last] = [senderOf(text.slice(0, -1)), text.at(-1)];
    const known = last === undefined ? undefined : this.streams.get(prefix);
    const blank = known ? undefined : (this.streams.get(senderOf(text)) ?? this.streams.get(senderOf(`${text} `)));
    if (known) this.append(known, last as string, line);
    else if (blank) this.append(blank, BLANK, line);
    else if (isWordCharacter(last)) this.append(this.streamOf(prefix), last as string, line);
  }

  /** A code beside a quoted character differs from line to line. */
  private keyBefore(text: string, index: number): string {
    return `${senderOf(text.slice(0, index).replace(/0x[0-9a-f]+/gi, "0x"))}\n`;
  }

  private streamBefore(text: string, index: number): Stream {
    return this.streamOf(this.keyBefore(text, index));
  }

  private streamOf(key: string): Stream {
    const known = this.streams.get(key);
    if (known) return known;
    // A trace has endless prefixes, and none of them gathers a word.
    if (this.streams.size >= LIMITS.senders)
      for (const [other, { text }] of this.streams) if (!/[a-z]{3}/i.test(text)) this.streams.delete(other);
    const stream = { text: "", lines: [] };
    if (this.streams.size < LIMITS.senders) this.streams.set(key, stream);
    return stream;
  }

  private append(stream: Stream, character: string, line: number): void {
    stream.text += character;
    stream.lines.push(line);
    if (stream.lines.length >= LIMITS.characters) this.flush(stream, false);
  }

  /** Where spaces were trimmed, they look like newlines, and only the labels show where lines begin. */
  private flush(stream: Stream, isLast: boolean): void {
    const keepsSpaces = stream.text.includes(" ");
    const text = stream.text.replaceAll(BLANK, keepsSpaces ? "\n" : " ");
    const breaks = keepsSpaces ? /[\r\n]+/g : new RegExp(` (?=${this.label.source})`, "gi");
    const starts = [0, ...[...text.matchAll(breaks)].map((match) => match.index + match[0].length)];
    const rest = isLast || starts.length === 1 ? text.length : (starts.pop() as number);
    for (const [index, start] of starts.entries())
      this.emit({ line: stream.lines[start] ?? 0, text: text.slice(start, starts[index + 1] ?? rest) });
    [stream.text, stream.lines] = [stream.text.slice(rest), stream.lines.slice(rest)];
  }
}

/** Harts that run in step print each character in turn: `CCoorreeMMaarrkk`. Gives the line of each, or else the line. */
export function withoutStutter(text: string): string[] {
  const harts = /^(\S)\1+/.exec(text)?.[0].length ?? 1;
  if (harts === 1 || text.length % harts !== 0 || text.length < 8 * harts) return [text];
  const lines = Array.from({ length: harts }, (_, hart) => [...text].filter((_, at) => at % harts === hart).join(""));
  return lines.every((line) => line.startsWith(lines[0]?.slice(0, 8) ?? "")) ? lines : [text];
}
