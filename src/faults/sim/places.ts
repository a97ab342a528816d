import { basename } from "node:path";
import { hex } from "../../hex.js";
import { sourceLines } from "../../image/dwarf-lines.js";
import type { Elf } from "../../image/elf.js";
import type { Place } from "./replay-record.js";

export function placesIn(elf: Elf): (pc: number | bigint) => Place {
  const [lineAt, known] = [sourceLines(elf), new Map<number, Place>()];
  return (pc) => {
    const address = Number(pc);
    let place = known.get(address);
    if (!place) {
      const source = lineAt(address);
      const line = source ? `${basename(source.path)}:${source.line}` : null;
      place = { pc: hex(pc, 8), function: elf.functionAt(address)?.name ?? null, line };
      if (Number.isSafeInteger(address)) known.set(address, place);
    }
    return place;
  };
}

/** For an instruction that the compiler gave no line: that of the nearest before it in its function. */
export function lineBefore(elf: Elf, placeOf: (pc: number) => Place, pc: number): string | null {
  const start = elf.functionAt(pc)?.address ?? pc;
  for (let at = pc - 2; at >= start; at -= 2) if (placeOf(at).line !== null) return placeOf(at).line;
  return null;
}
