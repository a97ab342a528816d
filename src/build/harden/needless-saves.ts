// Each saved register costs a store, so compiled code leaves out those whose values nobody wants back.
import { branchTarget, effectsOf } from "./effects.js";
import { flowForwards } from "./flow.js";
import { CALLEE_SAVED, forget, savedByCfi } from "./frame.js";
import { liveness } from "./liveness.js";
import type { Unit } from "./parse.js";
import { instructionsOf, type Routine, rewrite } from "./routine.js";
import { listed } from "./shadow.js";
import { bitsOf, LR } from "./syntax.js";

const PRESERVED = bitsOf(...CALLEE_SAVED);
/** GCC pushes it to keep the stack aligned. */
const PADDING = bitsOf(3);

/** By function, the registers that some caller uses after a call of it. Only a file's own functions have fewer than all. */
export function wantedByCallers(routines: readonly Routine[], { taken, exported, aliases }: Unit): Map<string, number> {
  const aliased = new Set(aliases.values());
  const isOpen = (name: string): boolean => taken.has(name) || exported.has(name) || aliased.has(name);
  const wanted = new Map(routines.map(({ name }) => [name, isOpen(name) ? PRESERVED : 0]));
  const calls = routines.flatMap((caller) => {
    const instructions = instructionsOf(caller);
    const written = instructions.reduce((all, each) => all | effectsOf(each).writes, 0);
    let live: ReturnType<typeof liveness> | undefined;
    return instructions.flatMap((call) => {
      const callee = (call.op === "bl" ? call.operands[0] : branchTarget(call)) ?? "";
      if (wanted.get(callee) !== 0) return [];
      live ??= liveness(caller);
      // What the caller never touches, and all in a tail call, matters only if its own callers want it.
      const [after, own] = call.op === "bl" ? [live(call).after & PRESERVED, written] : [PRESERVED, 0];
      return [{ caller: caller.name, callee, after, own }];
    });
  });
  for (let changed = true; changed; ) {
    changed = false;
    for (const { caller, callee, after, own } of calls) {
      const more = after & (own | (wanted.get(caller) as number)) & ~(wanted.get(callee) as number);
      wanted.set(callee, (wanted.get(callee) as number) | more);
      changed ||= more !== 0;
    }
  }
  return wanted;
}

/** The frame keeps its slots, and the `pop` loads whatever lies in them. */
export function dropNeedlessSaves(routine: Routine, wanted: number): Routine {
  const needless = (PRESERVED & ~wanted) | (PADDING & savedByCfi(routine));
  if (needless === 0) return routine;
  const written = flowForwards(
    routine,
    0,
    (each, before) => before | effectsOf(each).writes,
    (a, b) => a | b,
  );
  let dropped = 0;
  const trimmed = rewrite(routine, (push) => {
    const pushed = push.op === "push" ? bitsOf(...listed(push)) : 0;
    // In a push without lr, r3 is a variable argument.
    const spare = pushed & needless & ((pushed & bitsOf(LR) ? PADDING : 0) | (PRESERVED & ~(written.get(push) ?? -1)));
    dropped |= spare;
    return spare ? [{ ...push, unstored: (push.unstored ?? 0) | spare }] : undefined;
  });
  return forget(trimmed, dropped);
}
