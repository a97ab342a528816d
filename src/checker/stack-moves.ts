// A move of sp within the stack changes which word of the shadow stack a return goes through.
import { Symbols } from "../image/symbols.js";
import { fallsThrough, type Listing, type Step } from "./listing.js";

/** The check of the range comes first, with the saving of the flags and of two registers around it. */
const FARTHEST_CHECK = 20;

/**
 * Whether trusted code then checks that sp is below the function's entry in the list of frames, and that it is exactly
 * right before the return address is loaded. The first of these calls overwrites lr, so no return can do without that.
 * A function that never returns may take the frames above it off the list instead.
 */
export function isHeldToFrame(listing: Listing, move: Step, isShadow: (step: Step) => boolean): boolean {
  const [check, drop, unlist] = [Symbols.checkStack, Symbols.dropFrames, Symbols.unlistFrame].map(
    (name) => listing.elf.symbol(name)?.address,
  );
  const calls = (step: Step, routine: number | undefined): boolean =>
    step.kind === "call" && !step.inBlock && listing.targetsOf(step)[0] === routine;
  let first = listing.after(move);
  for (let count = 0; first && first.kind !== "call"; first = listing.after(first)) {
    if (++count > FARTHEST_CHECK || !fallsThrough(first)) return false;
  }
  if (!first || !(calls(first, check) || calls(first, drop))) return false;
  const mayReturn = calls(first, check);

  const due = new Set([move]);
  // A set's iteration takes in what is added on the way.
  for (const step of due) {
    if (mayReturn && calls(step, unlist)) continue;
    const targets = step.kind === "call" ? [] : listing.targetsOf(step);
    if (step.kind === "load" && isShadow(step)) return false;
    for (const address of [...targets, ...(fallsThrough(step) ? [step.address + step.size] : [])]) {
      // What follows a call that never returns may be the next function.
      const next = listing.entries.has(address) ? undefined : listing.steps.get(address);
      if (next) due.add(next);
    }
  }
  return true;
}
