// Spike's `--log-commits` and `-l`, together or alone.
import { code, literal } from "../cursor.js";
import { Shown } from "../entry.js";
import { Line, type LineReader, type TraceFormat } from "../format.js";
import { bareCommitReader, readCommit, readInstruction } from "./commit-line.js";

const CORE = literal("core ");
const EXCEPTION = literal("exception trap_");
const EPC = literal("epc ");
const COLON = code(":");
const COMMIT_LINE = /(^|core +\d+: )\d 0x[0-9a-fxz]+ \(0x[0-9a-fxz]+\)/im;
const FETCH_LINE = /core +\d+: 0x[0-9a-f]+ \(0x[0-9a-f]+\)/i;

function reader(head: string): LineReader {
  const fetchesOnly = !COMMIT_LINE.test(head);
  const readBare = bareCommitReader();
  let followedHart = -1;
  return (line, entry) => {
    if (!line.skipPast(CORE)) return readBare(line, entry);
    line.skipBlanks();
    const hart = line.decimal();
    if (hart < 0 || !line.take(COLON)) return Line.other;
    if (followedHart < 0) followedHart = hart;
    if (hart !== followedHart) return Line.other;
    line.skipBlanks();
    if (line.atPrefix) {
      if (!fetchesOnly) return Line.other;
      return readInstruction(line, entry) ? Line.instruction : Line.damaged;
    }
    if (line.takeText(EXCEPTION)) {
      if (fetchesOnly) return Line.other;
      entry.trapped = Shown.yes;
      return line.skipPast(EPC) && line.prefixedHex(entry.pc) ? Line.instruction : Line.damaged;
    }
    const kind = readCommit(line, entry);
    if (entry.stored === Shown.yes) entry.storedBytes = entry.data.digits >> 1;
    else entry.stored = Shown.no;
    return kind;
  };
}

export const spike: TraceFormat = {
  name: "spike",
  title: "Spike",
  recognises: (head) => COMMIT_LINE.test(head) || FETCH_LINE.test(head),
  reader,
  valueRemedy: "Run Spike with --log-commits.",
  mayOpenPmp: true,
};
