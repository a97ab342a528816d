// The Ibex tracer, before and after it gained trap markers and masked store data.
import { Byte, type Cursor, literal } from "../cursor.js";
import { type Entry, Shown } from "../entry.js";
import { Line, type LineReader, type TraceFormat } from "../format.js";
import type { Word } from "../word.js";
import { readUndefined, skipClock } from "./fields.js";

const TRAP_MARK = literal("-->");
const [ADDRESS, STORE, LOAD] = [literal("PA"), literal("store"), literal("load")];
/** Ibex starts this far past its boot address, which is also its first trap vector. */
const RESET_OFFSET = 0x80;
const SIMPLE_SYSTEM = { entry: 0x10_0080, exit: 0x2_0008 };

/** Where the value belongs of the item whose name is at the cursor. */
function placeOf(line: Cursor, entry: Entry, isWrite: boolean): Word | undefined {
  if (line.take(Byte.x)) {
    const register = line.register();
    // An operand whose number is undefined is not compared, so its value may go anywhere.
    if (register < 0 && !isWrite) return line.takeUndefined() ? entry.lateValue : undefined;
    if (register < 0) return readUndefined(line, entry, "rd") ? entry.value : undefined;
    if (!isWrite) return entry.addRead(register);
    entry.wrote = Shown.yes;
    entry.register = register;
    return entry.value;
  }
  if (line.takeText(ADDRESS)) return entry.address;
  if (line.takeText(LOAD)) return entry.loaded;
  if (!line.takeText(STORE)) return undefined;
  entry.stored = Shown.yes;
  return entry.data;
}

/** Only the items have `:0x` or `=0x`, so the disassembly needs no parsing. */
function readItems(line: Cursor, entry: Entry): boolean {
  const { bytes, end } = line;
  let wordStart = line.at;
  for (let at = line.at; at < end; at++) {
    const byte = bytes[at] as number;
    if (byte > Byte.equals) continue;
    if (byte <= Byte.space) wordStart = at + 1;
    else if (byte === Byte.colon || byte === Byte.equals) {
      line.at = at + 1;
      if (!line.atPrefix) continue;
      line.at = wordStart;
      const word = placeOf(line, entry, byte === Byte.equals);
      line.at = at + 1;
      if (!word || !line.prefixedHex(word) || word.digits !== 8) return false;
      at = line.at - 1;
    }
  }
  return true;
}

function reader(): LineReader {
  let masksStores = false;
  return (line, entry) => {
    if (!(skipClock(line) && line.hex(entry.pc) && entry.pc.digits === 8)) return Line.other;
    if (!(line.skipBlanks() && line.hex(entry.bits) && line.skipBlanks())) return Line.damaged;
    if (line.takeText(TRAP_MARK)) entry.trapped = Shown.yes;
    entry.wrote = entry.stored = Shown.no;
    const items = line.at;
    if (!readItems(line, entry)) return Line.damaged;
    if (entry.data.digits > 0) {
      let masked = 0;
      for (let at = items; at < line.end; at++) if (line.bytes[at] === Byte.query) masked++;
      masksStores ||= masked > 0;
      if (masksStores) entry.storedBytes = 4 - (masked >> 1);
    }
    return Line.instruction;
  };
}

export const ibex: TraceFormat = {
  name: "ibex",
  title: "Ibex tracer",
  recognises: (head) =>
    /^Time\s+Cycle\s+PC\s+Insn/m.test(head) || /^ *\d+\t *\d+\t[0-9a-fxz]{8}\t *[0-9a-fxz]{4,8}\t/im.test(head),
  reader,
  zeroesX0: true,
  core: ({ entry }) => ({
    vectoredOnly: true,
    resetTrapVector: entry % 256 === RESET_OFFSET ? entry - RESET_OFFSET : undefined,
    ...(entry === SIMPLE_SYSTEM.entry && { devices: [{ kind: "exit", address: SIMPLE_SYSTEM.exit }] }),
  }),
};
