// NEORV32's neorv32.tracer0.log: an index, the cycle, the pc, the instruction, the mode and a disassembly. Newer
// versions add the result, the operands and the address.
import { Byte, type Cursor, code, literal } from "../cursor.js";
import { type Entry, Shown } from "../entry.js";
import { Line, type LineReader, type TraceFormat } from "../format.js";

const DEBUG_MODE = code("D");
const [WRITES, OPERAND, ADDRESS] = [literal("<=0x"), literal("=0x"), literal("@0x")];
/** From the end of `x5 <=0x` back to the register's number, which is padded to two digits. */
const NUMBER_OFFSET = WRITES.length + 2;
const ROW = /^ *\d+ +\d+ +0x[0-9a-fxzu?]{8} +0x[0-9a-fxzu?]{4,8} +[MSUD?] /im;
const OPERANDS = /\bx\d+ ?=0x\S{8}, x\d+ ?=0x/;

const readPath: LineReader = (line, entry) => {
  line.skipBlanks();
  if (!(line.decimal() >= 0 && line.skipBlanks() && line.decimal() >= 0 && line.skipBlanks() && line.atPrefix))
    return Line.other;
  if (!(line.prefixedHex(entry.pc) && line.skipBlanks() && line.prefixedHex(entry.bits) && line.skipBlanks()))
    return Line.damaged;
  entry.inDebugMode = line.next === DEBUG_MODE;
  return Line.instruction;
};

function readResult(line: Cursor, entry: Entry): boolean {
  entry.wrote = Shown.no;
  if (!line.skipPast(WRITES)) return true;
  const valueAt = line.at;
  line.at -= NUMBER_OFFSET;
  if (line.next === Byte.x) line.at++;
  entry.register = line.register();
  entry.wrote = Shown.yes;
  line.at = valueAt;
  return entry.register >= 0 && line.hex(entry.value) && entry.value.digits === 8;
}

/** The operands are sampled as the instruction ends, and need not be what it read. They only show that the line is whole. */
const readValues: LineReader = (line, entry) => {
  const kind = readPath(line, entry);
  if (kind !== Line.instruction) return kind;
  if (!(readResult(line, entry) && line.skipPast(OPERAND) && line.skipPast(OPERAND))) return Line.damaged;
  return !line.skipPast(ADDRESS) || (line.hex(entry.address) && entry.address.digits === 8) ? kind : Line.damaged;
};

const common = { name: "neorv32", title: "NEORV32", expandsCompressed: true };

export const neorv32: TraceFormat = {
  ...common,
  recognises: (head) => ROW.test(head) && (OPERANDS.test(head) || /^Index +Time .* Registers /m.test(head)),
  reader: () => readValues,
};

export const oldNeorv32: TraceFormat = {
  ...common,
  recognises: (head) => ROW.test(head),
  reader: () => readPath,
  showsPathOnly: true,
  valueRemedy: "Newer versions of NEORV32 log the values too.",
};
