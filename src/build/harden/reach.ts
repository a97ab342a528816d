// Code has grown, and assemblers widen only plain branches. This replaces whatever else may no longer reach its target.
import { itBlocks } from "./conditions.js";
import { mostBytes } from "./directives.js";
import { branchTarget, valueCount } from "./effects.js";
import { literalOf } from "./forms.js";
import { liveness } from "./liveness.js";
import { labeller, loadConstant, type Routine, rewrite, withScratch } from "./routine.js";
import { mostInstructionBytes } from "./sizes.js";
import { at, label, like, nameOf, registerOf, type Statement, symbolsIn, type ThumbInstruction } from "./syntax.js";
import { tableIndex } from "./tables.js";

/** From the start of the instruction, in bytes. Loads leave room for the rounding of pc and an offset in the pool. */
const REACH = { cbz: 130, tbb: 514, conditional: 250, branch: 2040, load: 4080, pair: 1000 };

/** The most bytes from an instruction to a label, which is negative backwards. */
type Ruler = (from: ThumbInstruction, to: string) => number | undefined;

function measure(routine: Routine, earlier?: Ruler): Ruler {
  const blocks = itBlocks(routine);
  const places = new Map<Statement | string, number>();
  let place = 0;
  for (const statement of routine.body) {
    if (statement.kind === "instruction" && blocks.has(statement)) place += 2;
    places.set(statement.kind === "label" ? statement.name : statement, place);
    if (statement.kind === "directive") place += mostBytes(statement) ?? 0;
    if (statement.kind !== "instruction") continue;
    const isBranch = statement.op === "b" && !statement.suffix;
    const span = Math.abs((isBranch ? earlier?.(statement, statement.operands[0] ?? "") : undefined) ?? Infinity);
    place += span <= (statement.condition ? REACH.conditional : REACH.branch) ? 2 : mostInstructionBytes(statement);
  }
  return (from, to) => (places.has(to) ? (places.get(to) as number) - (places.get(from) as number) : undefined);
}

function farLoad(load: ThumbInstruction, literal: string, busy: number): ThumbInstruction[] {
  const { op, operands } = load;
  const values = operands.slice(0, valueCount(load));
  const through = (register: number): ThumbInstruction[] => [
    ...loadConstant(load, register, literal),
    ...(op === "adr" ? [] : [{ ...load, operands: [...values, at(register, 0)] }]),
  ];
  const own = registerOf(values[0]);
  return own === undefined ? withScratch(load, { busy, needed: 0 }, through) : through(own);
}

export function extendReach(original: Routine): Routine {
  const newLabel = labeller(original, "far");
  for (let routine = original; ; ) {
    const distance = measure(routine, measure(routine));
    let live: ReturnType<typeof liveness> | undefined;
    let changed = false;
    const extend = (instruction: ThumbInstruction): Statement[] | undefined => {
      const { op, operands, table } = instruction;
      const exceeds = (name: string, reach: number): boolean =>
        Math.abs(distance(instruction, name) ?? Infinity) > reach;
      if (op === "tbb" && table?.some((target) => exceeds(target, REACH.tbb))) {
        return [{ ...instruction, op: "tbh", operands: [`[pc, ${nameOf(tableIndex(instruction))}, lsl #1]`] }];
      }
      const target = op === "b" ? undefined : branchTarget(instruction);
      if (target && exceeds(target, REACH.cbz)) {
        const next = newLabel();
        const skip = like(instruction, op === "cbz" ? "cbnz" : "cbz", operands[0] as string, next);
        return [skip, like(instruction, "b", target), label(next)];
      }
      const literal = literalOf(instruction);
      const reach = op === "vldr" || op === "ldrd" ? REACH.pair : REACH.load;
      if (!literal || !exceeds(symbolsIn(literal)[0] as string, reach)) return undefined;
      live ??= liveness(routine);
      return farLoad(instruction, literal, live(instruction).before);
    };
    const next = rewrite(routine, (instruction) => {
      const longer = extend(instruction);
      changed ||= longer !== undefined;
      return longer;
    });
    if (!changed) return routine;
    routine = next;
  }
}
