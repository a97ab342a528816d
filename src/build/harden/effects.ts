// What an instruction reads and writes, and where it goes next.
import { shapeOf } from "./mnemonics.js";
import { addressOf, bitsOf, IP, LR, membersOf, PC, registerOf, SP, type ThumbInstruction } from "./syntax.js";

/** Sets of registers are bit masks, with one more bit for the condition flags. */
export const FLAGS = 1 << 16;
export const ARGUMENTS = 0b1111;

export interface ThumbEffects {
  readonly reads: number;
  /** An instruction that sets only some of the flags reads them too, since it hands the others on. */
  readonly writes: number;
}

const SETS_ALL_FLAGS = new Set(["cmp", "cmn", "add", "sub", "rsb", "neg"]);
const READS_FLAGS = /^(adc|sbc|rrx|mrs|vsel..|bkpt|svc)$/;

function mentioned(operands: readonly string[]): number {
  const registers = operands.flatMap((operand) =>
    operand.startsWith("{") ? (membersOf(operand) ?? []) : operand.split(/[\s,[\]!]+/).map((word) => registerOf(word)),
  );
  return bitsOf(...registers.filter((register) => register !== undefined));
}

/** How many operands of a load or store come before its address. */
export const valueCount = ({ op }: ThumbInstruction): number => (op === "ldrd" || op === "strd" ? 2 : 1);

function registerEffects(instruction: ThumbInstruction): ThumbEffects {
  const { op, operands } = instruction;
  const split = (count: number): ThumbEffects => ({
    reads: mentioned(operands.slice(count)),
    writes: mentioned(operands.slice(0, count)),
  });
  const modify = (count: number): ThumbEffects => ({ ...split(count), reads: mentioned(operands) });
  const shape = shapeOf(instruction);
  switch (shape) {
    case "binary":
      return /^(lsl|lsr|asr|ror|rrx)\b/i.test(operands[2] ?? "lsl") ? modify(1) : split(1);
    case "result":
    case "exclusive":
      return split(1);
    case "insert":
      return modify(1);
    case "long":
      return split(2);
    case "accumulate":
      return modify(2);
    case "transfer":
      return split(operands.findIndex((operand) => registerOf(operand) === undefined));
    case "reader":
      // A debugger or a handler may look at the arguments, and answer in them.
      return op === "bkpt" || op === "svc" ? { reads: ARGUMENTS | bitsOf(IP), writes: ARGUMENTS } : split(0);
    case "load":
    case "store": {
      const { reads, writes } = split(shape === "load" ? valueCount(instruction) : 0);
      const address = addressOf(operands.slice(valueCount(instruction)));
      return { reads, writes: writes | (address?.update ? bitsOf(address.base) : 0) };
    }
    case "loadMany":
    case "storeMany": {
      const base = operands.length === 1 ? bitsOf(SP) : mentioned(operands.slice(0, 1));
      const updated = operands.length === 1 || operands[0]?.endsWith("!") ? base : 0;
      const list = mentioned(operands.slice(-1));
      return shape === "loadMany" ? { reads: base, writes: updated | list } : { reads: base | list, writes: updated };
    }
    case "branch":
      if (!isCall(instruction)) return split(0);
      if (instruction.keepsRegisters) return { reads: 0, writes: bitsOf(LR) };
      return { reads: ARGUMENTS | mentioned(operands), writes: ARGUMENTS | bitsOf(IP, LR) | FLAGS };
  }
}

function flagEffects({ op, operands, setsFlags, condition }: ThumbInstruction): ThumbEffects {
  const all = (SETS_ALL_FLAGS.has(op) && (setsFlags || op.startsWith("cm"))) || /^apsr_nzcv/i.test(operands[0] ?? "");
  const some = !all && (setsFlags || op === "tst" || op === "teq" || op === "msr");
  const reads = some || condition || READS_FLAGS.test(op) || operands.at(-1)?.toLowerCase() === "rrx";
  return { reads: reads ? FLAGS : 0, writes: all || some ? FLAGS : 0 };
}

const known = new WeakMap<ThumbInstruction, ThumbEffects>();

export function effectsOf(instruction: ThumbInstruction): ThumbEffects {
  let effects = known.get(instruction);
  if (!effects) {
    const [registers, flags] = [registerEffects(instruction), flagEffects(instruction)];
    effects = { reads: registers.reads | flags.reads, writes: registers.writes | flags.writes };
    known.set(instruction, effects);
  }
  return effects;
}

export const isCall = ({ op }: ThumbInstruction): boolean => op === "bl" || op === "blx";

/** The label that a direct branch, but not a call, goes to. */
export function branchTarget({ op, operands }: ThumbInstruction): string | undefined {
  return op === "b" || op === "cbz" || op === "cbnz" ? operands.at(-1) : undefined;
}

/** The register that an indirect call or jump goes through. A return through lr is neither. */
export function indirectTarget({ op, operands }: ThumbInstruction): number | undefined {
  const isJump = op === "bx" || (op === "mov" && registerOf(operands[0]) === PC);
  const register = isJump || op === "blx" ? registerOf(operands.at(-1)) : undefined;
  return isJump && register === LR ? undefined : register;
}

export function isReturn(instruction: ThumbInstruction): boolean {
  const leaves = instruction.op === "bx" || (effectsOf(instruction).writes & bitsOf(PC)) !== 0;
  return leaves && indirectTarget(instruction) === undefined;
}

/** Whether the next instruction can follow this one. */
export function fallsThrough(instruction: ThumbInstruction): boolean {
  if (instruction.condition || isCall(instruction)) return true;
  return !/^(b|bx|tbb|tbh|udf|trap)$/.test(instruction.op) && !(effectsOf(instruction).writes & bitsOf(PC));
}
