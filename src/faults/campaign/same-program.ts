// A campaign holds its own image. A later Firstlight builds another from the same sources, since its runtime, start-up
// code or link order has changed, and the command that started the campaign must still resume it.

import { createHash } from "node:crypto";
import { basename, isAbsolute, join } from "node:path";
import type { Builder } from "../../build/builder.js";
import { digest } from "../../build/cache.js";
import { filesIn } from "../../files/folders.js";
import { readBytes } from "../../files/read.js";
import { shippedPath } from "../../files/shipped.js";
import { sourceLines } from "../../image/dwarf-lines.js";
import { type Elf, type ElfSymbol, MAX_ELF_BYTES } from "../../image/elf.js";
import { Symbols } from "../../image/symbols.js";
import type { Program } from "../../program/program.js";
import { bytesOf, outlinesIn } from "./code-outline.js";
import type { CampaignPlan } from "./plan.js";

export interface BuiltProgram {
  readonly program: Program;
  readonly builder: Builder;
}

/** The program's files, and those that the user's target brings. */
function sourceFiles({ program: { folder, sources }, builder: { target } }: BuiltProgram): string[] {
  const headers = filesIn(folder).filter((name) => name.endsWith(".h"));
  const port = "port" in target ? Object.values(target.port).filter((path) => typeof path === "string") : [];
  return [...sources, ...headers.map((name) => join(folder, name)), ...port];
}

const contentsOf = (path: string): Buffer => readBytes(path, MAX_ELF_BYTES);

/** Of what the user gave the build, without anything that Firstlight adds to it. */
export function sourceDigest(built: BuiltProgram): string {
  const { program, builder } = built;
  const inputs = [program.stdin ?? "", ...(program.libraries ?? [])].filter((path) => isAbsolute(path));
  const files = [...sourceFiles(built), ...Object.values(program.embed), ...inputs].map((path) =>
    digest(contentsOf(path)),
  );
  return digest(
    JSON.stringify([
      files,
      program.defines,
      builder.usersFlags,
      builder.mode,
      ...(program.varies ?? []),
      ...(program.cflags ?? []),
    ]),
  );
}

/** Clang puts the MD5 of each source in the line table. An image from GCC has none, and so all its answers are false. */
function knownSources(elf: Elf, built: BuiltProgram): boolean[] {
  const table = Buffer.from(elf.section(".debug_line")?.bytes ?? []);
  // A release may reword a shipped program, which users do not edit.
  const usersFiles = sourceFiles(built).filter((path) => !path.startsWith(shippedPath("guest")));
  return usersFiles.map((path) => table.includes(createHash("md5").update(contentsOf(path)).digest()));
}

function ownFunctions(elf: Elf, built: BuiltProgram): ElfSymbol[] {
  const [lineAt, files] = [sourceLines(elf), new Set(sourceFiles(built).map((path) => basename(path)))];
  const isOwn = ({ name, address }: ElfSymbol): boolean =>
    name === "main" || files.has(basename(lineAt(address)?.path ?? ""));
  return elf.symbols.filter((symbol) => symbol.kind === "function" && isOwn(symbol));
}

/** All that an image shows of the program itself, whatever it was linked with and wherever it was placed. */
function traitsOf(elf: Elf, built: BuiltProgram): string {
  const { target } = built.builder;
  const outline = outlinesIn(elf, target.arch === "riscv" ? target.isa : undefined);
  const at = (name: string): number | undefined => elf.symbol(name)?.address;
  const embedded = Object.keys(built.program.embed).map((name) => elf.symbol(`embedded_${name}`));
  return JSON.stringify({
    sources: knownSources(elf, built),
    code: ownFunctions(elf, built)
      .map((symbol) => `${symbol.name}: ${outline(symbol)}`)
      .sort(),
    embedded: embedded.map((symbol) => symbol && digest(bytesOf(elf, symbol))),
    mode: [at(Symbols.exitStatus) !== undefined, at(Symbols.outputBuffer) !== at(Symbols.outputBufferEnd)],
  });
}

/** Whether a campaign's image is a build of the same program, made in the same way, as `rebuilt`. */
export function isSameProgram(plan: CampaignPlan, held: Elf, rebuilt: Elf, built: BuiltProgram): boolean {
  const [{ program, builder }, { about }] = [built, plan];
  if (about.program !== program.name || about.target !== builder.target.name || about.config !== builder.config.name)
    return false;
  if (plan.sourceDigest !== undefined && plan.sourceDigest !== sourceDigest(built)) return false;
  return traitsOf(held, built) === traitsOf(rebuilt, built);
}
