// The lines of a captured log, without what terminals and serial lines add to them.
import { UsageError } from "../../errors.js";
import { statusOf } from "../../files/folders.js";
import { formatSize } from "../../files/size.js";
import { openText, type TextSource } from "../../files/stream.js";
import { CharacterJoiner, withoutStutter } from "./characters.js";

export interface Place {
  readonly file: string;
  readonly line: number;
}

export interface LogLine extends Place {
  readonly text: string;
}

const LIMITS = { bytes: 2 ** 30, keptLines: 200_000, lineLength: 65_536 };

/** A colour or cursor code: raw, or spelled out as `cat -v`, syslog, JSON and shells do. */
// biome-ignore lint/suspicious/noControlCharactersInRegex: the escape character is what is looked for
const TERMINAL_CODE = /(?:\x1b|␛|\^\[|#033|\\(?:033|x1b|u001b|e))\[[0-9;?]{0,40}[A-Za-z]/gi;

function clean(text: string): string {
  return text
    .replace(/[\t\u00a0]/g, " ")
    .replace(/[\p{Cc}\ufeff\ufffd]/gu, "")
    .replace(/(?:\^M|#015)$/, "")
    .trimEnd();
}

/** Reads a log of any length, and keeps the lines that are `wanted`. */
export async function readLog(
  source: TextSource,
  file: string,
  wanted: RegExp,
  { signal, onShare }: { readonly signal?: AbortSignal; readonly onShare?: (share: number) => void },
): Promise<LogLine[]> {
  const tooLong = (what: string) => new UsageError(`${file} has more than ${what}. Cut out the part with the results.`);
  if (typeof source === "string" && (statusOf(source)?.size ?? 0) > LIMITS.bytes)
    throw tooLong(formatSize(LIMITS.bytes));
  const kept: LogLine[] = [];
  const decoder = new TextDecoder();
  let [line, bytes, unfinished] = [0, 0, ""];
  const keep = (raw: string, at: number): void => {
    for (const part of withoutStutter(raw)) {
      const text = clean(part);
      if (wanted.test(text)) kept.push({ file, line: at, text });
    }
    if (kept.length > LIMITS.keptLines) throw tooLong("200,000 lines of results");
  };
  const joiner = new CharacterJoiner(wanted, (joined) => keep(joined.text.replace(TERMINAL_CODE, ""), joined.line));
  const take = (raw: string): void => {
    line++;
    const text = raw.slice(0, LIMITS.lineLength).replace(TERMINAL_CODE, "");
    // A bare carriage return also ends a line on a serial console, but an editor does not count it.
    for (const part of text.split("\r")) keep(part, line);
    joiner.add(text.endsWith("\r") ? text.slice(0, -1) : text, line);
  };
  for await (const chunk of openText(source, file, "Run it, and name the file that holds its output.", onShare)) {
    signal?.throwIfAborted();
    bytes += chunk.length;
    if (bytes > LIMITS.bytes) throw tooLong(formatSize(LIMITS.bytes));
    const lines = (unfinished + decoder.decode(chunk, { stream: true })).split("\n");
    unfinished = lines.pop()?.slice(0, LIMITS.lineLength) ?? "";
    lines.forEach(take);
  }
  take(unfinished);
  joiner.finish();
  return kept;
}
