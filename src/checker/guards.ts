// Recognises the sequences that make a store, a return or an indirect branch safe. Each must have no way into its middle.
import type { Listing, Step } from "./listing.js";
import { CHECKS, type Check, type Hardening, LABEL, LABEL_OFFSET } from "./marks.js";
import { expand, immediate12, LR, PC, SP } from "./thumb.js";

const CONDITION = { ne: 1, cs: 2, hi: 8 };

/** A function may make its frame before it saves lr. */
const DEEPEST_SLOT = 1024;

/** A word's load or store at a base plus a constant, with no write-back. */
function wordAccess({ first, second }: Step): { value: number; base: number; offset: number } | undefined {
  const [value, base] = [second >> 12, first & 15];
  if ((first & 0xffe0) === 0xf8c0) return { value, base, offset: second & 0xfff };
  return (first & 0xffe0) === 0xf840 && (second & 0xf00) === 0xc00
    ? { value, base, offset: -(second & 0xff) }
    : undefined;
}

/** How far above sp an access lies, if it is based on sp or on an `add` to sp straight before it. */
function heightAboveStack(listing: Listing, step: Step): number | undefined {
  const [access, sum] = [wordAccess(step), listing.before(step)];
  if (!access || access.base === SP) return access?.offset;
  const isSum = sum && !sum.inBlock && (sum.first & 0xfbff) === 0xf10d && (sum.second & 0x8f00) === access.base << 8;
  return isSum ? expand(immediate12(sum.first, sum.second)) + access.offset : undefined;
}

/** `pop {..., lr}` or `ldr lr, [sp], #4`: the last word that it reads is the one below the new sp. */
function popsLink(step: Step | undefined): boolean {
  if (!step || step.inBlock) return false;
  return step.first === 0xe8bd ? step.second >> 14 === 1 : step.first === 0xf85d && step.second === 0xeb04;
}

/**
 * A store of lr into its slot, or a load of lr or pc from there. A load must follow the pop of the word that the slot
 * mirrors: that faults after a stack overflow, when the slot would lie on the ordinary stack.
 */
export function isShadowAccess(listing: Listing, step: Step, { stackBytes }: Hardening): boolean {
  const [height, value] = [heightAboveStack(listing, step), step.second >> 12];
  if (height === undefined) return false;
  if (step.kind !== "load") return value === LR && height >= stackBytes - 4 && height <= stackBytes + DEEPEST_SLOT;
  const start = (step.first & 15) === SP ? step : listing.before(step);
  return (value === LR || value === PC) && height === stackBytes - 4 && popsLink(listing.before(start));
}

/** `push` or `vpush`, in any encoding. It writes below sp, which `hasStackCheck` keeps below the shadow stack. */
export function isPush({ size, first, second }: Step): boolean {
  if (size === 2) return first >> 9 === 0b1011_010;
  return first === 0xe92d || (first & 0xffbf) === 0xed2d || (first === 0xf84d && (second & 0xfff) === 0xd04);
}

function leavesOn(listing: Listing, step: Step | undefined, condition: number, check: Check): boolean {
  const target = step?.condition === condition ? listing.steps.get(listing.targetsOf(step)[0] ?? -1) : undefined;
  return target?.kind === "udf" && target.constant === CHECKS[check];
}

/** `ldr t, [target, #-5]; cmp t, #LABEL; bne fail`, where a parked `t` may be fetched back before the branch. */
export function hasLabelCheck(listing: Listing, jump: Step): boolean {
  const leave = listing.before(jump);
  const between = listing.before(leave);
  const compare =
    between?.popsStack && !(between.writes & (1 << (jump.register ?? 0))) ? listing.before(between) : between;
  const load = listing.before(compare);
  const access = load?.kind === "load" && !load.inBlock && !compare?.inBlock ? wordAccess(load) : undefined;
  if (!access || access.offset !== LABEL_OFFSET || access.base !== jump.register || access.value === access.base)
    return false;
  return (
    compare?.register === access.value && compare.constant === LABEL && leavesOn(listing, leave, CONDITION.ne, "label")
  );
}

/** Whether a `cmp` and an unsigned branch keep the index below the number of the table's entries. */
export function isBoundedTable(listing: Listing, jump: Step): boolean {
  if ((jump.first & 15) !== PC) return false;
  const entries = listing.tableOf(jump).length;
  let leaves: number[] = [];
  for (let step = listing.before(jump); step; step = listing.before(step)) {
    if (step.writes & (1 << (jump.register ?? 0)) || step.kind.endsWith("call")) return false;
    if (step.condition !== undefined) leaves.push(step.condition);
    if (!step.setsFlags) continue;
    const limit = step.register === jump.register && !step.inBlock ? (step.constant ?? Infinity) : Infinity;
    if (leaves.includes(CONDITION.hi) ? limit < entries : leaves.includes(CONDITION.cs) && limit <= entries)
      return true;
    leaves = [];
  }
  return false;
}

/** `movw t; movt t; sub t, sp, t; cmp t, #size; bhi fail`, after at most the saving of the flags and two registers. */
export function hasStackCheck(listing: Listing, write: Step, { stackBase, stackBytes }: Hardening): boolean {
  const constant16 = ({ first, second }: Step): number => ((first & 15) << 12) | immediate12(first, second);
  let low = listing.after(write);
  for (let skipped = 0; low && (low.first & 0xfbf0) !== 0xf240; low = listing.after(low)) {
    if (++skipped > 5 || !["other", "unprivileged-store"].includes(low.kind)) return false;
  }
  const high = low && listing.after(low);
  const difference = high && listing.after(high);
  const compare = difference && listing.after(difference);
  if (!low || !high || !difference || compare?.register === undefined || compare.constant !== stackBytes) return false;
  const t = compare.register;
  const isBase = (high.first & 0xfbf0) === 0xf2c0 && constant16(high) * 0x1_0000 + constant16(low) === stackBase;
  const isDifference = difference.first === 0xebad && difference.second === t * 0x101;
  const isKept = low.writes === 1 << t && high.writes === 1 << t;
  return isBase && isDifference && isKept && leavesOn(listing, listing.after(compare), CONDITION.hi, "stack");
}
