import { hardeningOf } from "../checker/marks.js";
import { formatSize } from "../files/size.js";
import type { Elf } from "../image/elf.js";
import { Symbols } from "../image/symbols.js";
import type { Needs, Program } from "../program/program.js";
import type { Board } from "../target/board.js";
import type { Target } from "../target/load.js";
import { dataIsOutOfReach } from "../target/riscv.js";
import type { Macros } from "./compiler.js";

export interface ImageSize {
  /** Instructions and constants. */
  readonly codeBytes: number;
  /** Initialised and zeroed data. */
  readonly dataBytes: number;
}

export function imageSize({ sections }: Elf): ImageSize {
  const total = (writable: boolean): number =>
    sections.reduce((sum, section) => sum + (section.allocated && section.writable === writable ? section.size : 0), 0);
  return { codeBytes: total(false), dataBytes: total(true) };
}

/** Why a program cannot be right on this architecture or with this compiler's types, if it cannot. */
export function unmetMachineNeed(
  needs: Needs,
  { name, arch }: Pick<Target, "name" | "arch">,
  macros: Macros,
): string | undefined {
  if (needs.arch && needs.arch !== arch) return `needs a ${needs.arch} target, which ${name} is not`;
  for (const type of ["int", "double"] as const) {
    const [need, have] = [needs[`${type}_bits`], 8 * Number(macros[`__SIZEOF_${type.toUpperCase()}__`])];
    if (have < need) return `needs a ${need}-bit ${type}; ${name} has ${have} bits`;
  }
  return undefined;
}

export function unreachableData(target: Target): string | undefined {
  if (target.arch !== "riscv" || !dataIsOutOfReach(target)) return undefined;
  return `needs RAM within 1.5 GB of the code, as compiled programs do on a Harvard RV64 core such as ${target.name}`;
}

/** An attack overwrites memory on purpose, so it never runs on a real board. */
export function unsafeFor({ attack }: Program, { name, arch, runner }: Target): string | undefined {
  if (!attack || (arch === "arm" && runner.kind === "command")) return undefined;
  return `needs an emulated Cortex-M, such as lm3s6965, which ${name} is not`;
}

/** Of a target's own link script, only the heap's bounds are known. */
function unmetHeapNeed({ heap }: Needs, elf: Elf, targetName: string): string | undefined {
  const [start, end] = [elf.symbol(Symbols.heapStart), elf.symbol(Symbols.heapEnd)];
  const room = start && end ? end.address - start.address : heap;
  if (heap <= room) return undefined;
  return `needs ${formatSize(heap)} of heap; the link script of ${targetName} leaves ${formatSize(Math.max(0, room))}`;
}

/** Why a linked program does not fit the target's memories, if it does not. */
export function unmetMemoryNeed(needs: Needs, elf: Elf, board: Board, targetName: string): string | undefined {
  const { rom, ram } = board.memory;
  const addressOf = (name: string): number => elf.symbol(name)?.address ?? 0;
  if (board.port.link_script) return unmetHeapNeed(needs, elf, targetName);
  const romNeed = rom ? addressOf(Symbols.imageEnd) - rom.base : 0;
  if (rom && romNeed > rom.size)
    return `needs ${formatSize(romNeed)} of ROM; ${targetName} has ${formatSize(rom.size)}`;
  const fixedStack = hardeningOf(elf)?.stackBytes ?? 0;
  if (fixedStack && needs.stack > fixedStack) {
    return `needs ${formatSize(needs.stack)} of stack; hardened_stack of ${targetName} is ${formatSize(fixedStack)}`;
  }
  const parts = {
    [rom ? "data" : "code and data"]: addressOf(Symbols.heapStart) - addressOf(Symbols.ramStart) - 2 * fixedStack,
    heap: needs.heap,
    stack: fixedStack || needs.stack,
    "shadow stack": fixedStack,
  };
  const ramNeed = Object.values(parts).reduce((sum, bytes) => sum + bytes);
  if (ramNeed <= ram.size) return undefined;
  const shares = Object.entries(parts).flatMap(([name, bytes]) => (bytes > 0 ? [`${formatSize(bytes)} ${name}`] : []));
  return `needs ${formatSize(ramNeed)} of RAM (${shares.join(", ")}); ${targetName} has ${formatSize(ram.size)}`;
}
