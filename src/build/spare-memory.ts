import { Symbols } from "../image/symbols.js";
import type { Program } from "../program/program.js";
import type { Builder } from "./builder.js";
import { imageSize } from "./needs.js";

/** How much more code and how many more constants a program could hold. Undefined unless it builds and fits. */
export async function spareCodeBytes(builder: Builder, program: Program): Promise<number | undefined> {
  const { target } = builder;
  const built = await builder.build(program);
  const elf = built.status === "built" ? built.image.elf : undefined;
  if (!elf || !("memory" in target)) return undefined;
  const { rom, ram } = target.memory;
  const { base, size } = rom ?? ram;
  const { codeBytes, dataBytes } = imageSize(elf);
  // A target's own link script need not define the symbols.
  const marked = target.port.link_script ? undefined : elf.symbol(rom ? Symbols.imageEnd : Symbols.heapStart);
  const end = marked?.address ?? target.reset + codeBytes + dataBytes;
  return base + size - end - (rom ? 0 : program.needs.heap + program.needs.stack);
}
