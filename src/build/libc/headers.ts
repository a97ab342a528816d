// The standard headers are musl's, read where the bundled compiler keeps them. A folder of one-line headers leads to
// them, so that they come before another C library's while stdint.h and its kin stay the compiler's.
import { join, relative, sep } from "node:path";
import { filesIn, filesUnder, isFile } from "../../files/folders.js";
import { shippedPath } from "../../files/shipped.js";
import { bundle } from "../bundled.js";
import type { Macros } from "../compiler.js";
import type { BuildTools } from "../tools.js";

export const muslPath = (...names: string[]): string => join(bundle().lib, "libc", "musl", ...names);

const COMPILERS_OWN = /^(float|iso646|limits|std(align|arg|bool|c-predef|def|int|noreturn))\.h$/;
const OWN_HEADERS = shippedPath("guest", "libc", "include");

/** Bare-metal compilers choose other types than Linux's for some of these. */
const COMPILERS_TYPES = [
  ...["size", "ptrdiff", "wchar", "intptr", "uintptr", "intmax", "uintmax"],
  ...[8, 16, 32, 64].flatMap((bits) => [`int${bits}`, `uint${bits}`]),
];

const include = (path: string): string => `#include "${path.replaceAll(sep, "/")}"\n`;

function typesHeader(muslsOwn: string): string {
  const definitions = COMPILERS_TYPES.map((name) => {
    const type = `__${name.toUpperCase()}_TYPE__`;
    const isDue = `defined(__NEED_${name}_t) && !defined(__DEFINED_${name}_t) && defined(${type})`;
    return `#if ${isDue}\ntypedef ${type} ${name}_t;\n#define __DEFINED_${name}_t\n#endif\n`;
  });
  const order = "#ifdef __BYTE_ORDER__\n#undef __BYTE_ORDER\n#define __BYTE_ORDER __BYTE_ORDER__\n#endif\n";
  return `${definitions.join("")}#undef __BYTE_ORDER\n${include(muslsOwn)}${order}`;
}

/** musl's formats are for its own choice of the fast types, and would write too much or too little of the compiler's. */
function fastFormats(): string {
  const formatsOf = (bits: number, length: string): string =>
    [..."dioux"]
      .map((kind) => `#undef SCN${kind}FAST${bits}\n#define SCN${kind}FAST${bits} "${length}${kind}"\n`)
      .join("");
  const cases = [8, 16].map(
    (bits) =>
      `#if INT_FAST${bits}_MAX == 0x7f\n${formatsOf(bits, "hh")}#elif INT_FAST${bits}_MAX == 0x7fff\n${formatsOf(bits, "h")}#elif INT_FAST${bits}_MAX == 0x7fffffff\n${formatsOf(bits, "")}#endif\n`,
  );
  return cases.join("");
}

/** Soft float raises no exceptions, so errno is the one report that every target has. */
const ERROR_HANDLING = "#undef math_errhandling\n#define math_errhandling MATH_ERRNO\n";

/** RISC-V's `bits` headers suit any machine with the same size of pointer, apart from the floating-point unit's. */
function forwardingHeaders(arch: string, pointerBits: number): Record<string, string> {
  const bitsOf = (name: string): string => join(bundle().lib, "libc", "include", name, "bits");
  const [generic, riscv] = [bitsOf("generic-musl"), bitsOf(`riscv${pointerBits}-linux-musl`)];
  const floatUnit = { riscv, arm: bitsOf("arm-linux-musl") }[arch] ?? muslPath("arch", "generic", "bits");
  const paths = new Map([
    ...filesUnder(muslPath("include")).map((path) => [relative(muslPath("include"), path), path] as const),
    ...[generic, riscv].flatMap((bits) => filesIn(bits).map((name) => [join("bits", name), join(bits, name)] as const)),
    [join("bits", "fenv.h"), join(floatUnit, "fenv.h")],
  ]);
  const shown = [...paths].filter(([name]) => !COMPILERS_OWN.test(name) && !isFile(join(OWN_HEADERS, name)));
  return {
    ...Object.fromEntries(shown.map(([name, path]) => [name, include(path)])),
    [join("bits", "alltypes.h")]: typesHeader(join(riscv, "alltypes.h")),
    "inttypes.h": include(muslPath("include", "inttypes.h")) + fastFormats(),
    "math.h": include(muslPath("include", "math.h")) + ERROR_HANDLING,
    [join("for-musl", "limits.h")]: include(muslPath("include", "limits.h")),
  };
}

export interface StandardHeaders {
  readonly forPrograms: readonly string[];
  /** With musl's private headers, for its own sources and those that use its streams. */
  readonly forMusl: readonly string[];
}

export async function standardHeaders(tools: BuildTools, arch: string, macros: Macros): Promise<StandardHeaders> {
  const folder = await tools.cache.store(forwardingHeaders(arch, macros.__SIZEOF_POINTER__ === "8" ? 64 : 32));
  const searching = (...folders: string[]): string[] => folders.flatMap((path) => ["-isystem", path]);
  const privately = [muslPath("src", "include"), muslPath("src", "internal"), muslPath("arch", "generic")];
  return {
    forPrograms: searching(OWN_HEADERS, folder),
    forMusl: [
      ...searching(shippedPath("guest", "libc", "musl"), join(folder, "for-musl"), ...privately.slice(0, 2)),
      ...searching(OWN_HEADERS, folder, ...privately.slice(2)),
      "-D_XOPEN_SOURCE=700",
    ],
  };
}
