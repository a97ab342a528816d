// NEORV32's neorv32.tracer0.log: an index, the cycle, the pc, the instruction, the mode and a disassembly.
import { code } from "../cursor.js";
import { Line, type LineReader, type TraceFormat } from "../format.js";

const DEBUG_MODE = code("D");

const read: LineReader = (line, entry) => {
  line.skipBlanks();
  if (!(line.decimal() >= 0 && line.skipBlanks() && line.decimal() >= 0 && line.skipBlanks() && line.atPrefix))
    return Line.other;
  if (!(line.prefixedHex(entry.pc) && line.skipBlanks() && line.prefixedHex(entry.bits) && line.skipBlanks()))
    return Line.damaged;
  entry.inDebugMode = line.next === DEBUG_MODE;
  return Line.instruction;
};

export const neorv32: TraceFormat = {
  name: "neorv32",
  title: "NEORV32",
  recognises: (head) => /^ *\d+ +\d+ +0x[0-9a-fxzu?]{8} +0x[0-9a-fxzu?]{4,8} +[MSUD?] /im.test(head),
  reader: () => read,
  expandsCompressed: true,
  showsPathOnly: true,
};
