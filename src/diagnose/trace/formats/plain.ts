// Our own line, for a core with no tracer. docs/lockstep.md describes it.
import { type Cursor, literal } from "../cursor.js";
import { type Entry, FIRST_FLOAT, NONE, Operand, Shown } from "../entry.js";
import { Line, type LineReader, type TraceFormat } from "../format.js";
import { Word } from "../word.js";

const RETIRE = literal("retire pc=");
const WRITE_BACK = literal("writeback ");
const INSN = literal("insn=");
const RD = literal("rd=");
const FD = literal("fd=");
const VALUE = literal("value=");
const ADDR = literal("addr=");
const MASK = literal("mask=");
const DATA = literal("data=");
const RS1 = literal("rs1=");
const RS2 = literal("rs2=");
const TRAP = literal("trap=");

const flag = new Word();

/** `%d` pads with spaces. */
function readDestination(line: Cursor, entry: Entry, file: number): boolean {
  const number = line.register();
  entry.register = file + number;
  entry.wrote = entry.register === 0 ? Shown.no : Shown.later;
  return number >= 0;
}

function readField(line: Cursor, entry: Entry): boolean {
  if (line.takeText(RD)) return readDestination(line, entry, 0);
  if (line.takeText(VALUE)) return line.anyHex(entry.value);
  if (line.takeText(ADDR)) return line.anyHex(entry.address);
  if (line.takeText(DATA)) return line.anyHex(entry.data);
  if (line.takeText(MASK)) {
    if (!line.anyHex(flag)) return false;
    entry.strobes = flag.low & 0xff;
    entry.stored = entry.strobes === 0 ? Shown.no : Shown.yes;
    return true;
  }
  if (line.takeText(RS1)) return line.anyHex(entry.addRead(Operand.rs1));
  if (line.takeText(RS2)) return line.anyHex(entry.addRead(Operand.rs2));
  if (line.takeText(FD)) return readDestination(line, entry, FIRST_FLOAT);
  if (line.takeText(TRAP)) {
    if (!line.hex(flag)) return false;
    entry.trapped = flag.low === 0 ? Shown.no : Shown.yes;
    return true;
  }
  // The core's own additions, such as a cycle count.
  line.skipWord();
  return true;
}

function readFields(line: Cursor, entry: Entry): boolean {
  entry.value.digits = 0;
  while (line.skipBlanks() && !line.atEnd) if (!readField(line, entry)) return false;
  if (entry.wrote === Shown.later && entry.value.digits > 0) entry.wrote = Shown.yes;
  return line.atEnd;
}

function readWriteBack(line: Cursor, entry: Entry): Line {
  line.skipBlanks();
  const file = line.takeText(RD) ? 0 : line.takeText(FD) ? FIRST_FLOAT : NONE;
  if (file === NONE) return Line.other;
  const number = line.register();
  entry.lateRegister = file + number;
  line.skipBlanks();
  return number >= 0 && line.takeText(VALUE) && line.anyHex(entry.lateValue) ? Line.writeBack : Line.damaged;
}

const read: LineReader = (line, entry) => {
  if (!line.skipPast(RETIRE)) return line.skipPast(WRITE_BACK) ? readWriteBack(line, entry) : Line.other;
  const { pc, bits } = entry;
  if (!(line.anyHex(pc) && line.skipBlanks() && line.takeText(INSN) && line.anyHex(bits))) return Line.damaged;
  // A core often prints its whole fetch word, with the next instruction above a compressed one.
  if ((bits.low & 3) !== 3 && (bits.undefinedLow & 0xffff) === 0) {
    bits.low &= 0xffff;
    bits.undefinedLow = 0;
  }
  return readFields(line, entry) ? Line.instruction : Line.damaged;
};

export const plain: TraceFormat = {
  name: "plain",
  title: "plain",
  recognises: (head) => /retire pc=\w+[ \t]+insn=/.test(head),
  reader: () => read,
  expandsCompressed: true,
};
