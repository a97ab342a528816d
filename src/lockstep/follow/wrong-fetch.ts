// Where the bits come from that a core ran in place of the program's.
import type { FirstDifference } from "./finding.js";
import type { Twin } from "./twin.js";

export type FetchOrigin =
  | { readonly kind: "blank" }
  /** `half`: one 16-bit half of the instruction is right, and the other is from `address`. */
  | { readonly kind: "nearby" | "earlier" | "aliased" | "half"; readonly address: number };

/** More than any prefetch buffer or cache line holds. */
const NEAR_BYTES = 64;
const NEAR_OFFSETS = Array.from({ length: NEAR_BYTES }, (_, index) => (index % 2 ? 2 : -2) * ((index >> 1) + 1));
/** How far past an instruction a prefetcher may have read. */
const AHEAD = [0, 2, 4, 6, 8, 10, 12, 14, 16];
const ADDRESS_BITS = Array.from({ length: 24 }, (_, index) => 2 ** (index + 2));

/** What memory reads as when nothing was loaded into it. */
export const isBlank = (bits: number): boolean => bits === 0 || bits === -1;

/** `jumpedFrom` lists the instructions that ran just before, whose neighbours a prefetcher may still hold. */
export function originOfFetch(
  twin: Twin,
  finding: FirstDifference,
  jumpedFrom: readonly number[],
): FetchOrigin | undefined {
  const { pc, shape } = finding.culprit;
  const bits = Number(BigInt.asIntN(32, finding.actual ?? 0n));
  if (finding.undefinedBits || !shape) return undefined;
  if (isBlank(bits)) return { kind: "blank" };
  const holds = (address: number): boolean => twin.core.bitsAt(address) === bits;
  const near = (address: number): number[] => NEAR_OFFSETS.map((offset) => address + offset);
  const behind = jumpedFrom.flatMap((from) => AHEAD.map((offset) => from + offset));
  const { lastPc } = twin.shapes.of(bits);
  const aliases = ADDRESS_BITS.map((bit) => (Math.floor(pc / bit) % 2 ? pc - bit : pc + bit));
  const places = { nearby: near(pc).slice(0, 4), earlier: behind, aliased: aliases } as const;
  for (const kind of ["nearby", "earlier", "aliased"] as const) {
    const address = places[kind].find(holds);
    if (address !== undefined) return { kind, address };
  }
  const address = near(pc).find(holds);
  if (address !== undefined) return { kind: "nearby", address };
  if (!Number.isNaN(lastPc) && jumpedFrom.length > 0 && shape.lastPc === pc)
    return { kind: "earlier", address: lastPc };
  const halfAt = (at: number): number => (twin.core.bitsAt(at) ?? -1) & 0xffff;
  const keepsLowHalf = shape.length === 4 && pc % 4 === 2 && ((bits ^ shape.bits) & 0xffff) === 0;
  const half = keepsLowHalf
    ? [...near(pc + 2).slice(0, 8), ...behind].find((at) => halfAt(at) === bits >>> 16)
    : undefined;
  return half === undefined ? undefined : { kind: "half", address: half };
}
