// The translation of a virtual address, in the steps of the privileged manual's section 12.3.2. It changes nothing.
import { PAGE_BITS, PAGE_BYTES, type PagingMode, PTE_PAGE_SHIFT, Pte, pagesAt } from "../isa/paging.js";
import { Permission } from "./pmp.js";

export interface PageTables {
  readonly mode: PagingMode;
  readonly root: number;
  readonly hasSvnapot: boolean;
  readonly usesSvpbmt: boolean;
  /** Undefined where the read takes an access fault. The levels count down to 0. */
  read(address: number, level: number): bigint | undefined;
}

/** The entry that maps a page. */
export interface Leaf {
  /** The physical address of the 4 KB page, also within a superpage. */
  readonly frame: number;
  /** Its low eight bits. */
  readonly flags: number;
  readonly level: number;
  readonly entryAddress: number;
}

export type WalkFault = "page-fault" | "access-fault";

const PAGE_NUMBER_BITS = 44;
/** Bits 63 to 54 of an entry. */
const Upper = { reserved: 0x7f, memoryType: 0x180, napot: 0x200 } as const;
const NAPOT_PAGES = 16;

/** On RV64, the bits above a virtual address must all equal its highest. */
export function isCanonical(page: number, { xlen, levels, indexBits }: PagingMode): boolean {
  const half = 2 ** (levels * indexBits - 1);
  return xlen === 32 || page < half || page >= 2 ** (xlen - PAGE_BITS) - half;
}

function isMalformed(flags: number, upper: number, { hasSvnapot, usesSvpbmt }: PageTables): boolean {
  if (!(flags & Pte.valid) || (flags & (Pte.read | Pte.write)) === Pte.write) return true;
  if (!(flags & (Pte.read | Pte.execute))) return upper !== 0 || (flags & (Pte.user | Pte.accessed | Pte.dirty)) !== 0;
  const reserved = Upper.reserved | (hasSvnapot ? 0 : Upper.napot) | (usesSvpbmt ? 0 : Upper.memoryType);
  return (upper & reserved) !== 0 || (upper & Upper.memoryType) === Upper.memoryType;
}

/** `page` is a virtual address without its low 12 bits, unsigned, which a number holds exactly. */
export function walk(page: number, tables: PageTables): Leaf | WalkFault {
  const { mode } = tables;
  if (!isCanonical(page, mode)) return "page-fault";
  let table = tables.root;
  for (let level = mode.levels - 1; level >= 0; level--) {
    const pages = pagesAt(mode, level);
    const entryAddress = table + (Math.floor(page / pages) % 2 ** mode.indexBits) * mode.entryBytes;
    const entry = tables.read(entryAddress, level);
    if (entry === undefined) return "access-fault";
    const [flags, upper] = [Number(entry & 0xffn), Number(entry >> BigInt(PTE_PAGE_SHIFT + PAGE_NUMBER_BITS))];
    if (isMalformed(flags, upper, tables)) return "page-fault";
    const first = Number(BigInt.asUintN(PAGE_NUMBER_BITS, entry >> BigInt(PTE_PAGE_SHIFT)));
    table = first * PAGE_BYTES;
    if (!(flags & (Pte.read | Pte.execute))) continue;

    const [size, marker] = upper & Upper.napot ? [NAPOT_PAGES, NAPOT_PAGES / 2] : [pages, 0];
    if (first % size !== marker || (marker !== 0 && level > 0)) return "page-fault";
    return { frame: (first - marker + (page % size)) * PAGE_BYTES, flags, level, entryAddress };
  }
  return "page-fault";
}

/** Who makes an access, as bits. */
export const Accessor = { user: 1, mayTouchUserPages: 2, mayReadCode: 4 } as const;

/** What a leaf lets an accessor do, whatever its A and D bits say. */
export function permissionsOf(flags: number, accessor: number): number {
  const stated = (flags >> 1) & Permission.all;
  const own = accessor & Accessor.mayReadCode && stated & Permission.execute ? stated | Permission.read : stated;
  if (accessor & Accessor.user) return flags & Pte.user ? own : 0;
  if (!(flags & Pte.user)) return own;
  return accessor & Accessor.mayTouchUserPages ? own & ~Permission.execute : 0;
}

/** The A and D bits that an access needs, and that a leaf does not have yet. */
export const missingFlags = (flags: number, needs: number): number =>
  ~flags & (needs & Permission.write ? Pte.accessed | Pte.dirty : Pte.accessed);
