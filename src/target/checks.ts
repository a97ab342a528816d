// What a target file can get wrong, beyond the type of a key, on any bare-metal architecture.
import { UsageError } from "../errors.js";
import { isFile } from "../files/folders.js";
import { readText } from "../files/text.js";
import { hex } from "../hex.js";
import { describeRegion, overlap } from "./region.js";
import type { BareFile, Region } from "./schema.js";

const PARTS = ["console", "exit", "timer"] as const;

/** The kinds that need something of the architecture. */
const ONLY_ON: Record<string, readonly BareFile["arch"][]> = {
  htif: ["riscv"],
  csr: ["riscv"],
  semihosting: ["riscv", "arm"],
  systick: ["arm"],
  sleep: ["arm", "avr"],
};

export function checkKinds(file: BareFile): void {
  for (const part of PARTS) {
    const { kind } = file[part];
    const archs = ONLY_ON[kind];
    if (archs && !archs.includes(file.arch)) {
      throw new UsageError(
        `${part}.kind "${kind}" is for ${archs.join(" and ")}, and arch is "${file.arch}". Choose another kind, or write it in port.hooks.`,
      );
    }
    if (kind === "hook" && !file.port.hooks) {
      throw new UsageError(`"${part}" is missing. Describe it, or name a C file with its hook in port.hooks.`);
    }
  }
}

export function checkPortFiles({ port }: BareFile): void {
  for (const [key, path] of Object.entries(port)) {
    if (!isFile(path)) {
      throw new UsageError(`port.${key} names ${path}, which is not a file. Give its path from the target's folder.`);
    }
    if (key !== "link_script" && !/\.[cSs]$/.test(path)) {
      throw new UsageError(`port.${key} names ${path}. Name a .c or .S file.`);
    }
  }
}

/** The twin keeps a Harvard core's ROM above every address of its RAM. */
const HARVARD_ADDRESS_BITS = 52;

export function checkHarvard({ arch, runner, memory: { harvard, rom, ram } }: BareFile): void {
  if (!harvard) {
    if (ram.preloaded === undefined) return;
    throw new UsageError("memory.ram.preloaded is for a Harvard core. Set memory.harvard = true, or remove it.");
  }
  if (arch !== "riscv") throw new UsageError(`memory.harvard is for RISC-V, and arch is "${arch}". Remove it.`);
  if (!rom) throw new UsageError("memory.harvard needs a memory for the instructions. Add memory.rom.");
  if (runner.kind === "gdb" && overlap(rom, ram))
    throw new UsageError(
      "a GDB stub has one address space, so it cannot load two memories that overlap. Use another runner.",
    );
  if ([rom, ram].some(({ base, size }) => base + size > 2 ** HARVARD_ADDRESS_BITS))
    throw new UsageError(`memory.harvard needs both memories below 2^${HARVARD_ADDRESS_BITS}. Lower their bases.`);
}

/** What start-up code clears. The generated link script defines them all. */
const CLEAR_SYMBOLS = ["__clear_start", "__clear_end", "__clear_stack_start"];

export function checkClearing({ memory, port }: BareFile): void {
  if (!memory.ram.clear || !port.link_script) return;
  const script = readText(port.link_script);
  const missing = CLEAR_SYMBOLS.filter((name) => !script.includes(name));
  if (missing.length === 0) return;
  throw new UsageError(
    `memory.ram.clear must know what to clear. Define ${missing.join(", ")} in ${port.link_script}, as docs/ports.md describes.`,
  );
}

interface Register {
  readonly address: number;
  readonly bits?: number;
  readonly values?: readonly (number | undefined)[];
}

/** Each register that the file places, by its key. */
function registersOf({ console, exit, timer }: BareFile): [string, Register | undefined][] {
  const write = (each: Register & { value: number }): Register => ({ ...each, values: [each.value] });
  const writes = (key: string, list: readonly (Register & { value: number })[]) =>
    list.map((each, index): [string, Register] => [`${key}.${index}`, write(each)]);
  const ready = console.kind === "register" ? console.ready : undefined;
  const latch = timer.kind === "memory" ? timer.latch : undefined;
  const statuses = exit.kind === "register" ? [exit.success, exit.failure] : [];
  return [
    ["console", "address" in console ? console : undefined],
    ["console.ready", ready && { ...ready, values: [ready.mask, ready.value] }],
    ["exit", "address" in exit ? { ...exit, values: statuses } : undefined],
    ["timer", "address" in timer ? timer : undefined],
    ["timer.latch", latch && write(latch)],
    ...writes("console.setup", "setup" in console ? console.setup : []),
    ...writes("timer.setup", "setup" in timer ? timer.setup : []),
  ];
}

/** The memories that loads and stores reach, by their keys. */
export function dataMemories({ arch, memory }: Pick<BareFile, "arch" | "memory">): Record<string, Region> {
  const { rom, ram, harvard } = memory;
  return rom && !harvard && arch !== "avr" ? { rom, ram } : { ram };
}

export function checkPlace(
  key: string,
  place: Region,
  memories: Record<string, Region>,
  addressBits: number,
  remedy: string,
): void {
  if (place.base >= 2 ** addressBits) {
    throw new UsageError(`${key}.address (${hex(place.base)}) does not fit in ${addressBits} bits. Correct it.`);
  }
  for (const [name, memory] of Object.entries(memories)) {
    if (!overlap(memory, place)) continue;
    throw new UsageError(`${key} at ${hex(place.base)} lies in memory.${name} (${describeRegion(memory)}). ${remedy}`);
  }
}

export function checkRegisters(file: BareFile, addressBits: number): void {
  const [memories, dataBits] = [dataMemories(file), file.arch === "avr" ? 16 : addressBits];
  for (const [key, register] of registersOf(file)) {
    if (!register) continue;
    const { address, bits = 32, values = [] } = register;
    checkPlace(key, { base: address, size: 1 }, memories, dataBits, "Move one of them.");
    const wide = values.find((value = 0) => value >= 2 ** bits);
    if (wide) throw new UsageError(`${key}: ${hex(wide)} does not fit in ${bits} bits. Correct it, or raise bits.`);
  }
}
