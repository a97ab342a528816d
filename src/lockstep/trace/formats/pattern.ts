// Any other line, as the user's own pattern describes it.
import { UsageError } from "../../../errors.js";
import { compileTracePattern, groupsOf, type TraceField, tracePatternFault } from "../../../target/trace-pattern.js";
import { Byte, Cursor } from "../cursor.js";
import { type Entry, FIRST_FLOAT, NONE, Operand, Shown } from "../entry.js";
import { Line, type LineReader, type TraceFormat } from "../format.js";
import { dropNextInstruction, readStrobes, readTrapFlag, readUndefined, registerNamed } from "./fields.js";

/** A longer line is console output, and could make a pattern slow. */
const LONGEST_LINE = 1000;
/** Numbers with undefined digits: first the long ones, which no word of a pattern resembles, and then all. */
const UNDEFINED_NUMBERS = [/\b(0x)?([0-9a-fxz]{4,16})\b/gi, /\b(0x)?([0-9a-fxz]{4,16}|[xz]+)\b/gi];

/** A pattern that asks for hex digits must still find a line that has `x` or `z` among them. */
function matchOf(pattern: RegExp, text: string): RegExpExecArray | null {
  let match = pattern.exec(text);
  for (const numbers of match || !/[xz]/i.test(text) ? [] : UNDEFINED_NUMBERS)
    match ??= pattern.exec(text.replace(numbers, (_, prefix = "", digits) => prefix + digits.replace(/[xz]/gi, "0")));
  return match;
}

/** Each reads one group, from the cursor to `end`. */
type FieldReader = (line: Cursor, entry: Entry, end: number, prefixed: boolean) => boolean;

const destination =
  (file: number): FieldReader =>
  (line, entry, end) => {
    const named = registerNamed(line.bytes, line.at, end);
    const number = named === NONE ? line.register() : named % FIRST_FLOAT;
    if (number < 0) return readUndefined(line, entry, "rd");
    if (named !== NONE) line.at = end;
    entry.register = named === NONE ? file + number : named;
    entry.wrote = entry.register === 0 ? Shown.no : Shown.unknown;
    return true;
  };

/** In the order in which they are read. */
const READERS: Record<TraceField, FieldReader> = {
  pc: (line, entry, _, prefixed) => line.anyHex(entry.pc, prefixed),
  insn: (line, entry, _, prefixed) => line.anyHex(entry.bits, prefixed),
  rd: destination(0),
  fd: destination(FIRST_FLOAT),
  value(line, entry, _, prefixed) {
    if (entry.wrote === Shown.unknown) entry.wrote = Shown.yes;
    return line.anyHex(entry.value, prefixed);
  },
  addr: (line, entry, _, prefixed) => line.anyHex(entry.address, prefixed),
  data: (line, entry, _, prefixed) => line.anyHex(entry.data, prefixed),
  mask: readStrobes,
  rs1: (line, entry, _, prefixed) => line.anyHex(entry.addRead(Operand.rs1), prefixed),
  rs2: (line, entry, _, prefixed) => line.anyHex(entry.addRead(Operand.rs2), prefixed),
  trap(line, entry, end) {
    const start = line.at;
    if (readTrapFlag(line, entry) && line.at === end) return true;
    // It is no number but a mark, such as `TRAP`.
    if (entry.undefinedField === "trap") entry.undefinedField = undefined;
    entry.trapped = end > start ? Shown.yes : Shown.no;
    line.at = end;
    return true;
  },
};

function readerFor(pattern: RegExp, groups: readonly string[], prefixed: boolean): LineReader {
  const readers = Object.entries(READERS).filter(([name]) => groups.includes(name));
  const namesRegister = groups.includes("rd") || groups.includes("fd");
  return (line, entry) => {
    const { bytes, at: lineStart, end: lineEnd } = line;
    if (lineEnd - lineStart > LONGEST_LINE) return Line.other;
    const textEnd = bytes[lineEnd - 1] === Byte.carriageReturn ? lineEnd - 1 : lineEnd;
    const places = matchOf(pattern, bytes.toString("latin1", lineStart, textEnd))?.indices?.groups;
    if (!places?.pc) return Line.other;
    entry.register = NONE;
    if (namesRegister && !places.rd && !places.fd) entry.wrote = Shown.no;
    // A field is read from a copy, since the next one may follow it with nothing between.
    for (const [name, read] of readers) {
      const [start = 0, end = 0] = places[name] ?? [];
      if (start < end && !readField(read, bytes.subarray(lineStart + start, lineStart + end), entry, prefixed))
        // A heading may fit the pattern too.
        return name === "pc" ? Line.other : Line.damaged;
    }
    if (entry.wrote === Shown.no) entry.register = 0;
    if (entry.bits.digits > 0) dropNextInstruction(entry.bits);
    return Line.instruction;
  };
}

const field = new Cursor();
field.open(Buffer.alloc(LONGEST_LINE + 1));

function readField(read: FieldReader, text: Buffer, entry: Entry, prefixed: boolean): boolean {
  let length = text.copy(field.bytes);
  while (length > 0 && (field.bytes[length - 1] as number) <= Byte.space) length--;
  field.bytes[length] = Byte.newline;
  field.at = 0;
  field.end = length;
  field.skipBlanks();
  // Blanks or dashes say that the field is not in use on this line.
  if (field.atEnd || field.next === Byte.dash) return true;
  return read(field, entry, length, prefixed) && field.atEnd;
}

export function patternFormat(source: string): TraceFormat {
  const fault = tracePatternFault(source);
  if (fault) throw new UsageError(`The trace pattern ${fault.replace(/([^.?])$/, "$1.")}`);
  const pattern = compileTracePattern(source, "d");
  const groups = groupsOf(source);
  function firstPcIn(head: string): string | undefined {
    for (const text of head.split(/\r?\n/)) {
      const pc = matchOf(pattern, text)?.groups?.pc;
      if (pc) return pc;
    }
    return undefined;
  }
  return {
    name: "pattern",
    title: "pattern",
    recognises: (head) => firstPcIn(head) !== undefined,
    reader: (head) => readerFor(pattern, groups, /^\s*0x/i.test(firstPcIn(head) ?? "")),
    expandsCompressed: true,
    marksInterrupts: true,
    blursFloats: true,
    valueRemedy: "Give the pattern groups for rd and value; docs/lockstep.md names the fields.",
  };
}
