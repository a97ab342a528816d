// How much memory a case takes, known without assembling it. The harness turns off compression and relaxation, so the
// figures are exact. tests/isa-suite/split.test.ts holds them to the assembler's.
import type { TestedInstruction } from "./subject.js";

const INSTRUCTION_BYTES = 4;

/** The statements that are more than one instruction: `lla`, and the macros of guest/isa/harness.h. */
function instructionsIn(mnemonic: string, { base }: TestedInstruction): number {
  switch (mnemonic) {
    case "lla":
      return 2;
    case "settle":
      return 3;
    case "check":
      return ["xor", "or"].includes(base.name) ? 10 : 9;
    default:
      return 1;
  }
}

/** An optional label, a mnemonic or a directive, and the two numbers of a `.fill`. */
const STATEMENT = /^(?:\d+: ?)?([.\w]*)(?: (\d+), (\d+))?/;

function lineBytes(line: string, subject: TestedInstruction): number {
  const [, mnemonic = "", count, size] = STATEMENT.exec(line) as RegExpExecArray;
  if (mnemonic === "") return 0;
  if (mnemonic === ".fill") return Number(count) * Number(size);
  if (/^\.\dbyte$/.test(mnemonic)) return Number(mnemonic[1]);
  return INSTRUCTION_BYTES * instructionsIn(mnemonic, subject);
}

/** For lines of code or of a record, with one statement each. */
export function assembledBytes(lines: readonly string[], subject: TestedInstruction): number {
  return lines.reduce((sum, line) => sum + lineBytes(line, subject), 0);
}

/** For the text of an `.asciz`. */
export const messageBytes = (text: string): number => text.replace(/\\(?:\d{3}|.)/g, "_").length + 1;

/** The `lla` and the `bne` that make one case's code a loop over several records. */
export const LOOP_BYTES = 3 * INSTRUCTION_BYTES;

/** Each character has two instructions that print it, a place in the messages, and one in the output buffer. */
export const nameBytes = (name: string): number => name.length * (2 * INSTRUCTION_BYTES + 2);
