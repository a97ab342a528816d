// Turns minimal programs into images, and into folders that `run` takes.
import { hex } from "../../hex.js";
import { writeElf } from "../../image/elf-writer.js";
import { expectationsNote } from "../../image/expectations.js";
import { harvardSymbols } from "../../image/harvard.js";
import { Symbols } from "../../image/symbols.js";
import { disassemble } from "../../isa/disassemble.js";
import type { Decoded } from "../../isa/instruction.js";
import { hasCompressed } from "../../isa/isa.js";
import { formatIsa } from "../../isa/isa-string.js";
import type { ProgramFiles } from "../generated.js";
import { partName } from "../parts.js";
import { type Assembler, type Line, lengthOf } from "./assembler.js";
import { wordAccess } from "./constants.js";
import type { MinimalCore } from "./core.js";
import type { Packed } from "./parts.js";
import type { FinishedProgram } from "./program.js";

/** A pipeline fetches beyond the last instruction, and must not find undefined bits there. */
const SPINS_AFTER_END = 4;
const EF_RISCV_RVC = 1;

export function codeBytesOf(lines: readonly Line[]): Buffer {
  return Buffer.concat(lines.map(({ bits }) => Buffer.from(Uint32Array.of(bits).buffer, 0, lengthOf(bits))));
}

function dataSections(asm: Assembler) {
  if (asm.literals.size === 0) return [];
  const [address, { bytes }] = [Math.min(...asm.literals.keys()), wordAccess(asm, "l")];
  const contents = Buffer.alloc(Math.max(...asm.literals.keys()) + bytes - address);
  for (const [at, value] of asm.literals)
    Buffer.from(BigInt64Array.of(value).buffer).copy(contents, at - address, 0, bytes);
  return [{ name: ".data", address, contents, writable: true }];
}

export function imageOf(
  { code, set, memory, console }: MinimalCore,
  { asm, channel, checks, spinAddress }: FinishedProgram,
): Buffer {
  const spins = Math.min(SPINS_AFTER_END, Math.floor((code.size - asm.codeBytes) / 4));
  const contents = codeBytesOf([...asm.lines, ...Array(spins).fill(asm.lines.at(-1))]);
  return writeElf({
    bits: set.isa.xlen,
    flags: hasCompressed(set.isa) ? EF_RISCV_RVC : 0,
    entry: code.base,
    harvard: memory.harvard,
    riscvArch: formatIsa(set.isa),
    sections: [{ name: ".text", address: code.base, contents, executable: true }, ...dataSections(asm)],
    symbols: [
      { name: Symbols.entry, address: code.base, size: contents.length, kind: "function" },
      ...[Symbols.successSpin, Symbols.failureSpin].map((name) => ({ name, address: spinAddress })),
      ...(memory.harvard ? harvardSymbols(memory.ram).map((each) => ({ ...each, kind: "object" as const })) : []),
    ],
    notes: [expectationsNote({ channel, checks, printsCode: console.kind !== "none" })],
  });
}

function listingOf({ set, code }: MinimalCore, { asm }: FinishedProgram, name: string): string {
  let pc = code.base;
  const lines = asm.lines.map(({ bits, note }) => {
    const line = `  ${disassemble(set.decode(bits) as Decoded).padEnd(28)} # ${hex(pc)}${note ? `: ${note}` : ""}`;
    pc += lengthOf(bits);
    return line;
  });
  return [`# A listing of ${name}.elf, which was encoded directly.`, `${Symbols.entry}:`, ...lines, ""].join("\n");
}

export interface About {
  /** Takes the number of blocks in a part. */
  describe(blocks: number): string;
  readonly pointsTo?: string;
}

function settingsOf(settings: Record<string, string | number | undefined>): string {
  const stated = Object.entries(settings).filter(([, value]) => value !== undefined);
  return stated.map(([key, value]) => `${key} = ${JSON.stringify(value)}\n`).join("");
}

export function skippedFiles(name: string, description: string, needs: string): Record<string, ProgramFiles> {
  const settings = settingsOf({ description, skipped: `needs ${needs}` });
  return { [name]: { "program.toml": settings, [`${name}.S`]: "", [`${name}.out`]: "" } };
}

/** The files of each part, by its name. */
export function filesOfParts(
  core: MinimalCore,
  whole: string,
  packed: Packed,
  about: About,
): Record<string, ProgramFiles> {
  const { parts, leftOut } = packed;
  if (parts.length === 0) return skippedFiles(whole, about.describe(0), leftOut[0] ?? "a case that applies");
  const note = `; ${leftOut.length} more would need ${[...new Set(leftOut)].join("; or ")}`;
  return Object.fromEntries(
    parts.map(({ program, blocks }, index) => {
      const name = parts.length === 1 ? whole : partName({ whole, number: index + 1, count: parts.length });
      const missing = index === parts.length - 1 && leftOut.length > 0 ? leftOut.length : undefined;
      const description = about.describe(blocks) + (missing ? note : "");
      const files = {
        "program.toml": settingsOf({
          description,
          points_to: about.pointsTo,
          image: `${name}.elf`,
          cases_left_out: missing,
        }),
        [`${name}.elf`]: imageOf(core, program),
        [`${name}.S`]: listingOf(core, program, name),
        [`${name}.out`]: "",
      };
      return [name, files];
    }),
  );
}
