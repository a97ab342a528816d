// A case for each class of result and flags that a float instruction can have, in each rounding mode.
// Operands near every boundary are tried on the oracle, and the first to reach a new class is kept.
import type { RegisterOperand } from "../../isa/effects.js";
import { FLOAT_FORMATS, FloatFlag, type FloatFormat, Rounding } from "../../isa/float-format.js";
import type { Decoded } from "../../isa/instruction.js";
import type { Case, Values } from "./case.js";
import { Floats } from "./floats.js";
import { bit } from "./integers.js";
import { ALL_FLAGS, FRM_SHIFT, nanBoxOf, STATIC_MODES } from "./operand-cases.js";
import type { Oracle, Outcome } from "./oracle.js";
import { Random } from "./random.js";
import type { TestedInstruction } from "./subject.js";

const formatOf = (register: RegisterOperand | undefined): FloatFormat | undefined =>
  register?.floatType && FLOAT_FORMATS[register.floatType];

function floatClass(bits: bigint, { signBit, infinity, fractionBits }: FloatFormat): string {
  const [magnitude, sign] = [bits & (signBit - 1n), bits & signBit ? "-" : "+"];
  if (magnitude > infinity) return "NaN";
  const edge = [0n, bit(fractionBits), infinity - 1n, infinity].indexOf(magnitude);
  return (
    sign +
    (["0", "smallest normal", "largest", "infinity"][edge] ?? (magnitude < bit(fractionBits) ? "subnormal" : "normal"))
  );
}

/** The ends of every integer type, as a register of either width holds them. */
const INTEGER_EDGES = [
  0n,
  ...[31, 32, 63, 64].flatMap((power) => [bit(power) - 1n, BigInt.asUintN(64, -bit(power))]),
  bit(31),
];

class Corners {
  private readonly from: FloatFormat;
  private readonly to: FloatFormat | undefined;
  private readonly rounds: boolean;
  private readonly byMode = new Map<number, { operands: Case["operands"]; decoded: Decoded }>();

  constructor(
    private readonly subject: TestedInstruction,
    private readonly oracle: Oracle,
    usual: Case["operands"],
  ) {
    [this.from, this.to] = [formatOf(subject.sources[0]) as FloatFormat, formatOf(subject.destination)];
    this.rounds = subject.fields.has("rm");
    for (const rm of [...STATIC_MODES, Rounding.dynamic]) {
      const operands = { ...usual, rm };
      this.byMode.set(rm, { operands, decoded: subject.decode(operands) as Decoded });
    }
  }

  missingFrom(cases: readonly Case[]): Case[] {
    const plain = cases.filter(({ fcsr }) => fcsr === undefined);
    const reached = new Set(plain.map(({ values, operands }) => this.classOf(values, operands.rm ?? 0).name));
    const found: Case[] = [];
    const keep = (name: string, values: Values, rm: number, fcsr?: number): void => {
      if (!reached.has(name)) found.push({ operands: this.byMode.get(rm)?.operands ?? {}, values, fcsr });
      reached.add(name);
    };
    for (const values of this.candidates()) {
      const truncated = this.run(values, Rounding.towardZero).result;
      for (const mode of this.rounds ? STATIC_MODES : [0]) {
        const { name, hasOwnRule } = this.classOf(values, mode, truncated);
        keep(name, values, mode);
        if (hasOwnRule && mode === Rounding.down) keep(`dynamic ${name}`, values, Rounding.dynamic, mode << FRM_SHIFT);
      }
    }
    return found;
  }

  private candidates(): Values[] {
    const { subject, from } = this;
    const [floats, box] = [new Floats(from, new Random(`corners ${from.bits}`)), nanBoxOf(subject)];
    return floats.nearBoundaries(subject.sources.length).map((tuple) => tuple.map((value) => value | box));
  }

  private run(values: Values, mode: number): Outcome {
    const { operands, decoded } = this.byMode.get(mode) as { operands: Case["operands"]; decoded: Decoded };
    return this.oracle.run(this.subject, { operands, values }, decoded);
  }

  /** `hasOwnRule` marks where the mode matters outside the rounder: the sign of an exact zero, and overflow. */
  private classOf(
    values: Values,
    mode: number,
    truncated = this.run(values, Rounding.towardZero).result,
  ): { name: string; hasOwnRule: boolean } {
    const { from, to } = this;
    const { result, fcsr } = this.run(values, mode);
    const flags = Number(fcsr) & ALL_FLAGS;
    const operands = values.map((value) => floatClass(value, from));
    const kind = to ? floatClass(result, to) : `${INTEGER_EDGES.indexOf(result)} from ${operands[0]?.[0]}`;
    const isExactZero = kind.slice(1) === "0" && flags === 0 && values.length > 1;
    // An exact zero takes its sign from the two terms or factors, by one rule if they are zeros and another if they cancel.
    const leadingSign = operands.slice(0, -1).filter((each) => each[0] === "-").length % 2;
    const last = operands.at(-1) ?? "";
    const origin = isExactZero ? [leadingSign, last[0], last.slice(1) === "0"] : [];
    return {
      name: [mode, kind, flags, result !== truncated, ...origin].join(),
      hasOwnRule: isExactZero || (flags & FloatFlag.overflow) !== 0,
    };
  }
}

/** Adds the classes that these cases lack. The first case gives the registers. */
export function withFloatCorners(subject: TestedInstruction, oracle: Oracle, cases: Case[]): Case[] {
  // The usual cases of a conversion from an integer already reach its few classes.
  if (!formatOf(subject.sources[0])) return cases;
  const corners = new Corners(subject, oracle, (cases[0] as Case).operands).missingFrom(cases);
  // Neighbours that are set up in the same way share one loop in the program.
  const loopOf = ({ operands, fcsr }: Case): number => (operands.rm ?? 0) + (fcsr === undefined ? 0 : 8);
  return [...cases, ...corners].sort((a, b) => loopOf(a) - loopOf(b));
}
