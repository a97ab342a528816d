// An upper bound on each instruction's size: 4 bytes, unless it surely has a 16-bit encoding (ARMv7-M manual, A5.2).
import { addressOf, immediateOf, LR, membersOf, PC, registerOf, SP, type ThumbInstruction } from "./syntax.js";

const isLow = (register: number | undefined): boolean => register !== undefined && register < 8;
const within = (value: number | undefined, most: number, step = 1): boolean =>
  value !== undefined && value >= 0 && value <= most && value % step === 0;

/** A short branch, padding and three words. */
const MOST_NOTE_BYTES = 16;

const ACCESS_BYTES: Record<string, number> = { ldr: 4, str: 4, ldrh: 2, strh: 2, ldrb: 1, strb: 1, ldrsb: 0, ldrsh: 0 };

function isNarrowAccess({ op, operands }: ThumbInstruction): boolean {
  const [address, bytes] = [addressOf(operands.slice(1)), ACCESS_BYTES[op] as number];
  if (!address || address.update || address.shift || !isLow(registerOf(operands[0]))) return false;
  if (address.index !== undefined) return isLow(address.base) && isLow(address.index);
  if (address.base === SP) return bytes === 4 && within(address.offset, 1020, 4);
  return isLow(address.base) && within(address.offset, 31 * bytes, bytes);
}

function isNarrowArithmetic({ op, operands, setsFlags, condition }: ThumbInstruction): boolean {
  const [to, from] = [registerOf(operands[0]), registerOf(operands.at(-2))];
  const [register, constant] = [registerOf(operands.at(-1)), immediateOf(operands.at(-1))];
  if (operands.length > 3 || from === undefined) return false;
  if (!setsFlags && register !== undefined && (op === "mov" || (op === "add" && operands.length === 2))) return true;
  if (op === "cmp") return register !== undefined || (isLow(to) && within(constant, 255));
  if (!setsFlags && from === SP && to === SP) return /^(add|sub)$/.test(op) && within(constant, 508, 4);
  if (!setsFlags && from === SP) return op === "add" && isLow(to) && within(constant, 1020, 4);
  if (!isLow(to) || !isLow(from)) return false;
  if (/^(tst|[su]xt[bh]|rev)$/.test(op)) return isLow(register);
  // The short forms set the flags outside an IT block, and only there.
  if (Boolean(setsFlags) === Boolean(condition)) return false;
  if (op === "mov") return within(constant, 255);
  if (op === "add" || op === "sub") return isLow(register) || within(constant, to === from ? 255 : 7);
  if (/^(lsl|lsr|asr)$/.test(op) && constant !== undefined) return constant > 0;
  return /^(and|orr|eor|bic|adc|sbc|mvn|lsl|lsr|asr)$/.test(op) && to === from && isLow(register);
}

function isNarrow(instruction: ThumbInstruction): boolean {
  const { op, operands, suffix } = instruction;
  if (suffix) return false;
  if (/^(cbn?z|bl?x|nop|bkpt|udf|svc)$/.test(op)) return true;
  if (op === "push" || op === "pop") {
    return (membersOf(operands[0]) ?? []).every((each) => isLow(each) || each === (op === "push" ? LR : PC));
  }
  return op in ACCESS_BYTES ? isNarrowAccess(instruction) : isNarrowArithmetic(instruction);
}

/** With its table or its note, if it has one. */
export function mostInstructionBytes(instruction: ThumbInstruction): number {
  const { op, table } = instruction;
  if (table) return 4 + 2 * (op === "tbh" ? table.length : Math.ceil(table.length / 2));
  if (instruction.note) return 4 + MOST_NOTE_BYTES;
  return isNarrow(instruction) ? 2 : 4;
}
