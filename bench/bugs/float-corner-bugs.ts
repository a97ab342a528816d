// For every float instruction: each flag that it can raise is never raised, and each special result is wrong.
import { Csr } from "../../src/isa/csrs.js";
import { traitsOf } from "../../src/isa/effects.js";
import { FLOAT_FORMATS, FloatFlag, type FloatFormat, Rounding } from "../../src/isa/float-format.js";
import type { BaseInstruction } from "../../src/isa/instruction.js";
import { instructionSetFor } from "../../src/isa/instruction-set.js";
import { parseIsa } from "../../src/isa/isa-string.js";
import type { Bug } from "./bug.js";
import { type FloatClass, possibleClasses } from "./float-classes.js";
import { stepAs } from "./pipeline.js";

interface Result {
  readonly bits: bigint;
  /** Those that this instruction raises. */
  readonly flags: number;
}

interface Circumstances {
  readonly format: FloatFormat;
  readonly magnitude: bigint;
  readonly isDynamic: boolean;
  /** Whether every operand is a number other than zero. */
  readonly hasNoZero: boolean;
  /** The magnitude that rounding toward zero gives. */
  readonly truncated: bigint;
}

type Spoil = (right: Result, circumstances: Circumstances) => Partial<Result> | false;

const RM_FIELD = 7 << 12;

export function spoiling({ name, syntax }: BaseInstruction, what: string, spoil: Spoil): Bug {
  const rounds = syntax.endsWith("rm");
  return {
    name: `${name}: ${what}`,
    instructions: [name],
    hazard({ machine, next }) {
      if (next.base.name !== name) return undefined;
      const { destination, sources } = traitsOf(next.base);
      const { file = "x", floatType = "f32" } = destination ?? {};
      const format = FLOAT_FORMATS[floatType];
      const magnitudeIn = (register: number): bigint => machine.readRegister(file, register) & (format.signBit - 1n);
      const hasNoZero = sources.every(({ operand }) => magnitudeIn(next[operand]) !== 0n);
      const [accrued, start] = [machine.readCsr(Csr.fflags) ?? 0n, machine.snapshot()];
      stepAs(machine, rounds ? (next.bits & ~RM_FIELD) | (Rounding.towardZero << 12) : next.bits);
      const truncated = magnitudeIn(next.rd);
      machine.restore(start);

      machine.writeCsr(Csr.fflags, 0n);
      const commit = machine.step();
      const right = { bits: machine.readRegister(file, next.rd), flags: Number(machine.readCsr(Csr.fflags)) };
      const isDynamic = next.rm === Rounding.dynamic;
      const { bits, flags } = {
        ...right,
        ...spoil(right, { format, magnitude: magnitudeIn(next.rd), isDynamic, hasNoZero, truncated }),
      };
      // With Zfinx, a single is sign-extended in its register.
      machine.writeRegister(file, next.rd, file === "x" && bits !== right.bits ? BigInt.asIntN(32, bits) : bits);
      machine.writeCsr(Csr.fflags, accrued | BigInt(flags));
      return commit;
    },
  };
}

const positiveZeroIf =
  (when: (right: Result, circumstances: Circumstances) => boolean): Spoil =>
  (right, circumstances) =>
    circumstances.magnitude === 0n &&
    when(right, circumstances) && { bits: right.bits & ~circumstances.format.signBit };

function bugsOf(instruction: BaseInstruction): Record<"flags" | "zeros" | "ranges", Bug[]> {
  const { name } = instruction;
  const classes = [Rounding.nearestEven, Rounding.towardZero].flatMap((mode) => possibleClasses(name, mode));
  const can = (test: (each: FloatClass) => unknown): boolean => classes.some(test);
  const bugIf = (applies: boolean, what: string, spoil: Spoil): Bug[] =>
    applies ? [spoiling(instruction, what, spoil)] : [];
  const { inexact, underflow, overflow } = FloatFlag;
  const givesFloat = traitsOf(instruction).destination?.floatType !== undefined;
  const cancels = /add|sub/.test(name);
  const isSmallestNormal = ({ magnitude, format }: Circumstances): boolean =>
    magnitude === 1n << BigInt(format.fractionBits);
  return {
    flags: Object.entries(FloatFlag).flatMap(([flagName, flag]) =>
      bugIf(
        can(({ flags }) => flags & flag),
        `never raises ${flagName}`,
        ({ flags }) => ({ flags: flags & ~flag }),
      ),
    ),
    zeros: [
      ...bugIf(
        givesFloat && can(({ result }) => result === "-0"),
        "an exact -0 is +0",
        positiveZeroIf(({ flags }) => flags === 0),
      ),
      ...bugIf(
        givesFloat && can(({ result }) => result === "+0"),
        "an exact +0 is -0",
        ({ bits, flags }, { magnitude, format }) => magnitude === 0n && flags === 0 && { bits: bits | format.signBit },
      ),
      ...bugIf(
        cancels,
        "cancellation gives +0 when rounding down",
        positiveZeroIf(({ flags }, { hasNoZero }) => flags === 0 && hasNoZero),
      ),
      ...bugIf(
        cancels,
        "the sign of an exact zero ignores frm",
        positiveZeroIf(({ flags }, { isDynamic }) => flags === 0 && isDynamic),
      ),
      ...bugIf(
        can(({ flags }) => flags & underflow),
        "underflow to -0 gives +0",
        positiveZeroIf(({ flags }) => flags !== 0),
      ),
    ],
    ranges: [
      ...bugIf(
        can(({ flags }) => flags & overflow),
        "overflow always gives infinity",
        ({ bits, flags }, { magnitude, format }) =>
          (flags & overflow) !== 0 && { bits: bits - magnitude + format.infinity },
      ),
      ...bugIf(
        can(({ flags }) => flags & underflow),
        "an exact subnormal raises underflow",
        ({ flags }, { magnitude, format }) =>
          magnitude > 0n && magnitude >> BigInt(format.fractionBits) === 0n && { flags: flags | underflow },
      ),
      ...bugIf(
        can(({ flags }) => flags & underflow),
        "a normal result never raises underflow",
        ({ flags }, circumstances) => isSmallestNormal(circumstances) && { flags: flags & ~underflow },
      ),
      ...bugIf(
        can(({ result, flags, isRaised }) => result === "+smallest normal" && flags === inexact && isRaised),
        "judges tininess before rounding",
        ({ flags }, circumstances) =>
          isSmallestNormal(circumstances) &&
          circumstances.truncated < circumstances.magnitude && { flags: flags | underflow },
      ),
    ],
  };
}

function bugsOn(isa: string, target: string, label: string): Record<string, Bug[]> {
  const all = instructionSetFor(parseIsa(isa))
    .bases.filter((each) => traitsOf(each).float)
    .map(bugsOf);
  const ofKind = (kind: keyof ReturnType<typeof bugsOf>): Bug[] =>
    all.flatMap((bugs) => bugs[kind]).map((bug) => ({ ...bug, target }));
  return {
    [`${label}: flags`]: ofKind("flags"),
    [`${label}: sign of zero`]: ofKind("zeros"),
    [`${label}: overflow and tininess`]: ofKind("ranges"),
  };
}

export const FLOAT_CORNER_BUGS_BY_KIND: Record<string, readonly Bug[]> = {
  ...bugsOn("rv64ifd", "rv64-all", "F and D"),
  ...bugsOn("rv64i_zfinx", "rv64-zfinx", "Zfinx"),
};
