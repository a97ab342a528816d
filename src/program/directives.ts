// GCC's tests name the flags that they need in a comment, such as `{ dg-options "-fwrapv" }`.
import { readBytes } from "../files/read.js";
import { toUtf8 } from "../files/text.js";
import { MAX_SOURCE_BYTES } from "./mains.js";

/** One that is followed by a choice of targets does not match, and is ignored. */
const OPTIONS = /\{\s*dg-(?:additional-)?options\s+"([^"\n]*)"\s*\}/g;

/** Those that change what the C means. How it is optimised is for the config to say. */
const MEANINGFUL =
  /^-(std=(c|gnu)\w+|fwrapv|fgnu89-inline|f(no-)?common|fno-strict-(aliasing|overflow)|f(un)?signed-char)$/;

export function flagsAskedBy(source: string): string[] {
  const text = toUtf8(readBytes(source, MAX_SOURCE_BYTES)).toString("latin1");
  return [...text.matchAll(OPTIONS)]
    .flatMap(([, flags = ""]) => flags.split(/\s+/))
    .filter((flag) => MEANINGFUL.test(flag));
}
