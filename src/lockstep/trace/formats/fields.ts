// Fields that several formats have.
import { F_NAMES, X_NAMES } from "../../../isa/registers.js";
import { type Cursor, literal } from "../cursor.js";
import { type ControlField, type Entry, FIRST_FLOAT, NONE, Shown } from "../entry.js";
import { Word } from "../word.js";

/** Names have at most four letters, so one fits in a small integer. */
const withLetter = (key: number, byte: number): number => ((key << 7) | (byte & 0x7f) | 0x20) & 0x3fffffff;
const LONGEST_NAME = 4;
const REGISTERS = new Map(
  [...X_NAMES, ...F_NAMES]
    .flatMap((name, number): [string, number][] => [
      [name, number],
      [number < FIRST_FLOAT ? `x${number}` : `f${number - FIRST_FLOAT}`, number],
    ])
    .concat([["fp", 8]])
    .map(([name, number]) => [literal(name).reduce(withLetter, 0), number]),
);

/** The register that some bytes name, such as `a0`, `x10` or `f3`; or NONE. */
export function registerNamed(bytes: Uint8Array, start: number, end: number): number {
  if (end - start > LONGEST_NAME) return NONE;
  let key = 0;
  for (let at = start; at < end; at++) key = withLetter(key, bytes[at] as number);
  return REGISTERS.get(key) ?? NONE;
}

/** The time, which may have a unit, and the cycle. */
export function skipClock(line: Cursor): boolean {
  line.skipBlanks();
  if (line.decimal() < 0) return false;
  line.skipWord();
  line.skipBlanks();
  if (line.decimal() >= 0) return line.skipBlanks();
  line.skipWord();
  return line.skipBlanks() && line.decimal() >= 0 && line.skipBlanks();
}

/** For a field that has no number. Returns whether it is `x` or `z`, which is then noted. */
export function readUndefined(line: Cursor, entry: Entry, field: ControlField): boolean {
  if (!line.takeUndefined()) return false;
  entry.undefinedField ??= field;
  return true;
}

const flag = new Word();

export function readStrobes(line: Cursor, entry: Entry): boolean {
  if (!line.anyHex(flag)) return false;
  if (!flag.isDefined) entry.undefinedField ??= "mask";
  entry.strobes = flag.low & 0xff;
  entry.stored = entry.strobes === 0 ? Shown.no : Shown.yes;
  return true;
}

export function readTrapFlag(line: Cursor, entry: Entry): boolean {
  if (!line.anyHex(flag)) return false;
  if (!flag.isDefined) entry.undefinedField ??= "trap";
  entry.trapped = flag.low === 0 ? Shown.no : Shown.yes;
  return true;
}

/** A core often prints its whole fetch word, with the next instruction above a compressed one. */
export function dropNextInstruction(bits: Word): void {
  if ((bits.low & 3) === 3 || (bits.undefinedLow & 0xffff) !== 0) return;
  bits.low &= 0xffff;
  bits.undefinedLow = 0;
}
