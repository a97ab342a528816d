// Places the memories and the devices where the core's address ports can reach them.
import { UsageError } from "../errors.js";
import { formatSize } from "../files/size.js";
import { hex } from "../hex.js";
import { contains, describeRegion, overlap } from "../target/region.js";
import { CLINT_BYTES } from "../target/riscv.js";
import type { Region } from "../target/schema.js";
import { roundDown } from "../whole-numbers.js";
import { addressOf, type StyledBus } from "./recognise/protocols.js";

export interface MapRequest {
  readonly reset: number;
  readonly ram?: Region;
  readonly rom?: Region;
  readonly harvard?: boolean;
  /** The console's address. */
  readonly console?: number;
  /** What a parameter of the core says of its addresses' width. */
  readonly addressBits?: number;
  /** For a core that has only these. */
  readonly instructions?: readonly string[];
}

export interface MemoryMap {
  readonly reset: number;
  readonly ram: Region;
  readonly rom?: Region;
  readonly harvard: boolean;
  /** The exit is the next word. Undefined where there is no room, or no instruction to reach it with. */
  readonly console?: number;
  readonly clint?: number;
}

const USUAL_BYTES = 1 << 20;
const LARGEST_BYTES = 1 << 28;
const SMALL_BYTES = 1 << 16;
/** In less code than this, printing would take most of a program. A dump of RAM then gives the verdict. */
const CONSOLE_CODE_BYTES = 2048;
const DEVICE_BYTES = 16;
const CONSOLE_PLACES = [0x1000_0000, 0x3000_0000, 0x5000_0000];
const CLINT_PLACES = [0x0200_0000, 0x2200_0000, 0x4200_0000];

/** The addresses that a port of this width tells apart, around one that it must reach. */
export function windowOf(bus: StyledBus, around: number, mostBits = 52): Region {
  const size = 2 ** Math.min(addressOf(bus).bits + bus.addressShift, mostBits);
  return { base: roundDown(around, size), size };
}

const holds = (outer: Region, inner: Region): boolean =>
  contains(outer, inner.base) && contains(outer, inner.base + inner.size - 1);

function checkMemory(flag: string, memory: Region, window: Region): Region {
  if (memory.base % 4 !== 0 || memory.size % 4 !== 0 || memory.size === 0)
    throw new UsageError(`--${flag} must be of whole words. Give a base and a size that 4 divides.`);
  if (memory.size > LARGEST_BYTES)
    throw new UsageError(`--${flag} may have ${formatSize(LARGEST_BYTES)} at most. Make it smaller.`);
  if (holds(window, memory)) return memory;
  throw new UsageError(
    `The core's address port reaches only ${describeRegion(window)}, and not all of ${describeRegion(memory)}. Change --${flag}.`,
  );
}

/** From `base`, as much as is usual and as the window has. */
function memoryFrom(base: number, window: Region, spareBytes = 0): Region {
  return { base, size: Math.min(USUAL_BYTES, window.base + window.size - spareBytes - base) };
}

export function placeMemories(buses: readonly StyledBus[], request: MapRequest): MemoryMap {
  const { reset, addressBits } = request;
  const fetchBus = buses.find(({ side }) => side === "fetch");
  const dataBus = buses.find(({ side }) => side !== "fetch") as StyledBus;
  // Two ports that are this narrow lead to two small memories.
  const isSmall = (bus: StyledBus): boolean => bus.protocol === "plain" && windowOf(bus, 0).size <= SMALL_BYTES;
  const harvard = request.harvard ?? (fetchBus !== undefined && buses.some(isSmall));
  if (harvard && !fetchBus)
    throw new UsageError(
      "--harvard needs one bus for fetches and one for data, and this core has only one. Leave it out.",
    );

  const codeWindow = windowOf(fetchBus ?? dataBus, reset, addressBits);
  const codeBase = Math.max(codeWindow.base, roundDown(reset, 4096));
  const dataWindow = windowOf(dataBus, request.ram?.base ?? (harvard ? 0 : reset), addressBits);
  const isNarrow = dataWindow.size < 2 ** 31;
  const rom = request.rom ?? (harvard ? memoryFrom(codeBase, codeWindow) : undefined);
  const ramBase = harvard ? 0 : rom ? rom.base + rom.size : codeBase;
  // In a narrow window the devices go at the top.
  const spareBytes = !isNarrow
    ? 0
    : dataWindow.size >= 8 * CLINT_BYTES
      ? 2 * CLINT_BYTES
      : dataWindow.size > 1024
        ? DEVICE_BYTES
        : 0;
  const usualRam = memoryFrom(ramBase, dataWindow, spareBytes);
  const ram =
    request.ram ??
    (rom ? usualRam : { ...usualRam, size: Math.min(usualRam.size, memoryFrom(ramBase, codeWindow).size) });
  checkMemory("ram", ram, dataWindow);
  if (rom) checkMemory("rom", rom, codeWindow);
  if (!contains(rom ?? ram, reset))
    throw new UsageError(`--reset ${hex(reset)} is outside --${rom ? "rom" : "ram"}. Move one of them.`);

  const top = dataWindow.base + dataWindow.size;
  const taken = [ram, ...(rom && !harvard ? [rom] : [])];
  const firstFree = (places: readonly number[], size: number): number | undefined =>
    places.find(
      (base) => holds(dataWindow, { base, size }) && !taken.some((memory) => overlap(memory, { base, size })),
    );
  const canPrint = (rom ?? ram).size >= CONSOLE_CODE_BYTES && (request.instructions?.includes("lui") ?? true);
  const console =
    request.console ?? (canPrint ? firstFree([...CONSOLE_PLACES, top - DEVICE_BYTES], DEVICE_BYTES) : undefined);
  if (console !== undefined) {
    if (console % 8 !== 0 || firstFree([console], 8) === undefined)
      throw new UsageError(
        `--console must be a multiple of 8, outside memory, and within ${describeRegion(dataWindow)}. Move it.`,
      );
    taken.push({ base: console, size: DEVICE_BYTES });
  }
  return {
    reset,
    ram,
    rom,
    harvard,
    console,
    clint: canPrint ? firstFree([...CLINT_PLACES, top - 2 * CLINT_BYTES], CLINT_BYTES) : undefined,
  };
}
