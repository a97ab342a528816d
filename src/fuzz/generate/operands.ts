// Chooses an instruction of a family, and whichever of its operands the caller leaves open.
import { Csr, isFloatCsr } from "../../isa/csrs.js";
import { Rounding } from "../../isa/float-format.js";
import { type Family, type Form, fits, slotOf } from "../code/forms.js";
import { destinationOf, FIRST_FLOAT, type Op, opOf, registerIn } from "../code/lines.js";
import type { Draft } from "./draft.js";

/** Registers are numbered as in lines.ts. */
export interface Wish {
  rd?: number;
  rs1?: number;
  rs2?: number;
  rs3?: number;
  imm?: number;
  /** The file that its result must go to, since a later instruction is to read it. */
  writes?: string;
  /** Whether it must be four bytes long. */
  isLong?: boolean;
  /** Adds to the wish once the form is known. False if that form will not do. */
  adapt?(form: Form, wish: Wish): boolean;
}

const REGISTER_OPERANDS = ["rd", "rs1", "rs2", "rs3"] as const;
const ROUNDING_MODES = [0, 1, 2, 3, 4, Rounding.dynamic, Rounding.dynamic];
/** Predecessor and successor sets that compilers emit. */
const FENCES = [0xff, 0x33, 0x23, 0x31, 0x22, 0x11];
const ATTEMPTS = 24;

function anySource(draft: Draft, file: string): number {
  const { dice, held, roles, mix } = draft;
  const recent = dice.pick(draft.recent);
  if (recent !== 0 && recent < FIRST_FLOAT === (file === "x") && dice.chance(mix.dependent)) return recent;
  const odds = file === "f" ? -1 : dice.below(24);
  if (odds === 0 || odds === 1) return 0;
  if (odds === 2 && held.length > 0) return dice.pick(held);
  return odds === 3 && roles.signature !== undefined ? roles.signature : dice.pick(draft.dataIn(file));
}

/** Seldom one whose value the signature has yet to take, since an error there would be lost. */
function anyDestination(draft: Draft, file: string): number {
  let register = 0;
  for (let attempt = 0; attempt < 4; attempt++) {
    register = draft.dice.pick(draft.dataIn(file));
    if (!draft.unfolded.registers.has(register)) break;
  }
  return register;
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

/** A compressed instruction that does nothing is a hint, and some of those are left for custom use. */
const isShortHint = ({ form, rd, imm }: Op): boolean =>
  form.length === 2 && form.family === "alu" && (rd === 0 || (imm === 0 && /^c\.(addi|s..i)$/.test(form.name)));

function instantiate(draft: Draft, form: Form, wish: Wish): Op | undefined {
  const { dice, mix } = draft;
  const { destination, sources } = form.traits;
  if (wish.writes && destination?.file !== wish.writes) return undefined;
  const op = opOf(form);
  const earlier = sources.length > 0 && dice.chance(mix.repeated) ? draft.latest.get(form.family) : undefined;
  for (const name of REGISTER_OPERANDS) {
    const operand = name === "rd" ? destination : sources.find((each) => each.operand === name);
    const [wanted, slot] = [wish[name], slotOf(form, name)];
    if (wanted !== undefined && operand?.file !== (wanted < FIRST_FLOAT ? "x" : "f")) return undefined;
    if (!operand || !slot) continue;
    const repeated = name !== "rd" && earlier?.form.traits.sources.find((each) => each.operand === name);
    if (wanted !== undefined) op[name] = wanted % 32;
    else if (!slot.field) op[name] = slot.min;
    else if (slot.sameAs) op[name] = op[slot.sameAs];
    else if (name === "rd") {
      const isDiscarded = operand.file === "x" && !wish.writes && dice.chance(0.04);
      const tied = slotOf(form, "rs1")?.sameAs && wish.rs1;
      op.rd = (tied || (isDiscarded ? 0 : anyDestination(draft, operand.file))) % 32;
    } else if (earlier && repeated && repeated.file === operand.file && dice.chance(0.85)) op[name] = earlier[name];
    else op[name] = anySource(draft, operand.file) % 32;
  }
  const written = destinationOf(op);
  if (wish.rd === undefined && (written === 0 ? wish.writes : !draft.isWritable(written))) return undefined;

  const immediate = slotOf(form, "imm");
  if (slotOf(form, "rm")) op.rm = dice.pick(ROUNDING_MODES);
  if (form.family === "csr") chooseCsr(draft, op, wish);
  else if (wish.imm !== undefined) op.imm = wish.imm;
  else if (immediate) op.imm = form.family === "fence" ? dice.pick(FENCES) : draft.values.immediate(immediate);
  return fits(form, op) && !isShortHint(op) && (immediate || op.imm === 0) ? op : undefined;
}

/** Undefined if no instruction of the family was found to grant the wish. */
export function chooseOp(draft: Draft, family: Family, wish: Wish = {}): Op | undefined {
  const { dice, mix } = draft;
  const short = !wish.isLong && dice.chance(mix.compressed) ? draft.formsOf(family, 2) : [];
  const favourites = mix.favourites.get(family);
  for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
    const forms = attempt < 6 && short.length > 0 ? short : (attempt < 8 && favourites) || draft.formsOf(family);
    if (forms.length === 0) return undefined;
    const form = dice.pick(forms);
    const adapted = wish.adapt ? { ...wish } : wish;
    const op = wish.adapt?.(form, adapted) === false ? undefined : instantiate(draft, form, adapted);
    if (op) return op;
  }
  return undefined;
}

/** Adds an instruction to the draft, and notes what it changes. */
export function append(draft: Draft, op: Op): Op {
  const { family, traits } = op.form;
  const written = destinationOf(op);
  if (written !== 0) draft.unfolded.registers.add(written);
  draft.recent.pop();
  draft.recent.unshift(written);
  if (family === "csr" || (traits.float && !traits.access))
    draft.unfolded.csrs.add(family === "csr" && !isFloatCsr(op.imm) ? op.imm : Csr.fflags);
  if (traits.sources.every((source) => draft.isWritable(registerIn(op, source)))) draft.latest.set(family, op);
  draft.code.lines.push(op);
  return op;
}
