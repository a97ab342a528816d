// What lockstep needs to know of an instruction, worked out once for each encoding.

import {
  effectsOf,
  type InstructionKind,
  kindOf,
  type RegisterOperand,
  stepsOf,
  type Traits,
  traitsOf,
} from "../../isa/effects.js";
import type { Decoded } from "../../isa/instruction.js";
import type { InstructionSet } from "../../isa/instruction-set.js";
import { FIRST_FLOAT, NONE } from "../trace/entry.js";

/** The bits that have been right as 1, and as 0, in one operation's results. */
export interface BitsSeen {
  onesLow: number;
  onesHigh: number;
  zerosLow: number;
  zerosHigh: number;
  count: number;
}

export interface Shape {
  /** As a signed 32-bit number. */
  readonly bits: number;
  readonly length: number;
  readonly decoded: Decoded | undefined;
  /** The operation's name, which a compressed instruction shares with its expansion. */
  readonly name: string;
  readonly kind: InstructionKind | "illegal";
  /** The kind that decides where it goes next: a sequence's is its last step's. */
  readonly flow: InstructionKind | "illegal";
  readonly traits: Traits | undefined;
  /** Every register that it writes. But for a sequence, that is `rd` or none. */
  readonly writes: readonly number[];
  /** Registers are numbered as in a trace's entries. NONE is for one that is not used, and for a write to x0. */
  readonly rd: number;
  readonly rs1: number;
  readonly rs2: number;
  readonly rs3: number;
  readonly imm: number;
  /** The size of its memory access; 0 for none, and for a sequence. */
  readonly bytes: number;
  readonly loads: boolean;
  readonly stores: boolean;
  readonly float: boolean;
  readonly seen: BitsSeen;
  /** The address at which these bits last ran as they should; NaN if they have not. */
  lastPc: number;
}

const CACHE_BITS = 14;

export class Shapes {
  private readonly cache = new Array<Shape | undefined>(2 ** CACHE_BITS).fill(undefined);
  private readonly seenByName = new Map<string, BitsSeen>();

  constructor(private readonly set: InstructionSet) {}

  of(bits: number): Shape {
    const index = Math.imul(bits, 0x9e3779b1) >>> (32 - CACHE_BITS);
    const cached = this.cache[index];
    if (cached?.bits === bits) return cached;
    const shape = this.describe(bits);
    this.cache[index] = shape;
    return shape;
  }

  private describe(bits: number): Shape {
    const decoded = this.set.decode(bits);
    const traits = decoded && traitsOf(decoded.base);
    const numberOf = (operand: RegisterOperand["operand"]): number => {
      const found = [traits?.destination, ...(traits?.sources ?? [])].find((each) => each?.operand === operand);
      return found && decoded ? decoded[operand] + (found.file === "f" ? FIRST_FLOAT : 0) : NONE;
    };
    const name = decoded?.base.name ?? "illegal";
    const seen = this.seenByName.get(name) ?? { onesLow: 0, onesHigh: 0, zerosLow: 0, zerosHigh: 0, count: 0 };
    this.seenByName.set(name, seen);
    return {
      bits,
      length: (bits & 3) === 3 ? 4 : 2,
      decoded,
      name,
      kind: traits?.kind ?? "illegal",
      flow: decoded ? kindOf(stepsOf(decoded).at(-1) as Decoded) : "illegal",
      traits,
      writes: (decoded ? effectsOf(decoded).writes : []).map(
        ({ file, index }) => index + (file === "f" ? FIRST_FLOAT : 0),
      ),
      rd: numberOf("rd") || NONE,
      rs1: numberOf("rs1"),
      rs2: numberOf("rs2"),
      rs3: numberOf("rs3"),
      imm: decoded?.imm ?? 0,
      bytes: traits?.access?.bytes ?? 0,
      loads: traits?.loads ?? false,
      stores: traits?.stores ?? false,
      float: traits?.float ?? false,
      seen,
      lastPc: Number.NaN,
    };
  }
}

export function sourcesOf({ rs1, rs2, rs3 }: Shape): number[] {
  return [...new Set([rs1, rs2, rs3])].filter((register) => register !== NONE);
}
