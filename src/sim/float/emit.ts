import { type Int, i32, select, type Value } from "../../isa/expression.js";
import { Rounding } from "../../isa/float-format.js";
import { HOST } from "../host.js";
import { Control, State } from "../layout.js";
import { type Callee, FunctionBuilder, loadAt } from "../wasm/function.js";
import type { NativeOperation, NativeTrial } from "./native.js";
import { FLOAT_OPERATIONS, type FloatOperation } from "./operations.js";

const helpers = new Map<FloatOperation, Callee>();

/** The function that implements an operation in full. It takes the operands and the instruction's rm field. */
export function floatHelper(operation: FloatOperation): Callee {
  const { name, params, result } = operation;
  const helper = helpers.get(operation) ?? { name, signature: { params: [...params, "i32"], results: [result] } };
  helpers.set(operation, helper);
  return helper;
}

/** Emits an attempt, then `succeed`, which must branch away. If the attempt fails, control falls through. */
export function emitAttempt(
  f: FunctionBuilder,
  attempt: NativeOperation,
  operands: readonly Value[],
  mode: Int,
  succeed: (result: Value) => void,
  multiplyAdd?: NativeTrial["multiplyAdd"],
): void {
  f.block((failed) => {
    const giveUpUnless = (condition: Int): void => f.brIf(condition.isZero(), failed, "rare");
    const trial = { mode, multiplyAdd, hold: f.hold.bind(f), require: giveUpUnless };
    succeed(attempt(trial, ...(operands as never[])));
  });
}

export function buildFloatHelper(operation: FloatOperation): FunctionBuilder {
  const f = new FunctionBuilder(operation.name, floatHelper(operation).signature);
  const operands = f.params.slice(0, -1);
  const rm = f.params.at(-1) as Int;
  const mode = f.hold(select(rm.eq(Rounding.dynamic), loadAt("i32", State.frm, 1), rm));
  const attempt = (candidate: NativeOperation): void =>
    emitAttempt(f, candidate, operands, mode, (result) => f.return(result));

  f.if(mode.eq(operation.usualMode), () => attempt(operation.usual));
  for (const other of operation.others) attempt(other);
  for (const [index, operand] of operands.entries()) f.storeAt(Control.operands + 8 * index, operand);
  f.call(HOST.float, [i32(FLOAT_OPERATIONS.indexOf(operation)), mode]);
  f.return(loadAt(operation.result, Control.operands));
  return f;
}
