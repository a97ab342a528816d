// Whether a log really states its compiler, its flags and its memory.

/** What a port's template holds until someone fills it in, and what sends the reader elsewhere. */
const PLACEHOLDERS = [
  /\b(please|put|here|e\.?g|etc|example|your|insert|fill|replace|change ?me|placeholder|dummy|tbd|todo|fixme|x{3,})\b/i,
  /\b(unknown(?! revision)|undefined|undisclosed|unset|unspec(ified)?|n[/.]?a|somewhere)\b/i,
  /\bnot (defined|set|specified|stated|given|provided|known|available|applicable)\b|\b(null|none)\W*$|\bdefault$/i,
  /\b(see|makefile|defined by)\b/i,
  /<[^>]*>|\{[^}]*\}|@\w+@|\$\(|%s|\?{2,}|\.{3}|…/,
  /\b(FLAGS_STR|COMPILER_(FLAGS|VERSION)|MEM(ORY)?_LOCATION\w*)\b|__VERSION__|^memory location$/i,
];

/** Flags, their arguments, triples, paths and addresses may hold any word, as `riscv32-unknown-elf` does. */
const TECHNICAL_WORD = /(?<!\S)(--(cpu|fpu) \S+|-\S+|\S*(\w-\w|\w\w[/.]\w|:\/\/)\S*)/g;

export function statedText(text: string | undefined): string | undefined {
  if (!text || !/\p{L}|\d\W?\d/u.test(text)) return undefined;
  const words = text.replace(TECHNICAL_WORD, "").trim();
  return PLACEHOLDERS.some((pattern) => pattern.test(words)) ? undefined : text.replace(/ +/g, " ");
}

/** The number in `riscv64` or `Cortex M4` is not one. */
const VERSION = /[1-9]0*\.\d|\d\.0*[1-9]|(?<![\w.-])(v|[a-z]*(cc|clang|llvm)-?)?[1-9]\d*(?![\w-])/i;
/** A command-line option, or a setting as Keil and IAR name them. */
const OPTION = /(?<![a-z\d])(--?[a-z](?!\?)|\/O|O[0-3sgz]\b)|\w\((?!s\))\w|\b(speed|size|balanced)\b/i;

const statedWith = (pattern: RegExp) => (text: string | undefined) =>
  pattern.test(statedText(text) ?? "") ? statedText(text) : undefined;

export const statedCompiler = statedWith(VERSION);
export const statedFlags = statedWith(OPTION);
