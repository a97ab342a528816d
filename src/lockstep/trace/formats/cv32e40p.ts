// CV32E40P's trace_core log, from its pipeline tracer or its RVFI tracer. RI5CY's has the same lines.
import { Byte, type Cursor, literal } from "../cursor.js";
import { type Entry, NONE, Shown } from "../entry.js";
import { Line, type LineReader, type TraceFormat } from "../format.js";
import type { Word } from "../word.js";
import { readUndefined, registerNamed, skipClock } from "./fields.js";

/** The RVFI tracer's mark for an instruction that was cancelled. */
const TRAP_MARK = literal("(C)");
const [ADDRESS, INVALID] = [literal("PA:"), literal("INVALID")];

/** Where the value belongs of the item whose name runs from the cursor to `end`. */
function placeOf(line: Cursor, entry: Entry, end: number): Word | undefined {
  if (line.takeText(ADDRESS)) return entry.address;
  const register = registerNamed(line.bytes, line.at, end);
  if (line.bytes[end] === Byte.colon) return register === NONE ? entry.lateValue : entry.addRead(register);
  if (register === NONE) return line.take(Byte.x) && readUndefined(line, entry, "rd") ? entry.value : undefined;
  entry.wrote = Shown.yes;
  entry.register = register;
  return entry.value;
}

/** The disassembly has no colon and no equals sign, so it needs no parsing. */
function readItems(line: Cursor, entry: Entry): boolean {
  const { bytes, end } = line;
  let wordStart = line.at;
  for (let at = line.at; at < end; at++) {
    const byte = bytes[at] as number;
    if (byte <= Byte.space) wordStart = at + 1;
    else if (byte === Byte.colon || byte === Byte.equals) {
      line.at = wordStart;
      const word = placeOf(line, entry, at);
      line.at = at + 1;
      if (!word || !line.hex(word) || word.digits !== 8) return false;
      at = line.at - 1;
    }
  }
  return true;
}

const read: LineReader = (line, entry) => {
  if (!(skipClock(line) && line.hex(entry.pc) && entry.pc.digits === 8)) return Line.other;
  if (!(line.skipBlanks() && line.hex(entry.bits) && entry.bits.digits === 8 && line.skipBlanks())) return Line.damaged;
  if (line.takeText(TRAP_MARK)) entry.trapped = Shown.yes;
  // The tracer decodes for itself, and shows no write for an instruction that it does not know.
  entry.wrote = line.takeText(INVALID) ? Shown.unknown : Shown.no;
  return readItems(line, entry) ? Line.instruction : Line.damaged;
};

export const cv32e40p: TraceFormat = {
  name: "cv32e40p",
  title: "CV32E40P",
  recognises: (head) =>
    /^\s*Time\s+Cycles?\s+PC\s+Instr\s/m.test(head) ||
    /^ *[\d.]+ ?[fpnum]?s? +\d+ [0-9a-fxz]{8} [0-9a-fxz]{8} +[(a-z]/im.test(head),
  reader: () => read,
  expandsCompressed: true,
};
