// A program while it is being written: its lines so far, its registers, and the mix that it is drawing from.
import { Emitter } from "../code/emitter.js";
import { type Family, FIRST_FLOAT, type Form, type Forms } from "../code/forms.js";
import { destinationOf, type Op } from "../code/lines.js";
import { type CoverageModel, familyOfClass, type InstructionClass } from "../coverage.js";
import type { InterruptSource, LowerMode } from "../program.js";
import type { Spot } from "./accesses.js";
import type { Dice } from "./dice.js";
import { type FormLists, formListsOf } from "./form-lists.js";
import type { LowerModes } from "./lower-mode.js";
import type { Mix } from "./mix.js";
import { RegisterSet } from "./register-set.js";
import { isShort, RA, type Roles } from "./roles.js";
import type { Values } from "./values.js";

/** What programs for one core may do. */
export interface Abilities {
  /** For the instructions that hold a program together: constants, counters and the signature. */
  readonly forms: Forms;
  /** The instructions to draw from. */
  readonly drawn: readonly Form[];
  readonly misaligned: boolean;
  readonly traps: boolean;
  /** CSRs whose every bit reads back as it was written, on any core. */
  readonly csrs: readonly number[];
  readonly interrupts: readonly InterruptSource[];
  readonly lowerModes?: LowerModes;
  /** For one program: the mode that it runs in. */
  readonly lower?: LowerMode;
}

/** A multiplier and a divider are often one unit, which keeps the operands of both. */
const unitOf = (family: Family): Family => (family === "divide" ? "multiply" : family);
export const NOTHING = -1;
/** x0 counts, since a core must not forward what is written to it; but not for the many jumps that keep no link. */
export function resultOf(op: Op): number {
  const { operands, family } = op.form;
  const isLinkless = op.rd === 0 && (family === "jump" || family === "indirect jump");
  return operands.rd?.file === undefined || isLinkless ? NOTHING : destinationOf(op);
}

const NO_FORMS: readonly Form[] = [];

/** The few registers of one file that random instructions write just now. */
interface Working {
  readonly all: readonly number[];
  /** Those that compressed instructions can name, if there are any. */
  readonly short: readonly number[];
}

const workingOf = (all: readonly number[]): Working => ({ all, short: all.some(isShort) ? all.filter(isShort) : all });

export class Draft {
  readonly code: Emitter;
  mix!: Mix;
  /** What has been written since it was last folded into the signature. */
  readonly unfolded = { registers: new RegisterSet(), words: new Set<number>(), csrs: new Set<number>() };
  /** What the last few instructions wrote, the latest first. */
  readonly recent: [number, number, number, number] = [NOTHING, NOTHING, NOTHING, NOTHING];
  /** A register that one of the last instructions read. */
  recentSource = 0;
  /** The last three, the latest first. */
  spots: readonly Spot[] = [];
  /** Counters, links and addresses, which nothing else may write. */
  readonly held: number[] = [];
  private integers = workingOf([]);
  private floats = workingOf([]);
  private readonly writable = new RegisterSet();
  /** The last two instructions of each unit, the latest first. */
  private readonly latest = new Map<Family, [Op, Op]>();
  private readonly lists: FormLists;

  constructor(
    readonly dice: Dice,
    readonly abilities: Abilities,
    readonly model: CoverageModel,
    readonly roles: Roles,
    readonly values: Values,
  ) {
    this.code = new Emitter(abilities.forms);
    this.lists = formListsOf(abilities.drawn);
  }

  get families(): Iterable<Family> {
    return this.lists.long.keys();
  }

  get data(): readonly number[] {
    return this.integers.all;
  }

  get floatData(): readonly number[] {
    return this.floats.all;
  }

  formsOf(family: Family, length: 2 | 4 = 4): readonly Form[] {
    return (length === 4 ? this.lists.long : this.lists.short).get(family) ?? NO_FORMS;
  }

  draws(name: InstructionClass): boolean {
    return this.lists.long.has(familyOfClass(name));
  }

  changeRegisters(): void {
    const { dice, mix, roles, writable } = this;
    const choose = (among: readonly number[]): Working => {
      const shuffled = dice.shuffled(among);
      const preferred = mix.compressed > 0.1 ? shuffled.filter(isShort).slice(0, mix.compressed > 0.2 ? 8 : 3) : [];
      return workingOf([...new Set([...preferred, ...shuffled])].slice(0, mix.registers));
    };
    this.integers = choose(roles.pool.filter((register) => register !== RA || dice.chance(0.3)));
    this.floats = choose(roles.floats);
    writable.clear();
    for (const register of [...this.data, ...this.floatData]) writable.add(register);
  }

  /** `file` is as in a slot. */
  dataIn(file: number | undefined, isShortOnly: boolean): readonly number[] {
    const { all, short } = file === FIRST_FLOAT ? this.floats : this.integers;
    return isShortOnly ? short : all;
  }

  isWritable(register: number): boolean {
    return this.writable.has(register);
  }

  remember(op: Op): void {
    const { recent, latest } = this;
    const { family, operands } = op.form;
    recent[3] = recent[2];
    recent[2] = recent[1];
    recent[1] = recent[0];
    recent[0] = resultOf(op);
    const { rs1, rs2 } = operands;
    if (rs2?.file !== undefined && this.dice.chance(0.5)) this.recentSource = rs2.file + op.rs2;
    else if (rs1?.file !== undefined) this.recentSource = rs1.file + op.rs1;
    const two = latest.get(unitOf(family));
    if (two) {
      two[1] = two[0];
      two[0] = op;
    } else latest.set(unitOf(family), [op, op]);
  }

  /** A recent instruction of the same unit, whose operands this one may repeat. */
  earlierLike({ family }: Form): Op | undefined {
    return this.latest.get(unitOf(family))?.[this.dice.chance(0.7) ? 0 : 1];
  }

  get freeRegisters(): number {
    return this.roles.pool.length - this.data.length - this.held.length;
  }

  /** Takes a register until `releasing` ends. The caller has checked that one is free. */
  hold(preferred?: number): number {
    const { pool } = this.roles;
    const isFree = (register: number): boolean => !this.isWritable(register) && !this.held.includes(register);
    let register = preferred !== undefined && pool.includes(preferred) ? preferred : this.dice.pick(pool);
    while (!isFree(register)) register = this.dice.pick(pool);
    this.held.push(register);
    return register;
  }

  releasing(write: () => void): void {
    const { length } = this.held;
    write();
    this.held.length = length;
  }
}
