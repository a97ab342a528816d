// Which libmin an image gets: its version, and the fast or the small form of its memory and maths routines.
import type { Program } from "../program/program.js";
import { suiteOf } from "../program/suites.js";
import type { Target } from "../target/load.js";

/** Raise it with any change to guest/runtime that moves a benchmark's score. */
export const LIBMIN_VERSION = 2;
/** What a record that names no version was made with. */
export const FIRST_LIBMIN_VERSION = 1;

export const LIBMIN_FORMS = ["fast", "small"] as const;
export type LibminForm = (typeof LIBMIN_FORMS)[number];

/** The fast forms add about 3 KB, which a program that fills so small a memory cannot spare. */
const SMALL_CODE_BYTES = 64 << 10;

function hasRoomForSpeed(target: Target): boolean {
  if (!("memory" in target)) return true;
  if (target.arch === "avr" || (target.arch === "riscv" && target.isa.only)) return false;
  return (target.memory.rom ?? target.memory.ram).size > SMALL_CODE_BYTES;
}

/** `flags` are all the compiler's. The user's -DLIBMIN_SMALL decides, if there is one. */
export function libminFormOf(target: Target, flags: readonly string[]): LibminForm {
  const asked = flags.findLast((flag) => /^-DLIBMIN_SMALL(=|$)/.test(flag));
  if (asked) return asked.endsWith("=0") ? "fast" : "small";
  const level = flags.findLast((flag) => flag.startsWith("-O")) ?? "-O0";
  return !["-O0", "-Os", "-Oz"].includes(level) && hasRoomForSpeed(target) ? "fast" : "small";
}

/** Each program of an ordered suite may rely only on what those before it tested, so it gets the simplest code. */
export function needsSmallLibmin(program: Program): boolean {
  return suiteOf(program).isOrdered === true;
}
