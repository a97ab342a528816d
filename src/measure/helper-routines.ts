// Tells the compiler's helper routines, for soft float, long division and the like, from the rest of an image.
import type { Elf } from "../image/elf.js";

/** GCC's internals manual, "The GCC low-level runtime library": an operation, its machine modes, and its operands' count. */
const HELPER_NAME =
  /^(__(hidden___)?[a-z]+([qhsdt]i|[bhsdxt]f|[sdxt]c)\d?|__riscv_(save|restore)_\d+|compiler_rt\..*)$/;

export const hasHelpers = ({ symbols }: Elf): boolean =>
  symbols.some(({ kind, name }) => kind === "function" && HELPER_NAME.test(name));

/** The bundled library's inner functions are the only code that has no symbol. */
export function isInHelper(pc: number, elf: Elf): boolean {
  const name = elf.functionAt(pc)?.name;
  return name === undefined || HELPER_NAME.test(name);
}
