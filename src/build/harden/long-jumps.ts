// setjmp and longjmp. A function that calls setjmp is listed in the shadow stack for as long as it runs, and each call
// is followed by a note in ROM. guest/ports/arm/long-jump.S holds a jmp_buf to both.
import { branchTarget, effectsOf } from "./effects.js";
import { flowForwards } from "./flow.js";
import { floatWords } from "./forms.js";
import type { Line } from "./lines.js";
import { liveness } from "./liveness.js";
import { instructionsOf, labeller, type Routine, straightRuns } from "./routine.js";
import { listed, restoresReturn, savesReturn, stackStep } from "./shadow.js";
import { bitsOf, LR, label, like, refuse, SP, type Statement, type ThumbInstruction } from "./syntax.js";

const SETJMP = "__checked_setjmp";
const STANDARD_NAMES = /(?<![\w.$])(?:_|sig)?(setjmp|longjmp)(?![\w.$])/g;
const UNKNOWN_HEIGHT = -1;
/** A function's entry in the list is the shadow of the word below its return address. */
const ENTRY_DEPTH = 8;

/** Sends every use of the C library's routines to the checked ones. */
export function withCheckedJumps(lines: readonly Line[]): Line[] {
  const defined = new Set(lines.map((line) => line.label));
  return lines.map((line) => {
    if (line.label !== undefined || !line.rest.includes("jmp") || line.rest.includes('"')) return line;
    const rest = line.rest.replace(STANDARD_NAMES, (name, stem) => (defined.has(name) ? name : `__checked_${stem}`));
    return { ...line, rest };
  });
}

const isSetjmp = ({ op, operands }: ThumbInstruction): boolean => op === "bl" && operands[0] === SETJMP;
export const callsSetjmp = (routine: Routine): boolean => instructionsOf(routine).some(isSetjmp);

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

/** Clang saves nothing in a function that never returns, so it may have no frame to hold an entry. */
function withFrame(routine: Routine, model: ThumbInstruction): Routine {
  const usesStack = (each: ThumbInstruction): boolean => (effectsOf(each).reads & bitsOf(SP)) !== 0;
  if (instructionsOf(routine).some(usesStack)) return routine;
  return { ...routine, body: [like(model, "sub", "sp", `#${ENTRY_DEPTH}`), ...routine.body] };
}

export function listForLongJumps(original: Routine): Routine {
  const first = instructionsOf(original).find(isSetjmp) as ThumbInstruction;
  const routine = withFrame(original, first);
  const [depths, live, newLabel] = [stackDepths(routine), liveness(routine), labeller(routine, "setjmp")];
  const [push, second] = instructionsOf(routine).filter(savesReturn);
  const top = push ? depths.get(push) : 0;
  // The function is listed once, before anything can branch away.
  const run = straightRuns(routine).find((each) => (push ? each.includes(push) : each.length > 0)) ?? [];
  const following = run.slice(push ? run.indexOf(push) + 1 : 0);
  const fork = following.findIndex((each) => isSetjmp(each) || branchTarget(each) !== undefined);
  const start = following
    .slice(0, fork < 0 ? undefined : fork + 1)
    .find((each) => (depths.get(each) ?? 0) >= (push ? 1 : ENTRY_DEPTH) && !(live(each).before & bitsOf(LR)));
  if (second || !start || top === undefined) {
    throw refuse(first.origin, "its caller has no frame that the pass can follow. Call setjmp in a smaller function.");
  }
  const owner = newLabel();
  const heightOfEntry = (at: ThumbInstruction): number => {
    const depth = depths.get(at);
    return depth === undefined ? UNKNOWN_HEIGHT : depth - top - ENTRY_DEPTH;
  };
  const service = (model: ThumbInstruction, name: string): ThumbInstruction => ({
    ...like(model, "bl", name),
    condition: undefined,
    keepsRegisters: true,
  });
  const body = routine.body.flatMap((each): Statement[] => {
    if (each.kind !== "instruction") return [each];
    const note = (at: ThumbInstruction, site?: string) => ({ site, owner, height: heightOfEntry(at) });
    const before = [
      ...(each === start ? [label(owner), { ...service(each, "__list_frame"), note: note(each) }] : []),
      ...(restoresReturn(each) ? [service(each, "__unlist_frame")] : []),
    ];
    return [...before, isSetjmp(each) ? { ...each, note: note(each, newLabel()) } : each];
  });
  return { ...routine, body };
}

/** The lines after a call that has a note. `end` is a new label. */
export function noteLines({ note }: ThumbInstruction, end: string): string[] {
  if (!note) return [];
  const { site, owner, height } = note;
  const words = [site ? `${site} + 1` : 0, owner, height];
  return [...(site ? [`${site}:`] : []), `\tb.n ${end}`, "\t.p2align 2", `\t.word ${words.join(", ")}`, `${end}:`];
}
