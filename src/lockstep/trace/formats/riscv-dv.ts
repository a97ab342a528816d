// riscv-dv's trace CSV.
import { Byte, type Cursor, code, literal } from "../cursor.js";
import { type Entry, NONE, Shown } from "../entry.js";
import { Line, type LineReader, type TraceFormat } from "../format.js";
import { registerNamed } from "./fields.js";

const SEMICOLON = code(";");
const MEM = literal("mem:");
const HEADER = /^(?=.*\bpc\b)(?=.*\bgpr\b)(?=.*\bbinary\b)[ "]*\w+[ "]*([,;\t]).*$/im;
/** Floating-point and system opcodes. The converter from Spike can lose their result behind a CSR's. */
const MAY_LOSE_RESULT = new Set([0x43, 0x47, 0x4b, 0x4f, 0x53, 0x73]);

/** `a0:0000000c`, perhaps among other items. */
function readWrite(line: Cursor, entry: Entry, end: number): boolean {
  while (line.at < end) {
    const start = line.at;
    while (line.at < end && line.next !== Byte.colon) line.at++;
    const register = registerNamed(line.bytes, start, line.at);
    if (!line.take(Byte.colon)) return false;
    if (register !== NONE) {
      entry.register = register;
      entry.wrote = Shown.yes;
      return line.anyHex(entry.value);
    }
    while (line.at < end && !line.take(SEMICOLON)) line.at++;
  }
  return true;
}

function reader(head: string): LineReader {
  const [header = "", separator = ","] = HEADER.exec(head) ?? [];
  const names = header.split(separator).map((name) => name.replace(/[\s"]/g, "").toLowerCase());
  const [pc, instr, gpr, csr, binary] = ["pc", "instr", "gpr", "csr", "binary"].map((name) => names.indexOf(name));
  const lastNeeded = Math.max(...([pc, instr, gpr, csr, binary] as number[]));
  const delimiter = code(separator);

  return (line, entry) => {
    const { bytes, end: lineEnd } = line;
    let whole = true;
    let at = line.at;
    entry.pc.digits = 0;
    entry.wrote = Shown.no;
    for (let column = 0; column <= lastNeeded; column++, at++) {
      if (at > lineEnd) return entry.pc.digits > 0 && column > 1 ? Line.damaged : Line.other;
      line.at = at;
      for (let quoted = false; at < lineEnd && (quoted || bytes[at] !== delimiter); at++)
        if (bytes[at] === Byte.quote) quoted = !quoted;
      let end = at;
      while (end > line.at && (bytes[end - 1] as number) <= Byte.quote) end--;
      while (line.at < end && line.next <= Byte.quote) line.at++;

      if (column === pc) {
        if (!line.anyHex(entry.pc) || line.at !== end) return Line.other;
      } else if (column === binary) whole &&= line.at === end || (line.anyHex(entry.bits) && line.at === end);
      else if (column === gpr) whole &&= readWrite(line, entry, end);
      else if (column === csr) whole &&= !line.takeText(MEM) || line.anyHex(entry.address);
      // Without the converter's -f this column is empty, and only instructions that write a register have a row.
      else if (column === instr) entry.afterGap = line.at === end;
    }
    if (entry.wrote === Shown.no && MAY_LOSE_RESULT.has(entry.bits.low & 0x7f)) entry.wrote = Shown.unknown;
    return whole ? Line.instruction : Line.damaged;
  };
}

export const riscvDv: TraceFormat = {
  name: "riscv-dv",
  title: "riscv-dv CSV",
  recognises: (head) => HEADER.test(head),
  reader,
  endsAtEcall: true,
};
