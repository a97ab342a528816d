// Where a standard function depends on the machine's registers, and musl has it in assembly for this one.
import { basename } from "node:path";
import { isFile } from "../../files/folders.js";
import type { Macros } from "../compiler.js";
import { muslPath } from "./headers.js";

/** Its folders for the architectures whose registers fit in our jmp_buf, by the macro that marks each. */
const JUMP_FOLDERS = {
  __aarch64__: "aarch64",
  __i386__: "i386",
  __loongarch64: "loongarch64",
  __m68k__: "m68k",
  __x86_64__: "x86_64",
};

function jumpSource(name: string, macros: Macros): string | undefined {
  const folder = Object.entries(JUMP_FOLDERS).find(([macro]) => macro in macros)?.[1];
  const stem = folder && muslPath("src", "setjmp", folder, name.endsWith("longjmp") ? "longjmp" : "setjmp");
  return stem && [`${stem}.s`, `${stem}.S`].find(isFile);
}

function floatUnitSource(macros: Macros): string | undefined {
  if (macros.__ARM_PCS_VFP && macros.__thumb__) return muslPath("src", "fenv", "arm", "fenv-hf.S");
  const hasUnit = macros.__riscv_flen && !macros.__riscv_float_abi_soft;
  return hasUnit ? muslPath("src", "fenv", `riscv${macros.__riscv_xlen}`, "fenv.S") : undefined;
}

/** The source to compile for a name, in place of the one that the catalogue lists. */
export function sourceForMachine(listed: string, name: string, macros: Macros): string {
  if (basename(listed) === "fenv.c") return floatUnitSource(macros) ?? listed;
  if (basename(listed) === "setjmp.S") return jumpSource(name, macros) ?? listed;
  return listed;
}

/** musl's assembly for Arm is written for Arm state, where a condition needs no `it`. */
export const assemblerFlagsFor = (source: string): string[] =>
  basename(source) === "fenv-hf.S" ? ["-Wa,-mimplicit-it=always"] : [];
