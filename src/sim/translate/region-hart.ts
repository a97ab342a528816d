import { traitsOf } from "../../isa/effects.js";
import {
  type Float,
  type FloatType,
  type Int,
  type IntType,
  i32,
  type Value,
  type ValueOf,
  type ValueType,
} from "../../isa/expression.js";
import { Rounding } from "../../isa/float-format.js";
import type { Access, Hart } from "../../isa/hart.js";
import type { Decoded } from "../../isa/instruction.js";
import { FloatHart } from "../codegen.js";
import { emitAttempt, floatHelper } from "../float/emit.js";
import type { FloatOperation } from "../float/operations.js";
import { ARENA, State } from "../layout.js";
import { loadAt, loadFrom } from "../wasm/function.js";
import { hostMultiplyAdd } from "../wasm/v8-features.js";
import type { Accesses } from "./accesses.js";
import type { RegionFrame } from "./frame.js";
import { movedBy } from "./knowledge.js";
import type { Node } from "./structure.js";

/** Turns a meaning into code for one instruction at a known pc. Control flow is only recorded, for the emitter. */
export class RegionHart extends FloatHart implements Hart {
  readonly xType: IntType;
  condition: Int | undefined;
  target: Int | undefined;
  private readonly decoded: Decoded;

  constructor(
    private readonly frame: RegionFrame,
    private readonly accesses: Accesses,
    private readonly node: Node,
  ) {
    super(frame.f);
    this.xType = frame.core.xType;
    this.decoded = node.step.decoded as Decoded;
  }

  emit(): void {
    const { base } = this.decoded;
    if (base.interpretOnly || base.steps) throw new Error(`${base.name} cannot be translated`);
    if (traitsOf(base).float && !this.frame.known.floatReady) {
      this.interpretIf(loadAt("i32", State.frm, 2).geUnsigned(Rounding.nearestAway + 1));
      this.frame.known.floatReady = true;
    }
    base.meaning(this);
  }

  get pc(): Int {
    return this.frame.address(this.node.step.pc);
  }
  get rs1(): Int {
    return this.frame.read("x", this.decoded.rs1) as Int;
  }
  get rs2(): Int {
    return this.frame.read("x", this.decoded.rs2) as Int;
  }
  get imm(): Int {
    return this.frame.address(this.decoded.imm);
  }

  hold<T extends Value>(value: T): T {
    return this.f.hold(value);
  }

  setRd(value: Int): void {
    const { frame } = this;
    const { base, rd, rs1, rs2, imm } = this.decoded;
    const copied = base.name === "addi" ? rs1 : base.name === "add" && rs1 === 0 ? rs2 : undefined;
    const facts = copied === undefined ? undefined : frame.known.facts.get(copied);
    frame.writeX(rd, value.signedTo(this.xType));
    if (facts && rd !== 0) frame.known.learn(rd, movedBy(facts, base.name === "addi" ? imm : 0));
  }

  // Every address in the table is rs1 + imm, and the checks work on those two parts.
  load<T extends ValueType>(type: T, _address: Int, access: Access): ValueOf<T> {
    const { pointer, offset } = this.accesses.locate(this.node, access, access.atomic === "modify");
    if (type === "i64" && access.bytes === 4 && !access.unsigned)
      return loadFrom("i32", pointer, ARENA + offset).signedTo("i64") as ValueOf<T>;
    return loadFrom(type, pointer, ARENA + offset, access.bytes, access.unsigned ?? false);
  }

  store(_address: Int, value: Value, access: Access): void {
    const { pointer, offset } = this.accesses.locate(this.node, access, true);
    const word = value.type === "i64" && access.bytes <= 4 ? value.word : undefined;
    this.f.storeTo(pointer, ARENA + offset, word ?? value, access.bytes);
  }

  branch(condition: Int): void {
    this.condition = condition;
  }

  jumpAndLink(target: Int): void {
    this.target = this.hold(target);
  }

  rawFrs(index: 1 | 2 | 3, type: FloatType): Float {
    const register = this.decoded[`rs${index}`];
    if (this.frame.core.floatsInX) return (this.frame.read("x", register) as Int).low32().asFloat();
    return this.frame.read(type, register) as Float;
  }

  frs(index: 1 | 2 | 3, type: FloatType): Float {
    const register = this.decoded[`rs${index}`];
    const { known, core } = this.frame;
    if (type === "f32" && core.hasDouble && !(known.boxed & (1 << register))) {
      this.interpretIf(loadAt("i32", State.f + 8 * register + 4).ne(-1));
      known.boxed |= 1 << register;
    }
    return this.rawFrs(index, type);
  }

  setFrd(value: Float): void {
    if (this.frame.core.floatsInX) this.setRd(value.asInt());
    else this.frame.writeFloat(this.decoded.rd, value);
  }

  protected apply(operation: FloatOperation, operands: readonly Value[]): Value {
    const { f } = this;
    const { rm } = this.decoded;
    const result = this.frame.namedLocal(`result:${operation.result}`, operation.result);
    f.block((done) => {
      // The usual attempt fails by itself unless frm is "nearest, ties to even".
      if ((rm === Rounding.dynamic ? Rounding.nearestEven : rm) === operation.usualMode) {
        const succeed = (value: Value): void => {
          f.set(result, value);
          f.br(done);
        };
        const multiplyAdd = operands.length === 3 ? hostMultiplyAdd() : undefined;
        emitAttempt(f, operation.usual, operands, i32(operation.usualMode), succeed, multiplyAdd);
      }
      f.call(floatHelper(operation), [...operands, i32(rm)], [result]);
    });
    return result;
  }

  private interpretIf(condition: Int): void {
    this.frame.interpretIf(condition, this.node.step.pc);
  }
}
