import { basename } from "node:path";
import { UsageError } from "../errors.js";
import { readBytes } from "../files/read.js";

/** The keywords of C23, with `asm`; and the names that the files written here, or any program, already use. */
const TAKEN = `alignas alignof asm auto bool break case char const constexpr continue default do double else enum extern
  false float for goto if inline int long nullptr register restrict return short signed sizeof static static_assert struct
  switch thread_local true typedef typeof typeof_unqual union unsigned void volatile while _Alignas _Alignof _Atomic _BitInt
  _Bool _Complex _Decimal32 _Decimal64 _Decimal128 _Generic _Imaginary _Noreturn _Pragma _Static_assert _Thread_local
  __asm __attribute __complex __const __inline __int128 __restrict __riscv __signed __thread __typeof __volatile
  main MFILE NULL`.split(/\s+/);
/** Such as __LINE__, __asm__, __builtin_trap and _Float16. */
const COMPILERS_OWN = /^(__\w+__|__builtin_\w+|_Float\d+x?)$/;

export const C_IDENTIFIER = /^[A-Za-z_]\w*$/;
export const isFreeName = (name: string): boolean => !TAKEN.includes(name) && !COMPILERS_OWN.test(name);

const MAX_EMBEDDED_BYTES = 16 << 20;
const BYTES_PER_LINE = 16;

/** A zero follows the bytes: text can be used as a string, and an empty file is still valid C. */
function arrayDefinition(name: string, bytes: Uint8Array): string {
  const lines: string[] = [];
  for (let at = 0; at < bytes.length; at += BYTES_PER_LINE) {
    lines.push(`  ${bytes.subarray(at, at + BYTES_PER_LINE).join(", ")},\n`);
  }
  return `static const unsigned char ${name}[] = {\n${lines.join("")}  0};\n`;
}

/** Octal escapes keep any file name a mere string. */
function stringLiteral(text: string): string {
  const latin1 = Buffer.from(text).toString("latin1");
  return `"${latin1.replace(/[^\w .-]/g, (byte) => `\\${byte.charCodeAt(0).toString(8).padStart(3, "0")}`)}"`;
}

/** A header for any build system: the file's bytes as `name`, and their number as `name_sz`. */
export function embeddedHeader(path: string, name: string): string {
  if (!C_IDENTIFIER.test(name)) throw new UsageError(`"${name}" is not a C identifier. Choose a name like input_data.`);
  if (!isFreeName(name)) throw new UsageError(`"${name}" already has a meaning in C. Choose a name like input_data.`);
  const bytes = readBytes(path, MAX_EMBEDDED_BYTES);
  const guarded = `#define ${name}_sz ${bytes.length}\n${arrayDefinition(name, bytes)}`;
  return `/* Written by firstlight embed. */\n#ifndef ${name}_sz\n${guarded}#endif\n`;
}

/** embedded.h and embedded.c, which give a program each file of its `[embed]` table as an MFILE. */
export function embeddedSources(files: Readonly<Record<string, string>>): Record<string, string> {
  const declarations = Object.keys(files).map((name) => `extern MFILE ${name};\n`);
  const definitions = Object.entries(files).map(([name, path]) => {
    const bytes = readBytes(path, MAX_EMBEDDED_BYTES);
    const file = `MFILE ${name} = {${stringLiteral(basename(path))}, ${bytes.length}, embedded_${name}, 0};\n`;
    return arrayDefinition(`embedded_${name}`, bytes) + file;
  });
  return {
    "embedded.h": `#include "libmin.h"\n${declarations.join("")}`,
    "embedded.c": `#include "embedded.h"\n${definitions.join("")}`,
  };
}
