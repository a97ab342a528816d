// The exception handlers of a hardened image that the core would enter with nothing to guard its frame.
import type { Elf, ElfSymbol } from "../image/elf.js";
import { Symbols } from "../image/symbols.js";
import { halfwordAt, type Listing } from "./listing.js";
import { VECTOR_ALIGNMENT } from "./marks.js";

/** The stack's top and the reset vector come first. */
const FIRST_HANDLER = 2;
const SYSTEM_VECTORS = 16;

function handlersIn({ section, address, size }: ElfSymbol): number[] {
  if (!section) return [];
  const wordAt = (at: number): number => halfwordAt(section, at) + 0x1_0000 * halfwordAt(section, at + 2);
  const count = Math.min(size, section.bytes.length) >> 2;
  const vectors = Array.from({ length: count }, (_, index) => wordAt(address + 4 * index)).slice(FIRST_HANDLER);
  return vectors.filter((vector) => vector !== 0).map((vector) => vector - 1);
}

/** If the program sets VTOR, any aligned table of functions may be its vector table. */
function vectorTables(elf: Elf, { entries }: Listing): ElfSymbol[] {
  const mayBeTable = (symbol: ElfSymbol): boolean =>
    symbol.kind === "object" &&
    symbol.address % VECTOR_ALIGNMENT === 0 &&
    symbol.size >= 4 * SYSTEM_VECTORS &&
    handlersIn(symbol).every((address) => entries.has(address));
  const moves = elf.symbol(Symbols.movesVectors) !== undefined;
  return elf.symbols.filter((symbol) => symbol.name === Symbols.vectors || (moves && mayBeTable(symbol)));
}

/** The trusted handlers and the guarded entries all lie below one address. */
export function unguardedHandlers(elf: Elf, listing: Listing): number[] {
  const end = (elf.symbol(Symbols.entriesEnd) ?? elf.symbol(Symbols.trustedEnd))?.address ?? 0;
  return [...new Set(vectorTables(elf, listing).flatMap(handlersIn))].filter((address) => address >= end);
}
