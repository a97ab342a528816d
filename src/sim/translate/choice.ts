// A branch whose two sides only compute a little, and then meet again. Doing both and choosing the results costs less
// than the host's mispredictions would. Compilers write `min`, `max` and `?:` this way, since RISC-V has no select.
import { kindOf } from "../../isa/effects.js";
import { type Int, i32, select } from "../../isa/expression.js";
import { isQuiet, registersOf } from "./analysis.js";
import type { RegionFrame } from "./frame.js";
import { forEachRegister } from "./knowledge.js";
import type { Node } from "./structure.js";

export interface Choice {
  /** The fall-through, then the taken side. */
  readonly sides: readonly [readonly Node[], readonly Node[]];
  readonly meeting: Node;
}

const MOST_INSTRUCTIONS = 5;
const MOST_REGISTERS = 3;

function sideFrom(branch: Node, first: Node): { nodes: Node[]; end: Node } {
  const nodes: Node[] = [];
  let end = first;
  const isCheap = (node: Node): boolean => {
    const { decoded, kind, isUnfinished, earlier } = node.step;
    if (!decoded || isUnfinished || earlier || kind === "branch" || !isQuiet(node)) return false;
    return decoded.base.cost === "alu" || kindOf(decoded) === "jump";
  };
  while (
    nodes.length <= MOST_INSTRUCTIONS &&
    end.inline &&
    !end.isHeader &&
    end.order > (nodes.at(-1) ?? branch).order &&
    isCheap(end)
  ) {
    nodes.push(end);
    end = end.next[0] as Node;
  }
  return { nodes, end };
}

const writtenBy = (nodes: readonly Node[]): number =>
  nodes.reduce((set, node) => set | registersOf(node).writes.x, 0) & ~1;

export function findChoice(branch: Node): Choice | undefined {
  // The host predicts a steady branch for nothing.
  if (branch.step.timesTaken === 0 || branch.step.timesTaken === 8) return undefined;
  const [first, second] = [sideFrom(branch, branch.next[0] as Node), sideFrom(branch, branch.next[1] as Node)];
  const both = [...first.nodes, ...second.nodes];
  let registers = 0;
  forEachRegister(writtenBy(both), () => registers++);
  if (first.end !== second.end || both.length > MOST_INSTRUCTIONS || registers > MOST_REGISTERS) return undefined;
  return { sides: [first.nodes, second.nodes], meeting: first.end };
}

/** Emits both sides, and counts the instructions of the one that is taken. */
export function emitChoice(frame: RegionFrame, { sides }: Choice, condition: Int, emit: (node: Node) => void): void {
  const { f } = frame;
  const isTaken = f.hold(condition);
  const written: number[] = [];
  forEachRegister(writtenBy(sides.flat()), (register) => written.push(register));
  const holdAll = (): Int[] =>
    written.map((register) => {
      const value = frame.read("x", register) as Int;
      return value.word ? f.hold(value.word).signedTo("i64") : f.hold(value);
    });
  const before = holdAll();
  const [ifNot, ifTaken] = sides.map((side) => {
    for (const [index, register] of written.entries()) frame.writeX(register, before[index] as Int);
    for (const node of side) if (node.step.kind === "plain") emit(node);
    return holdAll();
  }) as [Int[], Int[]];
  for (const [index, register] of written.entries()) {
    const [a, b] = [ifTaken[index] as Int, ifNot[index] as Int];
    frame.writeX(register, a.word && b.word ? select(isTaken, a.word, b.word).signedTo("i64") : select(isTaken, a, b));
  }
  frame.known.retired += sides[0].length;
  const saved = sides[0].length - sides[1].length;
  if (saved !== 0) f.set(frame.budget, frame.budget.add(isTaken.mul(i32(saved))));
}
