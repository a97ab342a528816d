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
