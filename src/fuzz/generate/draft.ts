// A program while it is being written: its lines so far, its registers, and the mix that it is drawing from.
import { Emitter } from "../code/emitter.js";
import type { Family, Form, Forms } from "../code/forms.js";
import { FIRST_FLOAT, type Op } from "../code/lines.js";
import type { CoverageModel, InstructionClass } from "../coverage.js";
import type { InterruptSource } from "../program.js";
import type { Dice } from "./dice.js";
import { isShort, RA, type Roles, type Window } from "./roles.js";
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
}

/** What a stretch of a program leans to. Bugs that need much of one thing show under a narrow mix. */
export interface Mix {
  /** Each as many times as its weight. */
  readonly classes: readonly InstructionClass[];
  /** The few forms of a family that this stretch prefers. */
  readonly favourites: ReadonlyMap<Family, readonly Form[]>;
  readonly registers: number;
  /** The rest are probabilities. */
  readonly compressed: number;
  readonly dependent: number;
  readonly repeated: number;
  readonly misaligned: number;
  readonly structured: number;
}

export class Draft {
  readonly code: Emitter;
  mix!: Mix;
  /** The few registers that random instructions write just now. */
  data: readonly number[] = [];
  floatData: readonly number[] = [];
  /** What has been written since it was last folded into the signature. */
  readonly unfolded = { registers: new Set<number>(), words: new Set<number>(), csrs: new Set<number>() };
  /** The last few registers that were written, the latest first. */
  readonly recent: number[] = [0, 0, 0];
  readonly latest = new Map<Family, Op>();
  latestAccess: { readonly window: Window; readonly offset: number } | undefined;
  /** Counters, links and addresses, which nothing else may write. */
  readonly held: number[] = [];
  private readonly byFamily = { 2: new Map<Family, Form[]>(), 4: new Map<Family, Form[]>() };

  constructor(
    readonly dice: Dice,
    readonly abilities: Abilities,
    readonly model: CoverageModel,
    readonly roles: Roles,
    readonly values: Values,
  ) {
    this.code = new Emitter(abilities.forms);
    for (const form of abilities.drawn) {
      const ofLength = this.byFamily[form.length];
      if (!ofLength.get(form.family)?.push(form)) ofLength.set(form.family, [form]);
    }
  }

  formsOf(family: Family, length: 2 | 4 = 4): readonly Form[] {
    return this.byFamily[length].get(family) ?? [];
  }

  changeMix(): void {
    const { dice } = this;
    const dropping = dice.pick([0, 0.2, 0.5, 0.7]);
    const weightOf = (name: InstructionClass): number => {
      if (name === "trap" || name === "fence") return dice.chance(0.4) ? 1 : 0;
      return dice.chance(dropping) ? 0 : dice.pick([2, 2, 4, 10]);
    };
    const weighted = this.model.classes.flatMap((name) => Array<InstructionClass>(weightOf(name)).fill(name));
    const favourites = new Map<Family, Form[]>();
    for (const [family, forms] of this.byFamily[4])
      if (dice.chance(0.3)) favourites.set(family, [dice.pick(forms), dice.pick(forms)]);
    this.mix = {
      classes: ["alu", "alu", ...weighted],
      favourites,
      registers: Math.min(dice.between(3, 8), Math.max(2, this.roles.pool.length - 4)),
      compressed: this.formsOf("alu", 2).length > 0 ? dice.pick([0, 0.15, 0.5, 0.9]) : 0,
      dependent: dice.pick([0.2, 0.5, 0.8]),
      repeated: dice.pick([0.05, 0.2, 0.5]),
      misaligned: this.abilities.misaligned ? dice.pick([0, 0, 0.3]) : 0,
      structured: dice.pick([0, 0.1, 0.4]),
    };
  }

  changeRegisters(): void {
    const { dice, mix, roles } = this;
    const choose = (among: readonly number[]): number[] => {
      const shuffled = dice.shuffled(among);
      const preferred = mix.compressed > 0.2 ? shuffled.filter(isShort).slice(0, mix.compressed > 0.5 ? 8 : 3) : [];
      return [...new Set([...preferred, ...shuffled])].slice(0, mix.registers);
    };
    this.data = choose(roles.pool.filter((register) => register !== RA || dice.chance(0.3)));
    this.floatData = choose(roles.floats);
  }

  dataIn(file: string): readonly number[] {
    return file === "f" ? this.floatData : this.data;
  }

  isWritable(register: number): boolean {
    return (register < FIRST_FLOAT ? this.data : this.floatData).includes(register);
  }

  get freeRegisters(): number {
    return this.roles.pool.length - this.data.length - this.held.length;
  }

  /** Takes a register until `releasing` ends. The caller has checked that one is free. */
  hold(preferred?: number): number {
    const free = this.roles.pool.filter((register) => !this.data.includes(register) && !this.held.includes(register));
    const register = preferred !== undefined && free.includes(preferred) ? preferred : this.dice.pick(free);
    this.held.push(register);
    return register;
  }

  releasing(write: () => void): void {
    const { length } = this.held;
    write();
    this.held.length = length;
  }
}
