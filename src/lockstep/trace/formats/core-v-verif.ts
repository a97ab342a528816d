// The table that core-v-verif's RVFI agent logs, for CV32E40X, CV32E40S, CV32E20 and others.
import { Byte, type Cursor, code, literal } from "../cursor.js";
import { type Entry, NONE, Shown } from "../entry.js";
import { Line, type LineReader, type TraceFormat } from "../format.js";
import { readUndefined } from "./fields.js";

const [BAR, DASH] = [code("|"), code("-")];
const [START, DEBUG] = [literal("| RVFI |"), literal("DEBUG")];
const [WRITE, READ] = [literal("WR"), literal("RD")];
/** The cells between `RVFI` and the pc are counts. Older logs have one fewer. */
const ROW = /\| RVFI \|((?: *\d+ \|)+?) *[0-9a-fxz]+ \| [-0-9a-fxz]{8} \| \w \|/i;

function nextCell(line: Cursor): boolean {
  while (!line.atEnd && line.next !== BAR) line.at++;
  const isThere = line.take(BAR);
  line.skipBlanks();
  return isThere;
}

/** Returns how many bytes they stand for. */
function skipDashes(line: Cursor): number {
  const start = line.at;
  while (line.take(DASH));
  return (line.at - start) >> 1;
}

function readOperand(line: Cursor, entry: Entry): boolean {
  if (!(nextCell(line) && line.take(Byte.x))) return false;
  const register = line.register();
  return nextCell(line) && (register === NONE || line.hex(entry.addRead(register)));
}

function readResult(line: Cursor, entry: Entry): boolean {
  if (!(nextCell(line) && line.take(Byte.x))) return false;
  entry.register = line.register();
  if (entry.register === NONE && !readUndefined(line, entry, "rd")) return false;
  entry.wrote = entry.register > 0 ? Shown.yes : Shown.no;
  return nextCell(line) && line.hex(entry.value);
}

/** Dashes stand for the bytes that the mask leaves out. A core gives its mask from bit 0, or in the bus's lanes. */
function readStoredData(line: Cursor, entry: Entry): boolean {
  const { data } = entry;
  const above = skipDashes(line);
  if (!line.hex(data)) return false;
  const [bytes, lane] = [data.digits >> 1, skipDashes(line)];
  entry.stored = Shown.yes;
  if (lane === 0) entry.storedBytes = bytes;
  else {
    entry.strobes = ((1 << bytes) - 1) << lane;
    data.shiftUp(8 * lane);
  }
  data.digits = 2 * (above + bytes + lane);
  return true;
}

function readAccess(line: Cursor, entry: Entry): boolean {
  if (!nextCell(line)) return false;
  const isStore = line.takeText(WRITE);
  const isAccess = isStore || line.takeText(READ);
  entry.stored = Shown.no;
  if (!(nextCell(line) && (!isAccess || line.hex(entry.address)) && nextCell(line))) return false;
  return (!isStore || readStoredData(line, entry)) && nextCell(line);
}

function reader(head: string): LineReader {
  const counts = (ROW.exec(head)?.[1] ?? "||").split("|").length - 1;
  return (line, entry) => {
    if (!line.skipPast(START)) return Line.other;
    line.skipBlanks();
    if (line.decimal() < 0) return Line.other;
    for (let cell = 0; cell < counts; cell++) nextCell(line);
    if (!(line.hex(entry.pc) && nextCell(line))) return Line.damaged;
    skipDashes(line);
    const isWhole =
      line.hex(entry.bits) &&
      nextCell(line) &&
      readOperand(line, entry) &&
      readOperand(line, entry) &&
      readResult(line, entry) &&
      readAccess(line, entry);
    entry.inDebugMode = line.takeText(DEBUG) && line.next <= Byte.space;
    return isWhole ? Line.instruction : Line.damaged;
  };
}

export const coreVVerif: TraceFormat = {
  name: "core-v-verif",
  title: "core-v-verif RVFI",
  recognises: (head) => ROW.test(head) || /\| RVFI \|.*\bPC \| +INSTR \|/.test(head),
  reader,
  expandsCompressed: true,
  ordersOperands: true,
  blursFloats: true,
};
