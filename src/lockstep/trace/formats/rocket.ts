// Rocket's `+verbose` log.
import { type Cursor, code, literal } from "../cursor.js";
import { type ControlField, type Entry, NONE, Shown } from "../entry.js";
import { Line, type LineReader, type TraceFormat } from "../format.js";
import type { Word } from "../word.js";
import { readUndefined } from "./fields.js";

const [LETTER_C, COLON, EQUALS, CLOSE] = [code("C"), code(":"), code("="), code("]")];
const VALID = literal(" [");
const PC = literal("] pc=[");
const WRITE = literal("] W[r");
const ENABLE = literal("][");
const READ = literal("] R[r");
const INST = literal("] inst=[");

/** In place of a register's number that is `x` or `z`. No instruction names it. */
const UNDEFINED = 64;

/** An older version with Sv39 prints the 40 bits that it keeps, of which the highest is the sign. */
const SV39_PC_DIGITS = 10;

function readNumber(line: Cursor): number {
  const number = line.register();
  return number < 0 && line.takeUndefined() ? UNDEFINED : number;
}

/** A single bit. One that is undefined is noted, and counts as set. */
function readFlag(line: Cursor, entry: Entry, field: ControlField): number {
  const flag = line.decimal();
  return flag < 0 && readUndefined(line, entry, field) ? 1 : flag;
}

/** ` 5=0123abcd`. Returns the register, or NONE. */
function readValue(line: Cursor, word: Word): number {
  const register = readNumber(line);
  return register >= 0 && line.take(EQUALS) && line.hex(word) ? register : NONE;
}

function readOperand(line: Cursor, entry: Entry): boolean {
  const register = line.takeText(READ) ? readNumber(line) : NONE;
  return register >= 0 && line.take(EQUALS) && line.hex(entry.addRead(register));
}

/** Finds `C0:  1200 [`, which the console's text may come before. Returns the hart, or NONE. */
function readStart(line: Cursor): number {
  while (!line.atEnd) {
    if (!line.take(LETTER_C)) {
      line.at++;
      continue;
    }
    const hart = line.register();
    if (hart >= 0 && line.take(COLON) && line.skipBlanks() && line.decimal() >= 0 && line.takeText(VALID)) return hart;
  }
  return NONE;
}

function reader(): LineReader {
  let followedHart = NONE;
  return (line, entry) => {
    const hart = readStart(line);
    if (followedHart === NONE) followedHart = hart;
    if (hart === NONE || hart !== followedHart) return Line.other;
    const valid = readFlag(line, entry, "valid");
    if (!(line.takeText(PC) && line.hex(entry.pc) && line.takeText(WRITE))) return Line.damaged;
    // Older versions, known by the width of their pc, show the register file's write port, whoever is using it.
    const showsPort = entry.pc.digits !== 8 && entry.pc.digits !== 16;
    if (entry.pc.digits === SV39_PC_DIGITS) entry.pc.high = (entry.pc.high << 24) >> 24;
    const register = readValue(line, valid === 1 ? entry.value : entry.lateValue);
    const enabled = register !== NONE && line.takeText(ENABLE) ? readFlag(line, entry, "rd") : NONE;
    if (enabled === NONE || !(readOperand(line, entry) && readOperand(line, entry))) return Line.damaged;
    if (!(line.takeText(INST) && line.hex(entry.bits) && line.take(CLOSE))) return Line.damaged;

    if (register === UNDEFINED && enabled === 1) entry.undefinedField ??= "rd";
    if (valid !== 1) {
      entry.lateRegister = register;
      return showsPort && enabled === 1 && register !== 0 ? Line.writeBack : Line.other;
    }
    entry.trapped = Shown.no;
    entry.register = register;
    entry.wrote = enabled === 1 ? Shown.yes : Shown.unknown;
    entry.provisional = showsPort;
    return Line.instruction;
  };
}

export const rocket: TraceFormat = {
  name: "rocket",
  title: "Rocket",
  recognises: (head) => /C *\d+: +\d+ \[[01xz]\] pc=\[[0-9a-fxz]+\] W\[r/i.test(head),
  reader,
  expandsCompressed: true,
  ordersOperands: true,
};
