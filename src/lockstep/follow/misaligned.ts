// With no target to say, a core may handle a misaligned access or trap on it. It may even do each for some accesses,
// such as trapping only on those that cross a word, or only in some pages. But within a page it must not trap on one
// access and handle another that is at least as hard.
import type { Shape } from "./shape.js";

const PAGE_BYTES = 4096;
/** A program that goes through ever new pages must not use up memory. */
const MOST_KINDS = 4096;

interface Sighting {
  readonly traps: boolean;
  readonly line: number;
  /** The largest power of two that the address is a multiple of. */
  readonly alignment: number;
  /** It grows with the size of the largest boundary that the access crosses. */
  readonly crossing: number;
}

const isAsHard = (a: Sighting, b: Sighting): boolean => a.alignment <= b.alignment && a.crossing >= b.crossing;

function sightingOf({ bytes }: Shape, address: number, traps: boolean, line = 0): Sighting {
  const offset = address % PAGE_BYTES;
  return { traps, line, alignment: offset & -offset, crossing: 32 - Math.clz32(offset ^ (offset + bytes - 1)) };
}

/** Undefined for an aligned access, and for an atomic one, which has rules of its own. */
function kindOf({ kind, bytes, float }: Shape, address: number): string | undefined {
  if (address % bytes === 0 || (kind !== "load" && kind !== "store")) return undefined;
  return `${kind} ${bytes} ${float} ${Math.floor(address / PAGE_BYTES)}`;
}

export class MisalignedHabits {
  /** Set when the last access went against something that the core had shown. It says what. */
  precedent: string | undefined;
  private readonly sightings = new Map<string, Sighting[]>();

  note(shape: Shape, address: number, traps: boolean, line: number): void {
    const kind = kindOf(shape, address);
    if (kind === undefined || this.sightings.size >= MOST_KINDS || this.earlier(shape, address, traps)) return;
    this.sightings.set(kind, [...(this.sightings.get(kind) ?? []), sightingOf(shape, address, traps, line)]);
  }

  /** Whether the core has already shown that it does the other thing. `precedent` then says where. */
  contradicts(shape: Shape, address: number, traps: boolean): boolean {
    const earlier = this.earlier(shape, address, !traps);
    this.precedent =
      earlier &&
      `The core ${traps ? "handled" : "trapped on"} a misaligned access like this one at line ${earlier.line}. It may do either, but always the same.`;
    return earlier !== undefined;
  }

  /** The sighting from which it follows that this access traps, or that it does not. */
  private earlier(shape: Shape, address: number, traps: boolean): Sighting | undefined {
    const kind = kindOf(shape, address);
    if (kind === undefined) return undefined;
    const now = sightingOf(shape, address, traps);
    return this.sightings
      .get(kind)
      ?.find((each) => each.traps === traps && (traps ? isAsHard(now, each) : isAsHard(each, now)));
  }
}
