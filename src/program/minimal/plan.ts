// Chooses among the isa suite's cases, for a core on which a wide constant may take two dozen instructions.
import type { InstructionKind } from "../../isa/effects.js";
import type { Case } from "../isa/case.js";
import { Oracle } from "../isa/oracle.js";
import { type PlannedCase, planCases } from "../isa/plan.js";
import { Random } from "../isa/random.js";
import { TestedInstruction } from "../isa/subject.js";
import type { MinimalCore } from "./core.js";

const KINDS: readonly InstructionKind[] = [
  ...(["compute", "load", "store", "load-reserved", "atomic"] as const),
  ...(["branch", "jump", "indirect-jump", "no-op"] as const),
];
const NARROW_BITS = 12;
/** Where wide constants are costly, each such stretch of code memory brings one case with random ones. */
const BYTES_FOR_WIDE_CASE = 64;
const MOST_WIDE_CASES = 32;
const FURTHEST_BACK = -4080;

/** Its numbers are sign-extended from 12 bits, so they still put zeros and ones in every place. */
class NarrowRandom extends Random {
  override bits(count: number): bigint {
    if (count % 32 !== 0) return super.bits(Math.min(count, NARROW_BITS - 1));
    return BigInt.asUintN(count, BigInt.asIntN(NARROW_BITS, super.bits(NARROW_BITS)));
  }
}

export const canBeMinimal = ({ kind, isFloat }: TestedInstruction): boolean => KINDS.includes(kind) && !isFloat;

/** Such a case needs a load, a store or a branch beside its own instruction. */
export function leansOnOthers({ timing }: Case): boolean {
  if (timing?.kind === "fed" || timing?.kind === "read") return ["load", "store", "branch"].includes(timing.by);
  return timing?.kind === "skipped";
}

export class MinimalPlanner {
  private readonly oracle: Oracle;
  private readonly plans = new Map<string, PlannedCase[]>();

  constructor(readonly core: MinimalCore) {
    this.oracle = new Oracle(core.set);
  }

  /** The instructions that minimal programs can test. */
  get subjects(): TestedInstruction[] {
    const { core } = this;
    return core.set.instructions.map((each) => new TestedInstruction(core, each)).filter(canBeMinimal);
  }

  casesOf(subject: TestedInstruction): PlannedCase[] {
    const { name } = subject.instruction;
    const cases = this.plans.get(name) ?? this.plan(subject).map((test) => shortened(subject, test));
    this.plans.set(name, cases);
    return cases;
  }

  /** Whether one `addi` makes each of its values. */
  isNarrow(test: Case): boolean {
    return this.upperParts(test).length === 0;
  }

  /** The upper part of each value that a case must make: all but what an immediate adds. */
  private upperParts({ values, memory = 0n }: Case): bigint[] {
    const { xlen } = this.core.set.isa;
    return [...values, memory, memory >> BigInt(xlen)]
      .map((value) => BigInt.asIntN(xlen, value - BigInt.asIntN(NARROW_BITS, value)))
      .filter((upper) => upper !== 0n);
  }

  private plan(subject: TestedInstruction): PlannedCase[] {
    const { core, oracle } = this;
    const usual = planCases(subject, oracle);
    const has = (name: string): boolean => core.set.has(name);
    if (has("slli") || (has("lui") && core.set.isa.xlen === 32)) return usual;

    const narrow = planCases(subject, oracle, {
      random: new NarrowRandom(subject.instruction.name),
      isCheap: (test) => this.isNarrow(test),
    });
    // Doubling makes the powers of two of one sign in rising order, so cases in that order share the work.
    const rank = (test: Case): number => {
      const places = this.upperParts(test).map((upper) => upper.toString(2).length + (upper < 0n ? 100 : 0));
      return Math.max(0, ...places);
    };
    const isRandom = (upper: bigint): boolean => /(01.*){3}/.test(upper.toString(2));
    const random = usual.filter((test) => {
      const parts = this.upperParts(test);
      return !test.timing && parts.length > 0 && parts.every(isRandom);
    });
    const count = Math.min(MOST_WIDE_CASES, core.code.size / BYTES_FOR_WIDE_CASE);
    return [...narrow.toSorted((a, b) => rank(a) - rank(b)), ...spread(random, count)];
  }
}

/** At most this many, evenly apart. */
export function spread<T>(items: readonly T[], most: number): T[] {
  const count = Math.min(items.length, Math.floor(most));
  return Array.from({ length: count }, (_, index) => items[Math.floor((index * items.length) / count)] as T);
}

/** A jump that only tries its operands passes over one instruction. One that goes back must be in a branch's reach. */
function shortened(subject: TestedInstruction, test: PlannedCase): PlannedCase {
  if (!subject.hasOffset || test.timing) return test;
  const imm = test.checksOtherRegister ? Math.max(test.decoded.imm, FURTHEST_BACK) : subject.length + 4;
  const decoded = subject.decode({ ...test.operands, imm });
  return decoded ? { ...test, decoded } : test;
}
