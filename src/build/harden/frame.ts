// A function's frame, where it has the plain shape that compilers give it, and the saves in it that are not needed.
import { branchTarget, effectsOf, fallsThrough, indirectTarget, isCall, isReturn } from "./effects.js";
import { follower } from "./flow.js";
import { liveness } from "./liveness.js";
import { shapeOf } from "./mnemonics.js";
import { instructionsOf, type Routine, rewrite } from "./routine.js";
import { listed, restoresReturn, savesReturn } from "./shadow.js";
import {
  bitsOf,
  IP,
  LR,
  like,
  listOf,
  nameOf,
  PC,
  registerOf,
  type Statement,
  type ThumbInstruction,
} from "./syntax.js";

export const CALLEE_SAVED = [4, 5, 6, 7, 8, 9, 10, 11];

export interface Frame {
  /** The only one that saves lr. */
  readonly push: ThumbInstruction;
  /** Each takes back just what `push` saved. */
  readonly pops: readonly ThumbInstruction[];
  /** What runs between them. */
  readonly inside: readonly ThumbInstruction[];
}

export function findFrame(routine: Routine): Frame | undefined {
  const instructions = instructionsOf(routine);
  const [[push, second], pops] = [instructions.filter(savesReturn), instructions.filter(restoresReturn)];
  if (!push || second || push.condition || routine.gotoLabels.size > 0) return undefined;
  const saved = listed(push).slice(0, -1);
  const takesBack = (pop: ThumbInstruction): boolean =>
    listed(pop).length === saved.length + 1 &&
    saved.every((each, slot) =>
      [each, (push.unstored ?? 0) & bitsOf(each) ? IP : each].includes(listed(pop)[slot] as number),
    );
  if (!pops.every(takesBack)) return undefined;
  const [next, inside] = [follower(routine), new Set([push])];
  for (const instruction of inside) {
    const isPop = pops.includes(instruction);
    const targets = (instruction.table ?? [branchTarget(instruction) ?? []].flat()).map(next);
    const leaves = isReturn(instruction) || (indirectTarget(instruction) !== undefined && !isCall(instruction));
    if (!isPop && (leaves || targets.includes(undefined))) return undefined;
    const onward = fallsThrough(instruction) && (!isPop || instruction.condition) ? [next(instruction)] : [];
    for (const each of [...targets, ...onward]) if (each) inside.add(each);
  }
  return { push, pops, inside: [...inside].filter((each) => each !== push && !pops.includes(each)) };
}

const touched = (instructions: readonly ThumbInstruction[], way: "reads" | "writes"): number =>
  instructions.reduce((all, each) => all | effectsOf(each)[way], 0);

/** The register whose slot a `.cfi_offset` gives, as a mask. */
function describedBy(each: Statement): number {
  const name = each.kind === "directive" && each.name === ".cfi_offset" ? (each.rest.split(",")[0] as string) : "";
  return name === "" ? 0 : bitsOf(registerOf(name) ?? registerOf(`r${name}`) ?? PC);
}

/** The registers that the compiler itself, and no inline assembly, saves. */
export const savedByCfi = ({ body }: Routine): number => body.reduce((all, each) => all | describedBy(each), 0);

/** Debug information must not point at a slot that holds something else. */
export function forget(routine: Routine, registers: number): Routine {
  return { ...routine, body: routine.body.filter((each) => !(describedBy(each) & registers)) };
}

/**
 * The frame keeps its size, but a slot whose register never changes is not written, and is popped into ip. A leaf
 * function keeps its return address in lr throughout: if the compiler used lr for data, a spare register takes over.
 */
export function trimFrame(routine: Routine): Routine {
  const frame = findFrame(routine);
  if (!frame) return routine;
  const { push, pops, inside } = frame;
  const live = liveness(routine);
  const [saved, written] = [listed(push).slice(0, -1), touched(inside, "writes")];
  const used = written | touched(inside, "reads");
  if (saved.includes(IP) || pops.some((pop) => live(pop).after & bitsOf(IP))) return routine;
  const last = saved.at(-1) ?? 0;
  const padding = CALLEE_SAVED.includes(last) && !(used & bitsOf(last)) ? last : undefined;
  const spare = padding ?? CALLEE_SAVED.find((each) => each > last && !(used & bitsOf(each)));
  const usesLink = inside.filter(
    (each) => touched([each], "reads") & bitsOf(LR) || touched([each], "writes") & bitsOf(LR),
  );
  const canRename = spare !== undefined && !usesLink.some((each) => /Many/.test(shapeOf(each)));
  const isLeaf = !inside.some(isCall) && !(live(push).after & bitsOf(LR)) && (usesLink.length === 0 || canRename);
  if (!isLeaf && padding === undefined) return routine;

  const takesSlot = isLeaf && usesLink.length > 0 && padding === undefined;
  const unstored = isLeaf ? bitsOf(LR) : bitsOf(padding as number);
  const kept = isLeaf ? [...saved, takesSlot ? (spare as number) : IP] : [...saved.slice(0, -1), IP];
  const trimmed = rewrite(routine, (each) => {
    if (each === push) return [takesSlot ? like(push, "push", listOf(kept)) : { ...push, unstored }];
    if (pops.includes(each)) {
      const link = listed(each).at(-1) as number;
      if (!isLeaf) return [like(each, "pop", listOf([...kept, link]))];
      return [like(each, "pop", listOf(kept)), ...(link === PC ? [like(each, "bx", "lr")] : [])];
    }
    if (!isLeaf || !usesLink.includes(each)) return undefined;
    const operands = each.operands.map((operand) =>
      operand.replace(/(^|[[\s,])(lr|r14)\b(?![.$])/gi, `$1${nameOf(spare as number)}`),
    );
    return [{ ...each, operands }];
  });
  return forget(trimmed, unstored);
}
