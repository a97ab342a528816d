// Checks an instruction's operands, and gives the many spellings of a push, a pop and a constant one form each.
import { branchTarget, effectsOf, valueCount } from "./effects.js";
import { parseMnemonic, shapeOf } from "./mnemonics.js";
import { loadConstant } from "./routine.js";
import {
  addressOf,
  bitsOf,
  immediateOf,
  like,
  listOf,
  membersOf,
  nameOf,
  type Origin,
  PC,
  refuse,
  registerOf,
  SP,
  splitOperands,
  symbolsIn,
  type ThumbInstruction,
} from "./syntax.js";

const UNKNOWN_FORM = "the pass does not know this form. Write it with plain registers and numbers.";

/** The others move the stack, change privilege, or mask the faults that the MPU raises. */
const HARMLESS_SPECIAL = /^(apsr(_\w+)?|primask|basepri(_max)?)$/i;

/** The single-precision registers that make up a list such as `{d8-d9}`. */
export function floatWords(list: string): number[] | undefined {
  const width = /^\{\s*d/i.test(list) ? 2 : 1;
  const members = membersOf(list, (name = "") => (/^[sd]\d+$/i.test(name) ? Number(name.slice(1)) : undefined));
  return members?.flatMap((member) => (width === 2 ? [2 * member, 2 * member + 1] : [member]));
}

/** The label expression of `adr` or of a load from a literal pool. */
export function literalOf(instruction: ThumbInstruction): string | undefined {
  const operand = instruction.operands[valueCount(instruction)];
  const mayHaveOne = instruction.op === "adr" || shapeOf(instruction) === "load";
  return mayHaveOne && !operand?.startsWith("[") ? operand : undefined;
}

function singleForm(instruction: ThumbInstruction): ThumbInstruction[] {
  const { op, origin } = instruction;
  const operands = [...instruction.operands];
  const first = registerOf(operands[0]);
  if (first === undefined && !(op.startsWith("v") && floatWords(`{${operands[0]}}`)))
    throw refuse(origin, UNKNOWN_FORM);
  // GCC leaves out the second register of a pair.
  if (valueCount(instruction) === 2 && registerOf(operands[1]) === undefined) {
    operands.splice(1, 0, nameOf((first as number) + 1));
  }
  const whole = { ...instruction, operands };
  const literal = literalOf(whole);
  if (literal?.startsWith("=")) {
    if (op !== "ldr" || first === PC) throw refuse(origin, UNKNOWN_FORM);
    return loadConstant(whole, first as number, immediateOf(literal.slice(1)) ?? literal.slice(1));
  }
  if (literal) return [whole];
  const values = operands.slice(0, valueCount(whole)).map((operand) => registerOf(operand) as number);
  const address = addressOf(operands.slice(values.length));
  if (!address) throw refuse(origin, UNKNOWN_FORM);
  const [low = 0, high = PC + 1] = values;
  const stackStep = address.base === SP && low < high ? `${address.update} ${address.offset / values.length}` : "";
  if (/^strd?$/.test(op) && stackStep === "before -4") return [like(whole, "push", listOf(values))];
  if (/^ldrd?$/.test(op) && stackStep === "after 4") return [like(whole, "pop", listOf(values))];
  return [whole];
}

function multipleForm(instruction: ThumbInstruction): ThumbInstruction {
  const { op, operands, origin } = instruction;
  const [base = "", list = ""] = /push|pop/.test(op) ? ["sp!", ...operands] : operands;
  const members = op.startsWith("v") ? floatWords(list) : membersOf(list);
  const register = registerOf(base.replace(/\s*!$/, ""));
  if (!members || register === undefined) throw refuse(origin, UNKNOWN_FORM);
  const onStack = register === SP && base.endsWith("!") ? { stmdb: "push", ldm: "pop" }[op] : undefined;
  return onStack ? like(instruction, onStack, list) : instruction;
}

/** Code moves and grows, so pc is good only for a return or a jump. Tables are looked at in tables.ts. */
function checkProgramCounter(instruction: ThumbInstruction): void {
  const { op, operands, origin } = instruction;
  const { reads, writes } = effectsOf(instruction);
  const place = literalOf(instruction) ?? branchTarget(instruction) ?? (op === "bl" ? operands[0] : undefined);
  const names = symbolsIn(place ?? "");
  const isRelative = literalOf(instruction) ? names.length !== 1 || names[0] === "." : place && names[0] !== place;
  if (isRelative || (reads & bitsOf(PC) && !/^tb[bh]$/.test(op))) {
    throw refuse(origin, "it depends on the distance between instructions. Use a label.");
  }
  const isJump = op === "mov" && operands.length === 2 && !instruction.setsFlags;
  const isTable = op === "ldr" && addressOf(operands.slice(1))?.shift === 2;
  const isPlain = op === "pop" || isJump || isTable;
  if ((writes & bitsOf(PC) && !isPlain) || (/^bl?x$/.test(op) && registerOf(operands[0]) === undefined)) {
    throw refuse(origin, "the pass does not know this way to jump. Use b, bl, bx or blx with a register, or pop.");
  }
}

export function parseInstruction(word: string, rest: string, origin: Origin): ThumbInstruction[] {
  const mnemonic = parseMnemonic(word);
  if (!mnemonic) throw refuse(origin, "the pass does not know this instruction. Do without it, or without hardening.");
  const instruction: ThumbInstruction = { kind: "instruction", ...mnemonic, operands: splitOperands(rest), origin };
  const { op, operands } = instruction;
  if ((op === "msr" && !HARMLESS_SPECIAL.test(operands[0] ?? "")) || (op === "cpsid" && /f/i.test(rest))) {
    throw refuse(origin, "it could switch the protection off. Do without it, or without hardening.");
  }
  const shape = shapeOf(instruction);
  const many = shape === "loadMany" || shape === "storeMany";
  const single = shape === "load" || shape === "store";
  const forms = single ? singleForm(instruction) : [many ? multipleForm(instruction) : instruction];
  forms.forEach(checkProgramCounter);
  return forms;
}
