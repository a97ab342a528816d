import { Symbols } from "../image/symbols.js";
import type { Program } from "../program/program.js";
import type { Builder } from "./builder.js";
import { imageSize } from "./needs.js";

/** Building a word of data takes `lui`, `addi` and `sw`, and now and then its address. */
const BUILT_DATA_GROWTH = 3.1;

/** How much more code and how many more constants a program could hold. Undefined unless it builds and fits. */
export async function spareCodeBytes(builder: Builder, program: Program): Promise<number | undefined> {
  const { target } = builder;
  const built = await builder.build(program);
  const elf = built.status === "built" ? built.image.elf : undefined;
  if (!elf || !("memory" in target)) return undefined;
  const { rom, ram, harvard } = target.memory;
  const { base, size } = rom ?? ram;
  const { codeBytes, dataBytes } = imageSize(elf);
  // A target's own link script need not define the symbols.
  const marked = target.port.link_script ? undefined : elf.symbol(rom ? Symbols.imageEnd : Symbols.heapStart);
  const end = marked?.address ?? target.reset + codeBytes + dataBytes;
  const reserved = program.needs.heap + program.needs.stack;
  // On a Harvard core the constants go to RAM, and nothing says how much of a program they will be.
  const dataEnd = harvard ? (elf.symbol(Symbols.heapStart)?.address ?? ram.base + dataBytes) : undefined;
  const spareRam = dataEnd === undefined ? Infinity : ram.base + ram.size - dataEnd - reserved;
  const spare = base + size - end - (rom ? 0 : reserved);
  return Math.min(spareRam, ram.preloaded === false ? Math.floor(spare / BUILT_DATA_GROWTH) : spare);
}
