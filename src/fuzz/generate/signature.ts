// Gives the working registers new values, and folds what they come to hold into the signature before it is overwritten.
import { Csr } from "../../isa/csrs.js";
import { floatRegisterBits } from "../../isa/isa.js";
import { FIRST_FLOAT } from "../code/forms.js";
import { SCRATCH } from "../image/harness.js";
import type { Draft } from "./draft.js";
import type { Pointer, Window } from "./roles.js";

/** The pointer that reaches the scratch bytes, and their offset from it. */
function scratchOf({ roles }: Draft): [base: number, offset: number] {
  const { register, offset } = roles.stash.pointers[0] as Pointer;
  return [register, SCRATCH.offset - offset];
}

const floatWidth = ({ code }: Draft): number => floatRegisterBits(code.forms.isa) / 8;

const DERIVATIONS = ["addi", "addi", "addi", "andi", "srai", "srli", "slli"];

/** A value that comes from the signature differs on every pass. */
function derive({ code, dice }: Draft, register: number, signature: number): void {
  const name = code.choose(dice.pick(DERIVATIONS), "addi");
  const imm = name.startsWith("s") ? dice.below(8 * code.wordBytes) : dice.pick([1, 3, 15, 255, -256]);
  code.immediate(name, register, signature, imm);
}

export function changeConstants(draft: Draft): void {
  const { code, dice, values, roles } = draft;
  const kind = dice.below(3);
  for (const register of roles.constants)
    if (kind === 0 && roles.signature !== undefined) derive(draft, register, roles.signature);
    else code.constant(register, kind === 1 ? values.corner() : values.integer());
}

/** Results tend to 0 and -1, where a stale value is the same as the right one. */
export function refresh(draft: Draft): void {
  const { code, dice, values, roles } = draft;
  const [base, offset] = scratchOf(draft);
  const usesFloats = draft.mix.classes.some((name) => name === "float" || name === "float divide");
  for (const register of usesFloats ? draft.floatData : []) {
    if (!dice.chance(0.12)) continue;
    const [value, scratch] = [values.float(), draft.data[0] as number];
    for (let at = 0; at < SCRATCH.bytes; at += code.wordBytes) {
      code.constant(scratch, value >> BigInt(8 * at));
      code.store(code.wordBytes, scratch, base, offset + at);
    }
    code.immediate(floatWidth(draft) === 8 ? "fld" : "flw", register - FIRST_FLOAT, base, offset);
  }
  for (const register of draft.data) {
    const odds = dice.below(20);
    if (odds < 1) code.constant(register, values.integer());
    else if (odds < 5 && roles.signature !== undefined) derive(draft, register, roles.signature);
  }
}

export function fold(draft: Draft): void {
  const { code, roles, unfolded } = draft;
  const { signature } = roles;
  if (signature === undefined) return;
  // Taking turns, so that the same error in two values does not cancel.
  const mixers = [code.choose("add", "sub", "xor"), code.choose("xor", "sub", "add")];
  const take = (register: number): void =>
    void code.op(mixers[code.lines.length % 2] as string, signature, signature, register);
  for (const register of unfolded.registers.members) if (register < FIRST_FLOAT) take(register);
  const scratch = draft.dice.pick(draft.data);
  const takeWord = (base: number, offset: number, bytes = code.wordBytes): void => {
    code.load(bytes, scratch, base, offset);
    take(scratch);
  };
  for (const word of unfolded.words) {
    const window = roles.windows.findLast(({ offset }) => offset <= word) as Window;
    const { register, offset } = window.pointers[0] as Pointer;
    takeWord(register, word - offset);
  }
  for (const register of unfolded.registers.members) {
    if (register < FIRST_FLOAT) continue;
    const [base, offset] = scratchOf(draft);
    code.op(floatWidth(draft) === 8 ? "fsd" : "fsw", 0, base, register - FIRST_FLOAT, offset);
    for (let at = 0; at < floatWidth(draft); at += 4) takeWord(base, offset + at, 4);
  }
  for (const csr of unfolded.csrs) {
    // Flags only ever get set, so they are cleared for the next instructions to show theirs.
    code.immediate(csr === Csr.fflags ? "csrrw" : "csrrs", scratch, 0, csr);
    take(scratch);
  }
  // Both steps can be undone, so no difference in the signature is ever lost.
  if (["slli", "srli", "xor"].every((name) => code.forms.has(name)) && draft.dice.chance(0.5)) {
    code.immediate(draft.dice.pick(["slli", "srli"]), scratch, signature, draft.dice.between(3, 17));
    code.op("xor", signature, signature, scratch);
  }
  unfolded.registers.clear();
  unfolded.words.clear();
  unfolded.csrs.clear();
}
