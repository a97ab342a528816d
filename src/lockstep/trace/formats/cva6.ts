// CVA6's trace_rvfi_hart_00.dasm. The second line of each pair has all that the first has.
import { literal } from "../cursor.js";
import { Shown } from "../entry.js";
import { Line, type LineReader, type TraceFormat } from "../format.js";
import { bareCommitReader, readInstruction } from "./commit-line.js";

const CORE = literal("core ");
const ECALL = 0x73;
const EXCEPTION = literal(" exception @ ");

function reader(): LineReader {
  const readBare = bareCommitReader();
  return (line, entry) => {
    if (line.takeText(CORE)) return Line.other;
    const kind = readBare(line, entry);
    // An `ecall` is logged as if it had retired.
    if (kind === Line.instruction && entry.bits.low === ECALL) entry.trapped = Shown.unknown;
    if (kind !== Line.other || !line.skipPast(EXCEPTION)) return kind;
    entry.clear();
    entry.trapped = Shown.yes;
    return readInstruction(line, entry) ? Line.instruction : Line.damaged;
  };
}

/** Once spike-dasm has replaced `DASM(...)`, the pairs are those of an old Spike, and this reader suits both. */
const FIRST_PAIR =
  /^core +0: 0x[0-9a-fxz]{16} \(0x[0-9a-fxz]{8}\).*\r?\n(\w|\w* exception @) 0x[0-9a-fxz]{16} |^\w* exception @ 0x[0-9a-fxz]{16} \(/im;

export const cva6: TraceFormat = {
  name: "cva6",
  title: "CVA6",
  recognises: (head) => FIRST_PAIR.test(head) && !/^core +0: 0x0+1000 /m.test(head),
  reader,
  // On RV64 its test for an interrupt looks at bit 31 of the cause, so one is logged as an exception.
  marksInterrupts: true,
  // It tells the register files apart by opcode, and takes RV32's `c.fld` for an integer load.
  blursFloats: true,
};
