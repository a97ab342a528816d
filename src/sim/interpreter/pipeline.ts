// The cycles that depend on an instruction's operands and on those before it, for a core that issues one at a time.
import { type CycleCosts, stallCycles, useDelay } from "../../isa/costs.js";
import { type RegisterOperand, traitsOf } from "../../isa/effects.js";
import { type Int, i32, int, select } from "../../isa/expression.js";
import type { BaseInstruction } from "../../isa/instruction.js";
import { isBaseShift } from "../../isa/table/base.js";
import { Control, State } from "../layout.js";
import { type FunctionBuilder, loadAt, loadFrom } from "../wasm/function.js";

/** What a handler knows of its instruction. */
export interface Operands {
  readonly pc: Int;
  readonly rs2: Int;
  readonly imm: Int;
  /** Once the meaning of a branch has been emitted. */
  readonly isTaken: Int | undefined;
  /** A register's offset in its file. */
  field(name: RegisterOperand["operand"]): Int;
}

const PREDICTIONS = State.end - State.predictions;
const clock = loadAt("i64", State.pipelineClock);
const stall = loadAt("i64", State.stall);
const cycles = (count: number): Int => int("i64", count);

function addTo(f: FunctionBuilder, counter: number, amount: Int): void {
  f.storeAt(counter, loadAt("i64", counter).add(amount));
}

/** values[index] for an index under 64, put together bit by bit from constants. The last value repeats. */
function lookUp(values: readonly number[], index: Int): Int {
  const all = Array.from({ length: 64 }, (_, at) => values[Math.min(at, values.length - 1)] ?? 0);
  let sum = cycles(0);
  for (let bit = 0; 2 ** bit <= Math.max(...all); bit++) {
    const plane = all.reduce((mask, value, at) => mask | (BigInt((value >> bit) & 1) << BigInt(at)), 0n);
    sum = sum.or(int("i64", plane).shr(index).and(1).shl(bit));
  }
  return sum;
}

/** It is made before an instruction's meaning is emitted, since that may overwrite the operands. */
export class PipelineTiming {
  private readonly stallBefore: Int;
  private readonly distance: Int | undefined;

  constructor(
    private readonly f: FunctionBuilder,
    private readonly costs: CycleCosts,
    private readonly instruction: BaseInstruction,
    private readonly operands: Operands,
  ) {
    this.stallBefore = f.hold(stall);
    if (costs.shift === undefined || !isBaseShift(instruction)) return;
    const count = traitsOf(instruction).sources.length > 1 ? operands.rs2 : operands.imm;
    this.distance = f.hold(count.and(count.type === "i32" ? 31 : 63).unsignedTo("i64"));
  }

  /** Comes after the cost of the instruction's class has been counted. */
  retire(): void {
    const { f, costs, instruction, operands, distance } = this;
    const { kind, sources, destination } = traitsOf(instruction);
    const ofClass = 1 + stallCycles(costs, instruction.cost);
    const readyAt = ({ file }: RegisterOperand): number => State.readyAt + (file === "f" ? State.f : State.x);

    let start = clock;
    for (const source of sources) {
      const ready = f.hold(loadFrom("i64", operands.field(source.operand), readyAt(source)));
      start = f.hold(select(ready.ge(start), ready, start));
    }
    addTo(f, State.stall, start.sub(clock));
    if (distance) addTo(f, State.stall, lookUp([costs.shift ?? 1].flat(), distance).sub(ofClass));
    if (kind === "indirect-jump") addTo(f, State.stall, cycles((costs.indirect_jump ?? ofClass) - ofClass));
    if (operands.isTaken && costs.mispredict) this.predict(operands.isTaken, costs.mispredict);
    addTo(f, State.pipelineClock, stall.sub(this.stallBefore).add(1));
    if (!destination) return;
    f.storeTo(operands.field("rd"), readyAt(destination), clock.add(useDelay(costs, instruction.cost)));
    f.storeAt(State.readyAt + State.x, cycles(0));
  }

  private predict(condition: Int, penalty: number): void {
    const { f, costs, operands } = this;
    const isTaken = f.hold(condition.isZero().isZero());
    let expected = costs.predictor === "backward" ? operands.imm.lt(0) : i32(0);
    if (costs.predictor === "dynamic") {
      const slot = f.hold(
        operands.pc
          .low32()
          .shr(1)
          .and(PREDICTIONS - 1),
      );
      const counter = f.hold(loadFrom("i32", slot, State.predictions, 1));
      const moved = select(isTaken, counter.add(counter.lt(3)), counter.sub(counter.ge(1)));
      f.storeTo(slot, State.predictions, moved, 1);
      expected = counter.ge(2);
    }
    f.if(expected.ne(isTaken), () => addTo(f, State.stall, cycles(penalty)));
  }
}

/** For an instruction that has retired: what it cost or saved to fetch it, a word at a time. */
export function timeFetch(
  f: FunctionBuilder,
  costs: CycleCosts,
  { pc, following, isFull }: { pc: Int; following: Int; isFull: Int },
): void {
  const { split = 0, split_target = 0, prefetched = 0, shift = Infinity, indirect_jump = Infinity } = costs;
  // No compressed instruction may come to less than a cycle.
  const classes = ["alu", "load", "store", "jump", "branch", "taken_branch"] as const;
  const cheapest = Math.min(...classes.map((cost) => 1 + stallCycles(costs, cost)), ...[shift].flat(), indirect_jump);
  const saved = Math.min(prefetched, cheapest - 1);
  if (split + split_target + saved === 0) return;
  f.if(pc.low32().and(2), () => {
    const isInLine = loadAt(pc.type, State.nextInLine).eq(pc);
    const ofFull = select(isInLine, cycles(split), cycles(split_target));
    const ofCompressed = select(isInLine, cycles(-saved), cycles(0));
    const change = f.hold(select(isFull, ofFull, ofCompressed));
    addTo(f, State.stall, change);
    addTo(f, State.pipelineClock, change);
  });
  f.storeAt(State.nextInLine, select(loadAt(pc.type, Control.nextPc).eq(following), following, int(pc.type, 0)));
}
