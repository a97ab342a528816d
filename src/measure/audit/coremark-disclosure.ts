// Whether a log really states its compiler, its flags and its memory.

/** What a port's template holds until someone fills it in, and what sends the reader elsewhere. */
const PLACEHOLDER =
  /\b(please|put|here|e\.g|unknown|undefined|unspecified|not (defined|set|specified|given|known|available)|n\/a|tbd|todo|fixme|x{3,}|null|none|see|makefile|defined by|your|insert|fill|placeholder|default$)\b|<[^>]*>|\$[({]|%s|\?{2,}|\b(FLAGS_STR|COMPILER_(FLAGS|VERSION)|MEM_LOCATION\w*)\b|__VERSION__/i;

/** Flags, triples and addresses may hold any word, as `riscv32-unknown-elf` does. */
const TECHNICAL_WORD = /(?<!\S)(-\S+|\S*\w-\w\S*|\S*:\/\/\S*)/g;

export function statedText(text: string | undefined): string | undefined {
  if (!text || !/[\p{L}\d]/u.test(text) || PLACEHOLDER.test(text.replace(TECHNICAL_WORD, "").trim())) return undefined;
  return text.replace(/ +/g, " ");
}

const VERSION = /\d\.\d|(?<![\w-])[a-z]*\d+(?![\w-])/i;
/** A command-line option, or a setting as Keil and IAR name them. */
const OPTION = /(?<![a-z\d])(--?[a-z]|\/O|O[0-3sgz]\b)|\w\(\w|\b(speed|size|balanced)\b/i;

const statedWith = (pattern: RegExp) => (text: string | undefined) =>
  pattern.test(statedText(text) ?? "") ? statedText(text) : undefined;

export const statedCompiler = statedWith(VERSION);
export const statedFlags = statedWith(OPTION);
