// Stores to system registers. A chip answers an unprivileged one with a bus fault, but some emulated boards drop it in
// silence. So a store that may be one is checked as it runs, and moved to an address that the MPU refuses.
import { isSystemRegister, SYSTEM_ALIAS_SHIFT, SYSTEM_SPACE } from "../../checker/marks.js";
import { hex } from "../../hex.js";
import { likelyConstants } from "./constants.js";
import { ARGUMENTS, branchTarget, effectsOf, FLAGS, indirectTarget, isCall, isReturn, valueCount } from "./effects.js";
import { flowForwards, follower } from "./flow.js";
import { liveness } from "./liveness.js";
import { shapeOf } from "./mnemonics.js";
import type { Unit } from "./parse.js";
import { instructionsOf, type Routine, rewrite, withScratch } from "./routine.js";
import {
  addressOf,
  bitsOf,
  immediateOf,
  like,
  nameOf,
  registerOf,
  SP,
  splitOperands,
  type ThumbInstruction,
} from "./syntax.js";

const VTOR = 0xe000_ed08;
/** The first page of the system space holds the trace ports, which unprivileged code may write. */
const TRACE_PAGE_BYTES = 0x1000;

/** The registers that may hold a value made from a system address, before each instruction. */
function systemPointers(routine: Routine): Map<ThumbInstruction, number> {
  const constants = likelyConstants(routine);
  const isSource = (instruction: ThumbInstruction): boolean => {
    const added = /^(add|sub|orr)$/.test(instruction.op) ? immediateOf(instruction.operands.at(-1)) : undefined;
    const value = (constants.get(instruction)?.result ?? added ?? 0) >>> 0;
    return value === SYSTEM_SPACE.base || isSystemRegister(value);
  };
  if (![...constants.keys()].some(isSource)) return new Map();
  const after = (instruction: ThumbInstruction, held: number): number => {
    const { reads, writes } = effectsOf(instruction);
    if (shapeOf(instruction) === "store") return held;
    const isMade = isSource(instruction) || (/^(addw?|subw?|mov|orr)$/.test(instruction.op) && reads & held);
    return isMade ? held | (writes & ~FLAGS) : held & ~writes;
  };
  return flowForwards(routine, 0, after, (known, arriving) => known | arriving);
}

/** A system address that the function makes only to pass on, return or store. */
function addressHandedOn(routine: Routine, privileged: ReadonlySet<string>): number | undefined {
  const [constants, next] = [[...likelyConstants(routine)], follower(routine)];
  for (const [maker, { result = 0 }] of constants.filter(([, { result = 0 }]) => isSystemRegister(result))) {
    const register = bitsOf(registerOf(maker.operands[0]) as number);
    for (let user = next(maker); user; user = next(user)) {
      const { reads, writes } = effectsOf(user);
      const jumpsOut = branchTarget(user) ? !next(branchTarget(user)) : indirectTarget(user) !== undefined;
      if (privileged.has(user.operands[0] ?? "")) break;
      if ((isCall(user) || isReturn(user) || jumpsOut) && register & ARGUMENTS) return result;
      const values = shapeOf(user) === "store" ? user.operands.slice(0, valueCount(user)) : [];
      if (values.some((value) => bitsOf(registerOf(value) ?? SP) === register)) return result;
      if ((reads | writes) & register) break;
    }
  }
  return undefined;
}

/** A system address that the file's unprivileged code or its data lets out of sight, so that any store may get it. */
export function looseSystemAddress({ items }: Unit): number | undefined {
  const privileged = new Set(
    items.flatMap((item) => (item.kind === "routine" && item.isPrivileged ? [item.name] : [])),
  );
  for (const item of items) {
    const words = item.kind === "directive" && /^\.(word|long|4byte)$/.test(item.name) ? splitOperands(item.rest) : [];
    const found =
      item.kind === "routine" && !item.isPrivileged
        ? addressHandedOn(item, privileged)
        : words.map((word) => (immediateOf(word) ?? 0) >>> 0).find(isSystemRegister);
    if (found !== undefined) return found;
  }
  return undefined;
}

/** The instructions from each backward branch's target to that branch. */
function inLoops(routine: Routine): Set<ThumbInstruction> {
  const [instructions, next] = [instructionsOf(routine), follower(routine)];
  return new Set(
    instructions.flatMap((each, place) => {
      const target = next(branchTarget(each));
      return target ? instructions.slice(instructions.indexOf(target), place) : [];
    }),
  );
}

/** Once all stores are unprivileged. In a file with a loose address it checks any store, but for those in loops. */
export function exposeSystemStores(routine: Routine, hasLooseAddress: boolean): Routine {
  const pointers = systemPointers(routine);
  if (!hasLooseAddress && pointers.size === 0) return routine;
  const [live, repeated] = [liveness(routine), inLoops(routine)];
  return rewrite(routine, (store) => {
    const base = /^str[bh]?t$/.test(store.op) ? (addressOf(store.operands.slice(1))?.base ?? SP) : SP;
    if (base === SP || !((hasLooseAddress && !repeated.has(store)) || (pointers.get(store) ?? 0) & bitsOf(base)))
      return undefined;
    const check = withScratch(store, { busy: live(store).before, needed: bitsOf(base) }, (scratch) => {
      const [address, test] = [nameOf(base), nameOf(scratch)];
      // Only zero has 32 leading zeros, so `test` ends as 1 or 0 with no use of the flags.
      return [
        like(store, "sub", test, address, `#${hex(SYSTEM_SPACE.base)}`),
        like(store, "sub", test, test, `#${TRACE_PAGE_BYTES}`),
        like(store, "lsr", test, test, `#${Math.log2(SYSTEM_SPACE.size)}`),
        like(store, "clz", test, test),
        like(store, "lsr", test, test, "#5"),
        like(store, "add", address, address, test, `lsl #${SYSTEM_ALIAS_SHIFT}`),
      ];
    });
    return [...check, store];
  });
}

/** The store by which a function points the core at another vector table. */
export function storeToVtor(routine: Routine): ThumbInstruction | undefined {
  for (const [store, { before }] of likelyConstants(routine)) {
    const address = store.op === "str" ? addressOf(store.operands.slice(1)) : undefined;
    if (address && (before[address.base] ?? 0) + address.offset === VTOR) return store;
  }
  return undefined;
}

/** It may hand the address to a privileged function that stores anywhere. */
export function makesVtorAddress(routine: Routine): boolean {
  return [...likelyConstants(routine).values()].some(({ result }) => result === VTOR);
}
