// What a run has to say about the compiler and its flags.
import type { Builder } from "../build/builder.js";
import { ONCE_IN_BASE } from "../isa/extensions.js";
import { hasExtension, type Isa, unmodelledIn } from "../isa/isa.js";
import { extensionNames, formatIsa, readToolsIsa } from "../isa/isa-string.js";
import type { Program } from "../program/program.js";
import { commandFor, requestFor } from "./command-line.js";
import type { ProgramResult } from "./record.js";
import type { SessionOptions } from "./session.js";

/** What code for one ISA may use, and a core of another lacks. */
export function beyondIsa(asked: Isa, has: Isa): string[] {
  if (asked.xlen !== has.xlen) return [`${asked.xlen}-bit registers`];
  const lacked = [
    ...extensionNames(asked).filter((name) => !hasExtension(has, name) && !ONCE_IN_BASE.includes(name)),
    ...unmodelledIn(asked).filter((name) => !has.others?.includes(name)),
  ];
  return [...(has.embedded && !asked.embedded ? ["registers x16 to x31"] : []), ...lacked];
}

function aboutMarch({ target, toolchains }: Builder): string | undefined {
  const flag = toolchains.programs.chosenFlags.findLast((each) => each.startsWith("-march="));
  const asked = readToolsIsa(flag?.slice("-march=".length));
  const lacked = asked && target.arch === "riscv" ? beyondIsa(asked, target.isa) : [];
  if (lacked.length === 0 || target.arch !== "riscv") return undefined;
  return `${flag} goes beyond ${target.name}'s ISA, ${formatIsa(target.isa)}, which lacks ${lacked.join(", ")}. Leave the flag out; or, if the core has them, add them to the target's isa.`;
}

function aboutBisect(
  builder: Builder,
  options: SessionOptions,
  programs: readonly Program[],
  results: readonly ProgramResult[],
) {
  const hasOwnWay = !builder.compiler.bundled || builder.config.origin !== undefined || options.cflags?.length;
  const isSuspect = ({ blame, knownFailure }: ProgramResult): boolean =>
    !knownFailure &&
    (blame?.on === "toolchain" || (blame?.on === "undecided" && builder.target.arch !== "riscv" && !blame.mayBeSlow));
  const program = programs.find(({ image }, index) => !image && isSuspect(results[index] as ProgramResult));
  if (!hasOwnWay || !program) return undefined;
  const command = commandFor("bisect", requestFor(program, builder.tools.cache.folder), options);
  return `To find the file, flag and function behind this: ${command}`;
}

/** `results` are in the order of `programs`. */
export function adviceFor(
  builder: Builder,
  options: SessionOptions,
  programs: readonly Program[],
  results: readonly ProgramResult[],
): string[] | undefined {
  // A wrong -march leaves nothing to search for.
  const advice = aboutMarch(builder) ?? aboutBisect(builder, options, programs, results);
  return advice === undefined ? undefined : [advice];
}
