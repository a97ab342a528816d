// Our own line, for a core with no tracer. docs/lockstep.md describes it.
import { type Cursor, literal } from "../cursor.js";
import { type Entry, FIRST_FLOAT, NONE, Operand, Shown } from "../entry.js";
import { Line, type LineReader, type TraceFormat } from "../format.js";
import { dropNextInstruction, readStrobes, readTrapFlag, readUndefined } from "./fields.js";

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

/** `%d` pads with spaces. */
function readDestination(line: Cursor, entry: Entry, file: number): boolean {
  const number = line.register();
  if (number < 0) return readUndefined(line, entry, "rd");
  entry.register = file + number;
  entry.wrote = entry.register === 0 ? Shown.no : Shown.later;
  return true;
}

function readField(line: Cursor, entry: Entry, prefixed: boolean): boolean {
  if (line.takeText(RD)) return readDestination(line, entry, 0);
  if (line.takeText(VALUE)) return line.anyHex(entry.value, prefixed);
  if (line.takeText(ADDR)) return line.anyHex(entry.address, prefixed);
  if (line.takeText(DATA)) return line.anyHex(entry.data, prefixed);
  if (line.takeText(MASK)) return readStrobes(line, entry);
  if (line.takeText(RS1)) return line.anyHex(entry.addRead(Operand.rs1), prefixed);
  if (line.takeText(RS2)) return line.anyHex(entry.addRead(Operand.rs2), prefixed);
  if (line.takeText(FD)) return readDestination(line, entry, FIRST_FLOAT);
  if (line.takeText(TRAP)) return readTrapFlag(line, entry);
  // The core's own additions, such as a cycle count.
  line.skipWord();
  return true;
}

function readFields(line: Cursor, entry: Entry, prefixed: boolean): boolean {
  entry.value.digits = 0;
  while (line.skipBlanks() && !line.atEnd) if (!readField(line, entry, prefixed)) return false;
  if (entry.wrote === Shown.later && entry.value.digits > 0) entry.wrote = Shown.yes;
  return line.atEnd;
}

function readWriteBack(line: Cursor, entry: Entry, prefixed: boolean): Line {
  line.skipBlanks();
  const file = line.takeText(RD) ? 0 : line.takeText(FD) ? FIRST_FLOAT : NONE;
  if (file === NONE) return Line.other;
  const number = line.register();
  entry.lateRegister = file + number;
  if (number < 0 && !readUndefined(line, entry, "rd")) return Line.damaged;
  line.skipBlanks();
  return line.takeText(VALUE) && line.anyHex(entry.lateValue, prefixed) ? Line.writeBack : Line.damaged;
}

function reader(head: string): LineReader {
  const prefixed = /retire pc=0x/i.test(head) && !/retire pc=(?!0x)\w\w/i.test(head);
  return (line, entry) => {
    if (!line.skipPast(RETIRE)) return line.skipPast(WRITE_BACK) ? readWriteBack(line, entry, prefixed) : Line.other;
    const { pc, bits } = entry;
    if (!(line.anyHex(pc, prefixed) && line.skipBlanks() && line.takeText(INSN) && line.anyHex(bits, prefixed)))
      return Line.damaged;
    dropNextInstruction(bits);
    return readFields(line, entry, prefixed) ? Line.instruction : Line.damaged;
  };
}

export const plain: TraceFormat = {
  name: "plain",
  title: "plain",
  recognises: (head) => /retire pc=\w+[ \t]+insn=/.test(head),
  reader,
  expandsCompressed: true,
  marksInterrupts: true,
  valueRemedy: "Print rd and value on every line; docs/lockstep.md names the fields.",
};
