// One function's machine code, as text.
import type { Builder, Image } from "../build/builder.js";
import { readObject } from "../build/object-symbols.js";
import type { Toolchain } from "../build/toolchain.js";
import { BuildError, keepBuildError } from "../build/tools.js";
import { hex } from "../hex.js";
import { wordsOf } from "../image/code-words.js";
import type { Elf, ElfSymbol } from "../image/elf.js";
import { disassemble } from "../isa/disassemble.js";
import { decodeOnAnyCore } from "../isa/instruction-set.js";
import type { Isa } from "../isa/isa.js";
import { findExecutable } from "../process/which.js";
import type { Unit } from "./trials.js";

function listRiscv(elf: Elf, { address: start, size }: ElfSymbol, isa: Isa): string[] {
  const nameAt = (digits: string): string => {
    const symbol = elf.functionAt(Number(digits));
    return symbol?.address === Number(digits) ? `${digits} <${symbol.name}>` : digits;
  };
  return [...wordsOf(elf)]
    .filter(({ address }) => address >= start && address < start + size)
    .map(({ address, bits }) => {
      const decoded = decodeOnAnyCore(bits, isa);
      const text = decoded ? disassemble(decoded, BigInt(address)) : `.insn ${hex(bits)}`;
      return `${address.toString(16)}: ${/^(c\.)?j/.test(text) ? text.replace(/0x[0-9a-f]+$/, nameAt) : text}`;
    });
}

async function listByObjdump({ tools }: Builder, { compiler }: Toolchain, path: string, { address, size }: ElfSymbol) {
  const own = compiler.command[0]?.replace(/gcc(-[\d.]+)?$/, "objdump") ?? "";
  const range = [`--start-address=${hex(address)}`, `--stop-address=${hex(address + size)}`];
  for (const name of [own, "llvm-objdump", "objdump"].filter((each) => each.endsWith("objdump"))) {
    const objdump = findExecutable(name);
    const said =
      objdump && (await tools.run([objdump, "-d", "--no-show-raw-insn", ...range, path]).catch(keepBuildError));
    const lines = said && !(said instanceof BuildError) ? said.stdout.match(/^ *[0-9a-f]+:\s.*/gm) : null;
    if (lines) return lines.map((line) => line.trim().replace(/\s+/g, " "));
  }
  return undefined;
}

async function listByCompiler(
  toolchain: Toolchain,
  { source, flags, lastFlags }: Unit,
  name: string,
): Promise<string[]> {
  if (toolchain.compiler.family === "other") return [];
  const assembly = await toolchain.compile(source, flags, [...lastFlags, "-w", "-g0", "-S"]).catch(keepBuildError);
  if (assembly instanceof BuildError) return [];
  const lines = readObject(assembly.path)
    .toString()
    .split("\n")
    .map((line) => line.trim().replace(/\s+/g, " "));
  const start = lines.findIndex((line) => line.startsWith(`${name}:`));
  const end = lines.findIndex((line) => line.startsWith(`.size ${name},`));
  return start < 0 ? [] : lines.slice(start + 1, end).filter((line) => /^(\w|\.L\w+:)/.test(line));
}

/** RISC-V is disassembled here. Other code takes an objdump, and without one the compiler's own assembly is shown. */
export async function listFunction(
  builder: Builder,
  image: Image | undefined,
  wanted: { readonly name: string; readonly size: number },
  toolchain: Toolchain,
  unit: Unit,
): Promise<string[]> {
  const { target } = builder;
  // Two files may each have a static function of the name. The linker shortens code only a little.
  const distance = ({ size }: ElfSymbol): number => Math.abs(size - wanted.size);
  const [symbol] = (image?.elf?.symbols ?? [])
    .filter(({ name, kind }) => name === wanted.name && kind === "function")
    .sort((a, b) => distance(a) - distance(b));
  if (symbol && image?.elf && target.arch === "riscv") return listRiscv(image.elf, symbol, target.isa);
  const listed = symbol && image && (await listByObjdump(builder, toolchain, image.path, symbol));
  return listed ?? listByCompiler(toolchain, unit, wanted.name);
}
