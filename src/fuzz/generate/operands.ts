// Chooses an instruction of a family, and whichever of its operands the caller leaves open.
import { Csr, isFloatCsr } from "../../isa/csrs.js";
import { Rounding } from "../../isa/float-format.js";
import { type Family, FIRST_FLOAT, type Form, fits, type Slot } from "../code/forms.js";
import { destinationOf, type Op, opOf } from "../code/lines.js";
import { type Draft, NOTHING } from "./draft.js";
import { isShort } from "./roles.js";

/** Registers are numbered as in forms.ts. */
export interface Wish {
  rd: number | undefined;
  rs1: number | undefined;
  rs2: number | undefined;
  rs3: number | undefined;
  imm: number | undefined;
  /** The file that its result must go to, since a later instruction is to read it. */
  writes: number | undefined;
  /** Whether it must be four bytes long. */
  isLong: boolean;
  /** Whether it lies in the shadow of a jump. */
  isSkipped: boolean;
  /** Changes the wish once the form is known. False if that form will not do. */
  adapt: ((form: Form, wish: Wish) => boolean) | undefined;
}

/** With every key in one order, since wishes are read for each instruction that is made. */
export function wishOf(rd?: number, rs1?: number, rs2?: number, imm?: number, isLong = false): Wish {
  return { rd, rs1, rs2, rs3: undefined, imm, writes: undefined, isLong, isSkipped: false, adapt: undefined };
}

const ROUNDING_MODES = [0, 1, 2, 3, 4, Rounding.dynamic, Rounding.dynamic];
/** Predecessor and successor sets that compilers emit. */
const FENCES = [0xff, 0x33, 0x23, 0x31, 0x22, 0x11];
const ATTEMPTS = { short: 6, favourite: 8, all: 24 } as const;
/** Positions in `draft.recent`. */
const RECENT = [0, 0, 0, 1, 1, 1, 2, 2, 3];
/** Chances that a register is also an operand of the same instruction, or of one just before. */
const ODDS = { discarded: 0.05, inPlace: 0.1, overwritesSource: 0.2, readTwice: 0.07 } as const;

const fileOf = (register: number): number => (register < FIRST_FLOAT ? 0 : FIRST_FLOAT);
const takesShort = ({ field }: Slot): boolean => field !== undefined && field.bias > 0;
const suits = (slot: Slot, register: number): boolean =>
  fileOf(register) === slot.file && (!takesShort(slot) || isShort(register));

function anySource(draft: Draft, slot: Slot): number {
  const { dice, held, roles, mix } = draft;
  const recent = draft.recent[dice.pick(RECENT)] as number;
  if (recent !== NOTHING && suits(slot, recent) && dice.chance(mix.dependent)) return recent;
  if (slot.file === 0 && !takesShort(slot)) {
    const odds = dice.below(24);
    if (odds < 2) return 0;
    if (odds === 2 && held.length > 0) return dice.pick(held);
    if (odds < 5 && roles.signature !== undefined) return roles.signature;
    if (dice.chance(mix.constant)) return dice.pick(roles.constants);
  }
  return dice.pick(draft.dataIn(slot.file, takesShort(slot)));
}

/**
 * Seldom one whose value the signature has yet to take, since an error there would be lost. Instructions that should
 * not run mostly share the first register, so that they use up no others.
 */
function anyDestination({ dice, unfolded }: Draft, among: readonly number[], isSkipped: boolean): number {
  if (isSkipped && dice.chance(0.8)) return among[0] as number;
  const first = dice.below(among.length);
  for (let step = 0; step < among.length; step++) {
    const at = (first + step) % among.length;
    if (at > 0 && !unfolded.registers.has(among[at] as number)) return among[at] as number;
  }
  return among[unfolded.registers.has(among[0] as number) ? first : 0] as number;
}

function chooseSource(draft: Draft, slot: Slot | undefined, wanted?: number, repeated?: number): number {
  if (slot?.file === undefined) return 0;
  if (wanted !== undefined) return wanted % 32;
  if (!slot.field) return slot.min;
  return repeated !== undefined && draft.dice.chance(0.85) ? repeated : anySource(draft, slot) % 32;
}

function chooseDestination(draft: Draft, op: Op, slot: Slot, wish: Wish): number {
  const { dice } = draft;
  const { rs1 } = op.form.operands;
  if (wish.rd !== undefined) return wish.rd % 32;
  if (!slot.field) return slot.min;
  if (slot.file === 0 && slot.min === 0 && dice.chance(ODDS.discarded)) return 0;
  const isInPlace = rs1?.file !== undefined && (rs1.sameAs !== undefined || dice.chance(ODDS.inPlace));
  const isOverSource = !draft.unfolded.registers.has(draft.recentSource) && dice.chance(ODDS.overwritesSource);
  const related = isInPlace ? op.rs1 + (rs1.file ?? 0) : isOverSource ? draft.recentSource : 0;
  if (suits(slot, related) && draft.isWritable(related)) return related % 32;
  // The instruction that is to read it may be compressed.
  const isShortOnly = takesShort(slot) || (wish.writes !== undefined && dice.chance(draft.mix.compressed / 2));
  return anyDestination(draft, draft.dataIn(slot.file, isShortOnly), wish.isSkipped) % 32;
}

/** With frm above 4 a core must trap, or may not, so only the immediate form writes it. */
function chooseCsr({ dice, abilities }: Draft, op: Op, wish: Wish): void {
  const isImmediate = op.form.traits.sources.length === 0;
  if (isImmediate) op.rs1 = dice.below(32);
  op.imm = wish.imm ?? dice.pick(abilities.csrs);
  if (!isFloatCsr(op.imm)) return;
  op.imm = Csr.fflags;
  if (op.rs1 === 0 && dice.chance(0.5)) op.imm = Csr.fcsr;
  else if (isImmediate && op.form.traits.csrOperation === "write") {
    op.imm = Csr.frm;
    op.rs1 = dice.below(5);
  }
}

/** Fused pairs, such as two shifts, often have the same immediate. */
function chooseImmediate({ dice, values, mix }: Draft, { family }: Form, slot: Slot, earlier: Op | undefined): number {
  if (family === "fence") return dice.pick(FENCES);
  const same = earlier?.form.operands.imm;
  const isRepeated = earlier && same?.min === slot.min && same.max === slot.max && dice.chance(0.5 + mix.repeated / 2);
  return isRepeated ? earlier.imm : values.immediate(slot);
}

/** A compressed instruction that does nothing is a hint, and some of those are left for custom use. */
const isShortHint = ({ form, rd, imm }: Op): boolean =>
  form.length === 2 && form.family === "alu" && (rd === 0 || (imm === 0 && /^c\.(addi|s..i)$/.test(form.name)));

const grants = (slot: Slot | undefined, wanted: number | undefined): boolean =>
  wanted === undefined || (slot?.file === fileOf(wanted) && wanted % 32 >= slot.min && wanted % 32 <= slot.max);

function instantiate(draft: Draft, form: Form, wish: Wish): Op | undefined {
  const { dice, mix } = draft;
  const { rd, rs1, rs2, rs3, rm, imm } = form.operands;
  if (wish.writes !== undefined && rd?.file !== wish.writes) return undefined;
  if (!grants(rd, wish.rd) || !grants(rs1, wish.rs1) || !grants(rs2, wish.rs2) || !grants(rs3, wish.rs3))
    return undefined;
  const op = opOf(form);
  const earlier = rs1 && dice.chance(mix.repeated) ? draft.earlierLike(form) : undefined;
  const before = earlier?.form.operands;
  op.rs1 = chooseSource(draft, rs1, wish.rs1, earlier && before?.rs1?.file === rs1?.file ? earlier.rs1 : undefined);
  op.rs2 = chooseSource(draft, rs2, wish.rs2, earlier && before?.rs2?.file === rs2?.file ? earlier.rs2 : undefined);
  op.rs3 = chooseSource(draft, rs3, wish.rs3);
  if (rs2?.field && rs1?.field && rs1.file === rs2.file && dice.chance(ODDS.readTwice)) {
    if (wish.rs2 === undefined) op.rs2 = op.rs1;
    else if (wish.rs1 === undefined) op.rs1 = op.rs2;
  }
  if (rd?.file !== undefined) op.rd = chooseDestination(draft, op, rd, wish);
  if (rs1?.sameAs !== undefined && wish.rs1 === undefined) op.rs1 = op.rd;
  const written = destinationOf(op);
  if (wish.rd === undefined && (written === 0 ? wish.writes !== undefined && !rd?.field : !draft.isWritable(written)))
    return undefined;

  if (rm) op.rm = dice.pick(ROUNDING_MODES);
  if (form.family === "csr") chooseCsr(draft, op, wish);
  else if (wish.imm !== undefined) op.imm = wish.imm | 0;
  else if (imm) op.imm = chooseImmediate(draft, form, imm, earlier) | 0;
  return fits(form, op) && !isShortHint(op) && (imm || op.imm === 0) ? op : undefined;
}

/** Undefined if no instruction of the family was found to grant the wish. */
export function chooseOp(draft: Draft, family: Family, wish = wishOf()): Op | undefined {
  const { dice, mix } = draft;
  const [short, long] = [draft.formsOf(family, 2), draft.formsOf(family)];
  const isCompressed = !wish.isLong && short.length > 0 && dice.chance(mix.compressed);
  const favourites = mix.favourites.get(family) ?? long;
  for (let attempt = 0; attempt < ATTEMPTS.all && long.length > 0; attempt++) {
    const forms = isCompressed && attempt < ATTEMPTS.short ? short : attempt < ATTEMPTS.favourite ? favourites : long;
    const form = dice.pick(forms);
    const op = wish.adapt?.(form, wish) === false ? undefined : instantiate(draft, form, wish);
    if (op) return op;
  }
  return undefined;
}

/** Adds an instruction to the draft, and notes what it changes. */
export function append(draft: Draft, op: Op): Op {
  const { family, traits } = op.form;
  const written = destinationOf(op);
  if (written !== 0) draft.unfolded.registers.add(written);
  if (family === "csr" || (traits.float && !traits.access))
    draft.unfolded.csrs.add(family === "csr" && !isFloatCsr(op.imm) ? op.imm : Csr.fflags);
  draft.remember(op);
  draft.code.lines.push(op);
  return op;
}
