// The commit line that Spike prints, and that CVA6 and Rocket's commit log imitate.
import { Csr } from "../../../isa/csrs.js";
import { type Cursor, code, literal } from "../cursor.js";
import { type Entry, FIRST_FLOAT, NONE, Shown, UNDEFINED_FLAGS } from "../entry.js";
import { Line } from "../format.js";
import { Word } from "../word.js";
import { readUndefined } from "./fields.js";

const [OPEN, CLOSE] = [code("("), code(")")];
const [LETTER_C, LETTER_F, LETTER_P, LETTER_X] = [code("c"), code("f"), code("p"), code("x")];
const MEM = literal("mem");
const OPCODE_ATOMIC = 0x2f;
/** No privilege level has this number. */
const CVA6_DEBUG_MODE = 2;
const scratch = new Word();

/** `0xPC (0xBITS)` */
export function readInstruction(line: Cursor, { pc, bits }: Entry): boolean {
  return line.prefixedHex(pc) && line.skipBlanks() && line.take(OPEN) && line.prefixedHex(bits) && line.take(CLOSE);
}

/** `x5 `, `x 5` or `f10`; NONE for anything else. */
function readRegister(line: Cursor, entry: Entry): number {
  const file = line.take(LETTER_X) ? 0 : line.take(LETTER_F) ? FIRST_FLOAT : NONE;
  const number = file === NONE ? NONE : line.register();
  const isUndefined = file !== NONE && number < 0 && readUndefined(line, entry, "rd");
  line.skipBlanks();
  return isUndefined ? file : number < 0 ? NONE : file + number;
}

/** Rocket gives a result that is not ready a tag, `p12`, and repeats the tag on a line of its own when it is. */
function skipTag(line: Cursor): boolean {
  if (!line.take(LETTER_P)) return false;
  line.skipBlanks();
  return line.decimal() >= 0 && line.skipBlanks();
}

/** Zcmp's instructions, which list many writes and accesses. They lie where `c.fsdsp` would, and that has one access. */
const mayListMany = ({ bits }: Entry): boolean => (bits.low & 0xe003) === 0xa002;

function readItem(line: Cursor, entry: Entry): boolean {
  if (line.takeText(MEM)) {
    if (entry.address.digits > 0 && mayListMany(entry)) entry.setAside();
    // An atomic has two of these, and a difference between their addresses must not be lost.
    const again = entry.address.digits > 0;
    if (!(line.skipBlanks() && line.prefixedHex(again ? scratch : entry.address))) return false;
    if (again && scratch.value !== entry.address.value) return false;
    line.skipBlanks();
    if (!line.atPrefix) return true;
    entry.stored = Shown.yes;
    return line.prefixedHex(entry.data);
  }
  if (line.take(LETTER_C)) {
    const number = line.decimal();
    line.skipWord();
    if (!(line.skipBlanks() && line.prefixedHex(scratch))) return false;
    if (number === Csr.fflags) entry.floatFlags = scratch.isDefined ? scratch.low & 0xff : UNDEFINED_FLAGS;
    return true;
  }
  if (line.next !== LETTER_X && line.next !== LETTER_F) {
    // Vector state, which the twin does not have.
    line.at++;
    line.skipWord();
    return true;
  }
  if (entry.wrote === Shown.yes && mayListMany(entry)) entry.setAside();
  entry.register = readRegister(line, entry);
  entry.wrote = skipTag(line) ? Shown.later : Shown.yes;
  return entry.register !== NONE && line.prefixedHex(entry.value);
}

/** From the privilege level on. A trapping instruction has no such line. */
export function readCommit(line: Cursor, entry: Entry): Line {
  const mode = line.decimal();
  if (!((mode >= 0 || readUndefined(line, entry, "mode")) && line.skipBlanks() && line.atPrefix)) return Line.other;
  if (!readInstruction(line, entry)) return Line.damaged;
  entry.inDebugMode = mode === CVA6_DEBUG_MODE;
  entry.trapped = entry.wrote = Shown.no;
  for (line.skipBlanks(); !line.atEnd; line.skipBlanks()) if (!readItem(line, entry)) return Line.damaged;
  return Line.instruction;
}

/** Reads commit lines that have no `core 0:` before them. Their tracers differ in how much of a store they show. */
export function bareCommitReader(): (line: Cursor, entry: Entry) => Line {
  let showsStores = false;
  return (line, entry) => {
    if (line.next === LETTER_X || line.next === LETTER_F) {
      entry.lateRegister = readRegister(line, entry);
      if (entry.lateRegister !== NONE && skipTag(line) && line.prefixedHex(entry.lateValue)) return Line.writeBack;
      entry.clear();
      line.at = entry.start;
    }
    const kind = readCommit(line, entry);
    if ((entry.bits.low & 0x7f) === OPCODE_ATOMIC) {
      entry.stored = Shown.unknown;
      entry.data.digits = 0;
    } else if (entry.stored === Shown.yes) showsStores = true;
    else if (showsStores) entry.stored = Shown.no;
    return kind;
  };
}
