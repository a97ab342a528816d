// Writes a planned phrase. Addresses are prepared first, so that the phrase's own instructions run back to back.
import { Csr } from "../../isa/csrs.js";
import type { Family } from "../code/forms.js";
import { destinationOf, FIRST_FLOAT, type Op, opOf } from "../code/lines.js";
import { familyOfClass, isAccess, takesAddress } from "../coverage.js";
import { access, alignedOffset, chooseSpot, pointAt, type Spot } from "./accesses.js";
import type { Draft } from "./draft.js";
import { append, chooseOp, type Wish } from "./operands.js";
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
  link?: number;
}

/** What may lie after a jump, to show that it was not flushed. None of them needs preparing. */
const SHADOW_FAMILIES: readonly Family[] = ["alu", "multiply", "divide", "load", "store", "float", "float divide"];
/** Mostly true of two different values, and mostly false. */
const [LIKELY, UNLIKELY] = [/^(c\.)?bne/, /^(c\.)?beq/];

export class Phrase {
  private readonly addresses = new Map<number, Address>();
  /** By step: the instruction that passes an address on, or the address that a jump's link becomes. */
  private readonly carriers = new Map<number, Op | Address>();
  private readonly results: number[] = [];
  private readonly steps: readonly Step[];
  private readonly end: number;
  private stashed = 0;
  private holdsCsr = false;

  constructor(
    private readonly draft: Draft,
    planned: readonly Step[],
  ) {
    this.steps = planned.map((step) => (draft.formsOf(familyOfClass(step.name)).length > 0 ? step : { name: "alu" }));
    this.end = draft.code.newLabel();
  }

  write(): void {
    const { draft, steps } = this;
    draft.releasing(() => {
      for (const index of steps.keys()) this.prepare(index);
      for (const index of steps.keys()) {
        const op = this.writeStep(index);
        this.results.push(op ? destinationOf(op) : 0);
      }
      // A branch that skips nothing would go wrong unseen.
      this.shadow(this.end, steps.at(-1)?.name === "untaken branch" ? 1 : 0);
    });
  }

  private prepare(index: number): void {
    const { draft, steps } = this;
    const { dice, code } = draft;
    const { name, uses, isSameWord } = steps[index] as Step;
    const wantsCarrier = uses && uses.port !== "rd" && takesAddress(name, uses.port);
    if (!(wantsCarrier || name === "atomic" || name === "indirect jump") || draft.freeRegisters < 1) return;
    const spot = isAccess(name) ? chooseSpot(draft, isSameWord) : undefined;
    const offsets = spot ? [8, -8, 16] : [4, -4, 1, -1, 1000, -1000];
    const imm = name === "atomic" || dice.chance(0.75) ? 0 : dice.pick(offsets);
    const register = draft.hold(!spot && dice.chance(0.4) ? dice.pick([RA, T0]) : undefined);
    const address = { register, imm, spot, shadow: code.newLabel(), target: code.newLabel() };
    this.addresses.set(index, address);
    if (spot) draft.latestAccess = spot;
    if (!(wantsCarrier && !this.carriers.has(uses.step) && this.carry(uses.step, address)))
      this.point(register, address);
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
      if (name === "indirect jump" && !this.addresses.has(step)) return false;
      address.link = code.newLabel();
      code.addressOf(register, address.link, -4);
      this.carriers.set(step, address);
      return true;
    }
    const has = (each: string): boolean => code.forms.has(each);
    const options: Partial<Record<string, string[]>> = {
      alu: ["addi", "addi", "add", "or", "xor", "sub"],
      multiply: ["mul"],
      divide: ["div", "divu"],
      load: this.stashed < roles.stash.bytes ? [code.wordBytes === 4 ? "lw" : "ld"] : [],
      csr: this.holdsCsr || !draft.abilities.csrs.includes(Csr.mscratch) ? [] : ["csrrs"],
    };
    const names = options[name]?.filter(has) ?? [];
    const needsOne = name === "multiply" || name === "divide";
    if (names.length === 0 || draft.freeRegisters < (needsOne ? 2 : 1)) return false;
    const op = opOf(code.forms.first(dice.pick(names)), register);
    this.carriers.set(step, op);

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
      code.writeCsr(Csr.mscratch, op.rs1);
      Object.assign(op, { rs1: 0, imm: Csr.mscratch });
      this.holdsCsr = true;
    }
    return true;
  }

  private wishFor(index: number): Wish {
    const { draft, steps } = this;
    const { name, uses } = steps[index] as Step;
    const wish: Wish = { writes: steps.find((step) => step.uses?.step === index)?.uses?.file };
    const result = uses && this.results[uses.step];
    if (!uses || !result) return wish;
    if (uses.port === "rd" ? draft.isWritable(result) : !takesAddress(name, uses.port)) wish[uses.port] = result;
    return wish;
  }

  private writeStep(index: number): Op | undefined {
    const { draft } = this;
    const { name, isSameWord } = this.steps[index] as Step;
    const [family, address, carrier] = [familyOfClass(name), this.addresses.get(index), this.carriers.get(index)];
    if (carrier && "form" in carrier) {
      draft.code.lines.push(carrier);
      return carrier;
    }
    const wish = this.wishFor(index);
    if ((name === "atomic" || name === "indirect jump") && !address) return undefined;
    if (family === "branch") return this.branch(wish, name === "taken branch");
    if (family === "jump" || family === "indirect jump") return this.jump(wish, address, carrier);
    if (address?.spot) {
      const base = { register: address.register, offset: alignedOffset(address.spot) - address.imm };
      return access(draft, family, address.spot, wish, base);
    }
    if (isAccess(name)) return access(draft, family, chooseSpot(draft, isSameWord), wish);
    // mscratch has an address in it, so it may only be read.
    const reading = { rs1: 0, adapt: (form: Op["form"]) => form.traits.csrOperation !== "write" };
    const op = chooseOp(draft, family, family === "csr" && this.holdsCsr ? { ...wish, ...reading } : wish);
    return op && append(draft, op);
  }

  /** Either way is safe: one that is meant to fall through skips the rest of the phrase if it does not. */
  private branch(wish: Wish, isTaken: boolean): Op | undefined {
    const { draft } = this;
    const isBiased = draft.dice.chance(0.7) && draft.formsOf("branch").length > 1;
    const avoided = isTaken ? UNLIKELY : LIKELY;
    const op = chooseOp(draft, "branch", { ...wish, imm: 0, adapt: ({ name }) => !(isBiased && avoided.test(name)) });
    if (!op) return undefined;
    if (isTaken && draft.formsOf("branch").length === 1 && draft.dice.chance(0.5)) {
      if (wish.rs2 === undefined) op.rs2 = op.form.length === 4 ? op.rs1 : op.rs2;
      else op.rs1 = op.rs2;
    }
    append(draft, op).to = isTaken ? draft.code.newLabel() : this.end;
    if (isTaken) this.shadow(op.to as number, draft.dice.pick([0, 1, 1, 1, 1, 1, 1, 2, 2, 3]));
    return op;
  }

  private jump(wish: Wish, address: Address | undefined, linked: Address | undefined): Op {
    const { draft } = this;
    const { code, dice } = draft;
    const family = address ? "indirect jump" : "jump";
    // The step that it overwrites may have turned out to be a floating-point load.
    const overwritten = wish.rd !== undefined && wish.rd < FIRST_FLOAT ? wish.rd : undefined;
    const link = linked?.register ?? overwritten ?? (wish.writes || dice.chance(0.4) ? dice.pick(draft.data) : 0);
    const operands = { rd: link, rs1: address?.register, imm: address?.link === undefined ? (address?.imm ?? 0) : 0 };
    const op = chooseOp(draft, family, { ...operands, isLong: address?.link !== undefined }) as Op;
    const target = address?.target ?? code.newLabel();
    if (!address || address.link !== undefined) Object.assign(op, { to: target, from: address?.link });
    append(draft, op);
    if (linked?.link !== undefined) code.mark(linked.link);
    if (address) code.mark(address.shadow);
    this.shadow(target, dice.pick([address ? 1 : 0, 1, 1, 1, 1, 2, 3]), true);
    return op;
  }

  private shadow(label: number, length: number, isLong = false): void {
    const { draft } = this;
    for (let index = 0; index < length; index++) {
      const drawn = familyOfClass(draft.dice.pick(draft.mix.classes));
      const family = SHADOW_FAMILIES.includes(drawn) ? drawn : "alu";
      const wish = { isLong: isLong && index === length - 1 };
      if (family === "load" || family === "store") access(draft, family, chooseSpot(draft), wish);
      else {
        const op = chooseOp(draft, family, wish);
        if (op) append(draft, op);
      }
    }
    draft.code.mark(label);
  }
}
