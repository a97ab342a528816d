// Chooses the cases for one instruction.

import type { RegisterOperand } from "../../isa/effects.js";
import type { Operands } from "../../isa/encoding.js";
import type { Decoded } from "../../isa/instruction.js";
import { upTo } from "../../whole-numbers.js";
import type { Case, Timing, Values } from "./case.js";
import { HARNESS_REGISTERS } from "./draft.js";
import { withFloatCorners } from "./float-corners.js";
import { jumpOffsets, operandCases } from "./operand-cases.js";
import { ORACLE_PC, type Oracle, type Outcome } from "./oracle.js";
import { Random } from "./random.js";
import type { TestedInstruction } from "./subject.js";

export interface PlannedCase extends Case {
  readonly decoded: Decoded;
  readonly outcome: Outcome;
  /** The result is an address near the instruction's own. */
  readonly followsPc: boolean;
}

/** A case whose outcome changes if any one source is read as its `stale` value instead. */
interface Telling {
  readonly test: Case;
  readonly stale: Values;
}

export interface PlanOptions {
  readonly random?: Random;
  /** The cases whose values the many that try registers and dependences may repeat. The default is all. */
  readonly isCheap?: (test: Case) => boolean;
}

const DISTANCES = [1, 2, 3];
const TELLING_CASES = 8;
const SEARCH_LIMIT = 400;
const ORDERING_SHIFT = 25;

class Planner {
  private readonly random: Random;
  private readonly followsPc: boolean;
  private readonly byOperands: PlannedCase[];
  private readonly telling: Telling[];
  /** The registers that the instruction's own fields name. */
  private readonly registers: RegisterOperand[];
  private readonly decodings = new Map<Case["operands"], Decoded | undefined>();
  private turn = 0;

  constructor(
    private readonly subject: TestedInstruction,
    private readonly oracle: Oracle,
    private readonly options: PlanOptions,
  ) {
    const { destination, sources, fields } = subject;
    this.random = options.random ?? new Random(subject.instruction.name);
    this.registers = [...(destination ? [destination] : []), ...sources].filter(({ operand }) => fields.has(operand));
    const cases = operandCases(subject, this.random);
    const first = cases[0] as Case;
    const resultAt = (pc: number): bigint =>
      oracle.run(subject, first, subject.decode(first.operands) as Decoded, pc).result;
    this.followsPc = resultAt(ORACLE_PC) !== resultAt(ORACLE_PC + 4);
    this.byOperands = this.complete(withFloatCorners(subject, oracle, cases));
    this.telling = this.findTelling();
  }

  /** Dependences come first: the other cases do not space their instructions, and would take the blame for a hazard. */
  plan(): PlannedCase[] {
    const structural = [...this.dependences(), ...this.aliases(), ...this.registerNumbers(), ...this.offsets()];
    return [...this.complete(structural), ...this.byOperands];
  }

  /** Drops the cases that this instruction cannot have, and finds the outcome of the rest. */
  private complete(cases: Case[]): PlannedCase[] {
    const { subject, followsPc, decodings } = this;
    return cases.flatMap((test) => {
      if (!decodings.has(test.operands)) decodings.set(test.operands, subject.decode(test.operands, test.extraBits));
      const decoded = decodings.get(test.operands);
      if (!decoded || !this.isPossible(test, decoded)) return [];
      return [{ ...test, decoded, followsPc, outcome: this.oracle.run(subject, test, decoded) }];
    });
  }

  private isPossible({ timing }: Case, { rd, rs1, rs2 }: Decoded): boolean {
    const { takesAddress, sources, destination, base, widths, transfersControl, isStoreConditional } = this.subject;
    if (timing?.kind === "repeated" && (transfersControl || this.followsPc || isStoreConditional)) return false;
    // A core may drop the reservation at any load between the pair.
    if (timing?.kind === "fed" && timing.by === "load" && isStoreConditional) return false;
    if (!takesAddress) return true;
    if (rs1 === 0 || (timing?.kind === "repeated" && destination?.file === "x" && rd === rs1)) return false;
    // Only the linker knows an address, so nothing can be expected of a part of one, or of a sum with one.
    return sources[1]?.file !== "x" || rs2 !== rs1 || (this.subject.kind === "store" && base.bytes === widths.x);
  }

  private findTelling(): Telling[] {
    const { subject, random } = this;
    const usable = this.byOperands.filter(
      (test) => !test.unreserved && (test.lane ?? 0) % (subject.base.bytes ?? 1) === 0,
    );
    const cheap = usable.filter(this.options.isCheap ?? Boolean);
    const plain = cheap.length > 0 ? cheap : usable;
    const byScore: Telling[][] = upTo(subject.sources.length + 2).map(() => []);
    for (let tries = 0; tries < SEARCH_LIMIT && (byScore.at(-1)?.length ?? 0) < TELLING_CASES; tries++) {
      const [{ decoded, outcome, ...test }, { values: stale }] = [random.pick(plain), random.pick(plain)];
      const noticed = test.values.filter((_, index) => {
        const other = this.oracle.run(
          subject,
          { ...test, values: test.values.with(index, stale[index] ?? 0n) },
          decoded,
        );
        return other.result !== outcome.result || other.memory !== outcome.memory || other.taken !== outcome.taken;
      });
      // A result of zero would not show whether x0 had been written.
      byScore[noticed.length + Number(outcome.result !== 0n)]?.push({ test, stale });
    }
    return byScore.findLast((found) => found.length > 0)?.slice(0, TELLING_CASES) ?? [];
  }

  private vary(registers: Partial<Operands>, rest: (stale: Values) => Partial<Case>): Case {
    const { test, stale } = this.telling[this.turn++ % this.telling.length] as Telling;
    return { ...test, operands: { ...test.operands, ...registers }, ...rest(stale) };
  }

  private dependences(): Case[] {
    const { sources, destination, length, core } = this.subject;
    const timed = (timing: Timing, registers = {}): Case => this.vary(registers, () => ({ timing }));
    const fed = (source: number, by: "move" | "load" | "two moves", distance: number, registers = {}): Case =>
      this.vary(registers, (stale) => ({ timing: { kind: "fed", source, by, distance, stale: stale[source] ?? 0n } }));
    const feeding = sources.flatMap(({ file, operand }, source) => [
      ...DISTANCES.flatMap((distance) => [fed(source, "move", distance), fed(source, "load", distance)]),
      fed(source, "two moves", 1),
      ...(file === "x" && this.mayBeZero(operand)
        ? [1, 2].map((gap) => fed(source, "move", gap, { [operand]: 0 }))
        : []),
      this.vary({}, (stale) => ({ timing: { kind: "source overwritten", source, stale: stale[source] ?? 0n } })),
    ]);
    const reading = (registers = {}): Case[] => [
      ...DISTANCES.flatMap((distance) =>
        (["rs1", "rs2"] as const).map((by) => timed({ kind: "read", by, distance }, registers)),
      ),
      timed({ kind: "read", by: "store", distance: 1 }, registers),
    ];
    const writing = [
      ...(destination ? [...reading(), timed({ kind: "result overwritten" })] : []),
      ...(destination?.file === "x" ? [timed({ kind: "read", by: "branch", distance: 1 })] : []),
      ...(destination?.file === "x" && this.mayBeZero("rd") ? reading({ rd: 0 }).slice(0, 3) : []),
    ];
    const chained = this.registers.slice(1).map(({ operand }) => timed({ kind: "repeated" }, { rd: 9, [operand]: 9 }));
    return [
      // The same values with no dependence, so that a wrong result is not put down to one.
      ...this.telling.map(() => timed({ kind: "settled" })),
      ...feeding,
      ...writing,
      timed({ kind: "repeated" }),
      ...(destination ? chained : []),
      timed({ kind: "skipped" }),
      ...(length === 4 && core.set.has("c.addi") ? [timed({ kind: "straddling" })] : []),
    ];
  }

  private mayBeZero(operand: RegisterOperand["operand"]): boolean {
    return this.subject.fields.get(operand)?.bias === 0;
  }

  /** Every group of fields naming one register; and every group naming register 0. */
  private aliases(): Case[] {
    const groups = upTo(2 ** this.registers.length).map((members) =>
      this.registers.filter((_, index) => members & (1 << index)).map(({ operand }) => operand),
    );
    const naming = (group: string[], register: number): Case =>
      this.vary(Object.fromEntries(group.map((operand) => [operand, register])), () => ({ checksOtherRegister: true }));
    const hasFloatRegisters = this.registers.some(({ file }) => file === "f");
    const canBeZero = (group: RegisterOperand["operand"][]): boolean =>
      group.length > 0 && !hasFloatRegisters && group.every((operand) => this.mayBeZero(operand));
    return [
      ...groups.filter((group) => group.length > 1).map((group) => naming(group, 14)),
      ...groups.filter(canBeZero).map((group) => naming(group, 0)),
    ];
  }

  /** Every register in every field, but for the three that the harness keeps. */
  private registerNumbers(): Case[] {
    const { fields, core, isAtomic } = this.subject;
    const choices = this.registers.map(({ file, operand }) => {
      if (fields.get(operand)?.bias) return upTo(8).map((index) => 8 + index);
      if (file === "f") return upTo(32);
      return upTo(core.set.isa.embedded ? 16 : 32).filter((index) => index > 0 && !HARNESS_REGISTERS.includes(index));
    });
    return upTo(Math.max(0, ...choices.map(({ length }) => length))).map((turn) => {
      const numbers = choices.map((list, position) => [
        this.registers[position]?.operand,
        list[(turn + 5 * position) % list.length],
      ]);
      const extraBits = isAtomic ? (turn % 4) << ORDERING_SHIFT : 0;
      return this.vary(Object.fromEntries(numbers), () => ({ checksOtherRegister: true, extraBits }));
    });
  }

  private offsets(): Case[] {
    if (!this.subject.hasOffset) return [];
    const [taken, untaken] = [true, false].map((way) => this.byOperands.find(({ outcome }) => outcome.taken === way));
    return jumpOffsets(this.subject).flatMap((imm) =>
      [taken, Math.abs(imm) < 32 ? untaken : undefined].flatMap((test) =>
        test ? [{ operands: { ...test.operands, imm }, values: test.values, checksOtherRegister: true }] : [],
      ),
    );
  }
}

export function planCases(subject: TestedInstruction, oracle: Oracle, options: PlanOptions = {}): PlannedCase[] {
  return new Planner(subject, oracle, options).plan();
}
