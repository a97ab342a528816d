// Five letters that an image prints before its last line, so that nothing else can be taken for that line.
import { hex } from "../hex.js";
import type { Elf } from "./elf.js";

/** The low byte of each one's value is a letter. The port prints them as immediates, which need no data loaded. */
const TAG_SYMBOLS = [0, 1, 2, 3, 4].map((index) => `__image_tag${index}`);
const LETTER_A = 65;

/**
 * Lines for the link script. `digest` is hexadecimal. Other architectures need an address within reach of the code. It
 * is a plain number, since GNU ld gives a symbol that is made from a Thumb function's its low bit.
 */
export function tagDefinitions(digest: string, arch: string, codeBase: number): string {
  const base = arch === "riscv" || arch === "arm" ? "0x7ffff000" : hex(codeBase - (codeBase % 256));
  const letterAt = (index: number): number => LETTER_A + (Buffer.from(digest, "hex").readUInt16BE(2 * index) % 26);
  return TAG_SYMBOLS.map((name, index) => `\n${name} = ${base} + ${letterAt(index)};`).join("");
}

/** Undefined for an image that prints none: an older one, a generated one, or somebody else's. */
export function tagOf(elf: Elf | undefined): string | undefined {
  const letters = TAG_SYMBOLS.flatMap((name) => elf?.symbol(name) ?? []).map(({ address }) => address % 256);
  return letters.length === TAG_SYMBOLS.length ? String.fromCharCode(...letters) : undefined;
}
