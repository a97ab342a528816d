// Writes a planned phrase. Addresses are prepared first, so that the phrase's own instructions run back to back.

import type { Family, Form } from "../code/forms.js";
import { FIRST_FLOAT } from "../code/forms.js";
import { type Op, opOf } from "../code/lines.js";
import { familyOfClass, isAccess, takesAddress } from "../coverage.js";
import { setInterrupt } from "../image/harness.js";
import { isScratchCsr } from "../program.js";
import { access, alignedOffset, chooseSpot, pointAt, type Spot } from "./accesses.js";
import { type Draft, NOTHING, resultOf } from "./draft.js";
import { append, chooseOp, type Wish, wishOf } from "./operands.js";
import type { Step } from "./plan.js";
import { RA, T0 } from "./roles.js";

/** The register from which a step takes its address, and what that leads to. */
interface Address {
  readonly register: number;
  /** The register holds the address less this. */
  readonly imm: number;
  readonly spot: Spot | undefined;
  /** For a jump: the label just after it, and the one that it goes to. */
  readonly shadow: number;
  readonly target: number;
  /** Set when the register is the link of an earlier jump, which has this label after it. */
  link: number | undefined;
}

/** These need an address to be prepared, so they never lie just after a jump. */
const PREPARED: readonly Family[] = ["atomic", "indirect jump"];
/** How many instructions lie between a jump and its target, to show if they are not flushed. */
const SHADOWS = { branch: [0, 1, 1, 1, 1, 1, 1, 1, 2, 3], jump: [0, 1, 1, 1, 1, 1, 2, 3] } as const;
/** Instructions that can leave an address as it is. */
const CARRIERS: Partial<Record<Step["name"], readonly string[]>> = {
  alu: ["addi", "addi", "add", "or", "xor", "sub"],
  multiply: ["mul"],
  divide: ["div", "divu"],
  csr: ["csrrs"],
};
/** Before each step, in a program that has interrupts. */
const RAISING = 0.1;

/** A branch that is seldom taken between two different values, and one that seldom is not. */
const unlessEqual = ({ base }: Form): boolean => base.name !== "beq";
const unlessDifferent = ({ base }: Form): boolean => base.name !== "bne";
const unlessWriting = ({ traits }: Form): boolean => traits.csrOperation !== "write";

/** Any step may be skipped: a register that a later step takes as an address is safe before and after it is written. */
export class Phrase {
  /** These are all by step. */
  private readonly spots: (Spot | undefined)[];
  private readonly addresses: (Address | undefined)[];
  /** The instruction that passes an address on, or the address that a jump's link becomes. */
  private readonly carriers: (Op | Address | undefined)[];
  /** The label just before it, if anything jumps there. One more is for the end. */
  private readonly landings: (number | undefined)[];
  private readonly results: number[] = [];
  private stashed = 0;
  /** Up to this step, the scratch CSR has an address in it. */
  private csrCarrier = -1;

  constructor(
    private readonly draft: Draft,
    private readonly steps: readonly Step[],
  ) {
    this.spots = steps.map(({ name, isSameWord }) => (isAccess(name) ? chooseSpot(draft, isSameWord) : undefined));
    this.addresses = steps.map(() => undefined);
    this.carriers = steps.map(() => undefined);
    this.landings = [...steps.map(() => undefined), undefined];
  }

  write(): void {
    const { draft, steps, landings } = this;
    const { code, dice, roles } = draft;
    const { interrupts } = roles;
    draft.releasing(() => {
      for (let index = 0; index < steps.length; index++) this.prepare(index);
      for (let index = 0; index < steps.length; index++) {
        if (landings[index] !== undefined) code.mark(landings[index]);
        if (interrupts && dice.chance(RAISING)) code.together(() => setInterrupt(code, interrupts, true));
        const op = this.writeStep(index);
        this.results.push(op ? resultOf(op) : NOTHING);
      }
      // A branch that skips nothing would go wrong unseen.
      if (steps.at(-1)?.name === "untaken branch") this.writeInShadow("alu", false);
      if (landings[steps.length] !== undefined) code.mark(landings[steps.length]);
    });
  }

  /** A label that lies a step or two beyond the next. */
  private landing(): number {
    const { draft, steps, landings, results } = this;
    const index = Math.min(steps.length, results.length + (draft.dice.chance(0.7) ? 2 : 3));
    landings[index] ??= draft.code.newLabel();
    return landings[index];
  }

  private prepare(index: number): void {
    const { draft, steps } = this;
    const { dice, code } = draft;
    const { name, uses } = steps[index] as Step;
    const wantsCarrier = uses && uses.port !== "rd" && takesAddress(name, uses.port);
    if (!(wantsCarrier || name === "atomic" || name === "indirect jump") || draft.freeRegisters < 1) return;
    const spot = this.spots[index];
    const offsets = spot ? [8, -8, 16] : [4, -4, 1, -1, 1000, -1000];
    const imm = name === "atomic" || dice.chance(0.75) ? 0 : dice.pick(offsets);
    const register = draft.hold(!spot && dice.chance(0.4) ? dice.pick([RA, T0]) : undefined);
    const address = { register, imm, spot, shadow: code.newLabel(), target: code.newLabel(), link: undefined };
    this.addresses[index] = address;
    if (!(wantsCarrier && !this.carriers[uses.step] && this.carry(uses.step, address))) this.point(register, address);
  }

  /** The lowest bit of a jump's sum is ignored, so it is sometimes set. */
  private point(rd: number, { spot, target, imm }: Address): void {
    const { draft } = this;
    if (spot) pointAt(draft, rd, spot.window, alignedOffset(spot) - imm);
    else draft.code.addressOf(rd, target, (draft.dice.chance(0.1) ? 1 : 0) - imm);
  }

  /**
   * Has an earlier step produce an address. Until then its register holds another that is just as safe, so a core that
   * takes a stale one gives a wrong value, and does not run wild.
   */
  private carry(step: number, address: Address): boolean {
    const { draft } = this;
    const { code, dice, roles } = draft;
    const { register, spot, imm, shadow, target } = address;
    const { name } = this.steps[step] as Step;
    if (name === "jump" || name === "indirect jump") {
      if (name === "indirect jump" && !this.addresses[step]) return false;
      address.link = code.newLabel();
      code.addressOf(register, address.link, -4);
      this.carriers[step] = address;
      return true;
    }
    const isPossible =
      name === "load"
        ? this.stashed < roles.stash.bytes
        : name !== "csr" || (this.csrCarrier < 0 && draft.abilities.csrs.some(isScratchCsr));
    const options = name === "load" ? [code.wordBytes === 4 ? "lw" : "ld"] : CARRIERS[name];
    const names = (isPossible && options?.filter((each) => code.forms.has(each))) || [];
    const needsOne = name === "multiply" || name === "divide";
    if (names.length === 0 || draft.freeRegisters < (needsOne ? 2 : 1)) return false;
    const op = opOf(code.forms.first(dice.pick(names)), register);
    this.carriers[step] = op;

    const decoy = spot && spot.window.offset + ((alignedOffset(spot) - spot.window.offset + 8) % spot.window.bytes);
    if (spot) pointAt(draft, register, spot.window, (decoy as number) - imm);
    else code.addressOf(register, shadow, -imm);
    if (op.form.name === "addi") {
      const distance = spot ? { imm: alignedOffset(spot) - (decoy as number) } : { to: target, from: shadow };
      Object.assign(op, { rs1: register, ...distance });
      return true;
    }
    op.rs1 = draft.hold();
    this.point(op.rs1, address);
    if (needsOne) {
      op.rs2 = draft.hold();
      code.constant(op.rs2, 1);
    } else if (name === "load") {
      const [pointer] = roles.stash.pointers as [{ register: number; offset: number }];
      op.imm = roles.stash.offset + this.stashed - pointer.offset;
      this.stashed += code.wordBytes;
      code.store(code.wordBytes, op.rs1, pointer.register, op.imm);
      op.rs1 = pointer.register;
    } else if (name === "csr") {
      const scratch = draft.abilities.csrs.find(isScratchCsr) as number;
      code.writeCsr(scratch, op.rs1);
      Object.assign(op, { rs1: 0, imm: scratch });
      this.csrCarrier = step;
    }
    return true;
  }

  private wishFor(index: number): Wish {
    const { name, uses, writes } = this.steps[index] as Step;
    const wish = wishOf();
    wish.writes = writes;
    const result = uses ? (this.results[uses.step] as number) : NOTHING;
    if (!uses || result === NOTHING) return wish;
    if (uses.port === "rd") wish.rd = this.draft.isWritable(result) ? result : undefined;
    else if (uses.port === "rs2") wish.rs2 = result;
    else if (uses.port === "rs3") wish.rs3 = result;
    else if (!takesAddress(name, uses.port)) wish.rs1 = result;
    return wish;
  }

  private writeStep(index: number): Op | undefined {
    const { draft } = this;
    const { name } = this.steps[index] as Step;
    const [family, spot] = [familyOfClass(name), this.spots[index]];
    const [address, carrier] = [this.addresses[index], this.carriers[index]];
    if (carrier && "form" in carrier) {
      draft.remember(carrier);
      draft.code.lines.push(carrier);
      return carrier;
    }
    const wish = this.wishFor(index);
    if (!address && PREPARED.includes(family)) return undefined;
    if (family === "branch") return this.branch(wish, name === "taken branch");
    if (family === "jump" || family === "indirect jump") return this.jump(wish, address, carrier);
    if (!spot) return this.writePlain(family, wish);
    const base = address && { register: address.register, offset: alignedOffset(spot) - address.imm };
    return access(draft, family, spot, wish, base);
  }

  private writePlain(family: Family, wish: Wish): Op | undefined {
    if (family === "csr" && this.results.length <= this.csrCarrier) {
      wish.rs1 = 0;
      wish.adapt = unlessWriting;
    }
    const op = chooseOp(this.draft, family, wish);
    return op && append(this.draft, op);
  }

  /** Either way is safe: one that is meant to fall through skips a step or two if it does not. */
  private branch(wish: Wish, isTaken: boolean): Op | undefined {
    const { draft } = this;
    const { dice } = draft;
    const hasChoice = draft.formsOf("branch").length > 1;
    wish.imm = 0;
    if (hasChoice && dice.chance(0.7)) wish.adapt = isTaken ? unlessEqual : unlessDifferent;
    const op = chooseOp(draft, "branch", wish);
    if (!op) return undefined;
    if (isTaken && !hasChoice && dice.chance(0.5)) {
      if (wish.rs2 === undefined) op.rs2 = op.form.length === 4 ? op.rs1 : op.rs2;
      else op.rs1 = op.rs2;
    }
    const label = isTaken ? draft.code.newLabel() : this.landing();
    append(draft, op).to = label;
    if (isTaken) this.shadow(label, dice.pick(SHADOWS.branch));
    return op;
  }

  private jump(wish: Wish, address: Address | undefined, linked: Address | undefined): Op {
    const { draft } = this;
    const { code, dice } = draft;
    const family = address ? "indirect jump" : "jump";
    // The step that it overwrites may have turned out to be a floating-point load.
    const overwritten = wish.rd !== undefined && wish.rd < FIRST_FLOAT ? wish.rd : undefined;
    const isLinked = wish.writes !== undefined || dice.chance(0.4);
    const link = linked?.register ?? overwritten ?? (isLinked ? undefined : 0);
    const isRelative = address?.link !== undefined;
    const imm = isRelative ? 0 : (address?.imm ?? 0);
    const granted = wishOf(link, address?.register, undefined, imm, isRelative);
    granted.writes = link === undefined ? 0 : undefined;
    const op = chooseOp(draft, family, granted) as Op;
    const target = address?.target ?? code.newLabel();
    if (!address || isRelative) {
      op.to = target;
      op.from = address?.link;
    }
    append(draft, op);
    if (linked?.link !== undefined) code.mark(linked.link);
    if (address) code.mark(address.shadow);
    this.shadow(target, Math.max(address ? 1 : 0, dice.pick(SHADOWS.jump)), true);
    return op;
  }

  /** With `endsLong`, the last instruction is four bytes long: a jump through a stale link lands on it. */
  private shadow(label: number, length: number, endsLong = false): void {
    const { dice, code, mix, recent } = this.draft;
    const [first, second, third, fourth] = recent;
    for (let index = 0; index < length; index++) {
      const [drawn, isLong] = [familyOfClass(dice.pick(mix.classes)), endsLong && index === length - 1];
      const op = this.writeInShadow(PREPARED.includes(drawn) ? "alu" : drawn, isLong);
      if (!op && isLong) code.nops(1);
    }
    // Results from before the jump are still on their way. Those of its shadow must not be.
    if (dice.chance(0.7)) recent.splice(0, recent.length, first, second, third, fourth);
    code.mark(label);
  }

  private writeInShadow(family: Family, isLong: boolean): Op | undefined {
    const { draft } = this;
    const isJump = family === "branch" || family === "jump";
    const wish = wishOf(undefined, undefined, undefined, isJump ? 0 : undefined, isLong);
    wish.isSkipped = true;
    if (family === "load" || family === "store") return access(draft, family, chooseSpot(draft), wish);
    const op = this.writePlain(family, wish);
    if (op && isJump) op.to = this.landing();
    return op;
  }
}
