// What the interpreter's generator and the translator have in common.
import type { CycleCosts } from "../isa/costs.js";
import { type Float, type FloatType, type Int, type IntType, i32, type Value } from "../isa/expression.js";
import { FloatFlag } from "../isa/float-format.js";
import type { RoundedOperation } from "../isa/hart.js";
import type { Decoded } from "../isa/instruction.js";
import type { InstructionSet } from "../isa/instruction-set.js";
import { hasCompressed } from "../isa/isa.js";
import { conversionName, type FloatOperation, floatOperation } from "./float/operations.js";
import { Control, Entry, PC_TABLE_MASK, State } from "./layout.js";
import {
  type Callee,
  type FunctionBuilder,
  loadAt,
  loadFrom,
  type Signature,
  type TableCall,
} from "./wasm/function.js";

/** The facts about a core that are compiled into its code. */
export class CompiledCore {
  readonly xType: IntType;
  readonly hasDouble: boolean;
  readonly hasCompressed: boolean;
  /** Zfinx: floating-point operands are in the integer registers. */
  readonly floatsInX: boolean;
  /** A translated region: (budget, depth) -> (pc, budget). An odd pc means "interpret the instruction at pc - 1". */
  readonly regionSignature: Signature;
  /** The interpreter: (pc, budget, depth, until) -> (pc, budget). It returns on a jump to `until`, or with no budget. */
  readonly interpret: Callee;
  private readonly decoded = new Map<number, Decoded | undefined>();

  constructor(
    readonly set: InstructionSet,
    readonly trapsMisaligned: boolean,
    readonly costs: CycleCosts | undefined,
  ) {
    const xType = set.isa.xlen === 32 ? "i32" : "i64";
    this.xType = xType;
    this.hasDouble = set.isa.extensions.has("d");
    this.hasCompressed = hasCompressed(set.isa);
    this.floatsInX = set.isa.extensions.has("zfinx");
    this.regionSignature = { params: ["i32", "i32"], results: [xType, "i32"] };
    this.interpret = {
      name: "interpret",
      signature: { params: [xType, "i32", "i32", xType], results: [xType, "i32"] },
    };
  }

  /** The interpreter, the scheduler and the translator all ask for the same bits. */
  decode(bits: number): Decoded | undefined {
    const known = this.decoded.get(bits);
    if (known) return known;
    if (this.decoded.size > 2 ** 16) this.decoded.clear();
    return this.decoded.set(bits, this.set.decode(bits)).get(bits);
  }

  isAligned(pc: number): boolean {
    return pc % (this.hasCompressed ? 2 : 4) === 0;
  }

  /** Looks a pc up in the entry table. */
  findRegion(
    f: FunctionBuilder,
    pc: Int,
    key: Int = loadAt(this.xType, Control.regionKey),
  ): { entry: Int; found: Int; region: TableCall } {
    const entry = f.hold(pcTableEntry(pc));
    return {
      entry,
      found: loadFrom(this.xType, entry, Entry.start + Entry.tag).eq(pc.xor(key)),
      region: { table: 0, signature: this.regionSignature, slot: loadFrom("i32", entry, Entry.start + Entry.slot, 2) },
    };
  }
}

export const pcTableEntry = (pc: Int): Int => pc.low32().shl(3).and(PC_TABLE_MASK);

/** ra and t0: by the manual's hints, a jump through one of these is a return. */
export const LINK_REGISTERS: readonly number[] = [1, 5];

export function addStall(f: FunctionBuilder, cycles: number): void {
  if (cycles !== 0) f.storeAt(State.stall, loadAt("i64", State.stall).add(cycles));
}

/** The floating-point half of `Hart`, given a way to apply an operation that rounds. */
export abstract class FloatHart {
  constructor(protected readonly f: FunctionBuilder) {}

  protected abstract apply(operation: FloatOperation, operands: readonly Value[]): Value;

  rounded(operation: RoundedOperation, ...operands: Float[]): Float {
    return this.apply(floatOperation(`${operands[0]?.type}.${operation}`), operands) as Float;
  }

  floatToFloat(value: Float, type: FloatType): Float {
    return this.apply(floatOperation(conversionName(value.type, type)), [value]) as Float;
  }

  floatToInt(value: Float, type: IntType, signed: boolean): Int {
    return this.apply(floatOperation(conversionName(value.type, type, signed)), [value]) as Int;
  }

  intToFloat(value: Int, type: FloatType, signed: boolean): Float {
    return this.apply(floatOperation(conversionName(value.type, type, signed)), [value]) as Float;
  }

  raiseInvalid(condition: Int): void {
    this.f.if(condition, () => {
      this.f.storeAt(State.fflags, loadAt("i32", State.fflags).or(FloatFlag.invalid));
      this.f.storeAt(State.floatCleanliness, i32(0), 1);
    });
  }
}
