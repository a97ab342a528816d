// A function whose sp may come back from memory, through longjmp or a register, is on a list in the shadow stack for as
// long as it runs. guest/ports/arm/frame-list.S keeps the list, and holds sp to it.
import { Symbols } from "../../image/symbols.js";
import { branchAround } from "./conditions.js";
import { branchTarget, effectsOf, indirectTarget, isCall, isReturn } from "./effects.js";
import { flowForwards, follower } from "./flow.js";
import { floatWords } from "./forms.js";
import { liveness } from "./liveness.js";
import { isSetjmp } from "./long-jumps.js";
import { callService, instructionsOf, labeller, parkingLink, type Routine, rewrite, SPILL_BYTES } from "./routine.js";
import { listed, restoresReturn, savesReturn, stackStep } from "./shadow.js";
import { bitsOf, LR, label, like, refuse, SP, type Statement, type ThumbInstruction } from "./syntax.js";

const UNKNOWN_HEIGHT = -1;
/** A function's entry in the list is the shadow of the word below its return address. */
const ENTRY_DEPTH = 8;

/** How many bytes sp lies below its value at the entry, where that is the same on every way. */
function stackDepths(routine: Routine): Map<ThumbInstruction, number | undefined> {
  function after(each: ThumbInstruction, depth: number | undefined): number | undefined {
    if (depth === undefined || !(effectsOf(each).writes & bitsOf(SP))) return depth;
    const words = each.op.startsWith("v") ? floatWords(each.operands[0] ?? "") : listed(each);
    if (/^v?(push|pop)$/.test(each.op)) return depth + (each.op.endsWith("push") ? 4 : -4) * (words?.length ?? 0);
    const step = stackStep(each);
    return step === undefined ? undefined : depth - step;
  }
  return flowForwards<number | undefined>(routine, 0, after, (a, b) => (a === b ? a : undefined));
}

/** Tells the returns and tail calls of a function. */
function exitTest(routine: Routine): (each: ThumbInstruction) => boolean {
  const next = follower(routine);
  return (each) =>
    branchTarget(each)
      ? !next(branchTarget(each))
      : isReturn(each) || (indirectTarget(each) !== undefined && !isCall(each) && routine.gotoLabels.size === 0);
}

export const mayLeave = (routine: Routine): boolean => instructionsOf(routine).some(exitTest(routine));

/** A leaf, or a function that never returns, may not save lr. It does so here, and its frame stays where it was. */
export function withSavedReturn(original: Routine): Routine {
  const instructions = instructionsOf(original);
  if (instructions.some(savesReturn)) return original;
  const routine = branchAround(original, "exit", (run) => run.some(exitTest(original)));
  const isExit = exitTest(routine);
  const { body } = rewrite(routine, (each) =>
    isExit(each) ? [like(each, "sub", "sp", "#4"), like(each, "pop", "{lr}"), each] : undefined,
  );
  const model = { ...(instructions[0] as ThumbInstruction), condition: undefined };
  const usesStack = instructions.some((each) => effectsOf(each).reads & bitsOf(SP));
  // With no frame at all, a callee's entry would lie on this one.
  const step = like(model, usesStack || mayLeave(original) ? "add" : "sub", "sp", "#4");
  return { ...routine, body: [like(model, "push", "{lr}"), step, ...body] };
}

/** `cause` is the instruction that needs the list. */
export function listFrame(original: Routine, cause: ThumbInstruction): Routine {
  const routine = withSavedReturn(original);
  const [depths, live, newLabel] = [stackDepths(routine), liveness(routine), labeller(routine, "list")];
  const instructions = instructionsOf(routine);
  const [top, otherTop] = new Set(instructions.filter(savesReturn).map((push) => depths.get(push) ?? Number.NaN));
  const heightOfEntry = (at: ThumbInstruction): number => {
    const depth = depths.get(at);
    return depth === undefined ? UNKNOWN_HEIGHT : depth - (top as number) - ENTRY_DEPTH;
  };
  const coversEntry = (each: ThumbInstruction): boolean => isCall(each) && heightOfEntry(each) < UNKNOWN_HEIGHT;
  if (Number.isNaN(top) || otherTop !== undefined || instructions.some(coversEntry)) {
    throw refuse(cause.origin, "its function has no frame that the pass can follow. Move it into a smaller function.");
  }
  const owner = newLabel();
  const service = (model: ThumbInstruction, name: string, lowered = 0): ThumbInstruction => ({
    ...callService(model, name),
    note: { owner, height: 4 * listed(model).length - ENTRY_DEPTH + lowered },
  });
  const { body } = rewrite(routine, (each): Statement[] | undefined => {
    if (restoresReturn(each)) return [service(each, Symbols.unlistFrame), each];
    if (isSetjmp(each)) return [{ ...each, note: { site: newLabel(), owner, height: heightOfEntry(each) } }];
    if (!savesReturn(each)) return undefined;
    if (!(live(each).after & bitsOf(LR))) return [each, service(each, Symbols.listFrame)];
    return [each, ...parkingLink(service(each, Symbols.listFrame, SPILL_BYTES), SPILL_BYTES)];
  });
  return { ...routine, body: [label(owner), ...body] };
}

/** The lines after a call that has a note. `end` is a new label. */
export function noteLines({ note }: ThumbInstruction, end: string): string[] {
  if (!note) return [];
  const { site, owner, height } = note;
  const words = [site ? `${site} + 1` : 0, owner, height];
  return [...(site ? [`${site}:`] : []), `\tb.n ${end}`, "\t.p2align 2", `\t.word ${words.join(", ")}`, `${end}:`];
}
