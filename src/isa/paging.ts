// The formats of satp and of page tables (privileged manual, chapter 12).
import type { Xlen } from "./isa.js";

export const PAGE_BITS = 12;
export const PAGE_BYTES = 2 ** PAGE_BITS;

export const PAGING_NAMES = ["sv32", "sv39", "sv48", "sv57"] as const;
export type PagingName = (typeof PAGING_NAMES)[number];

export interface PagingMode {
  readonly name: PagingName;
  readonly xlen: Xlen;
  /** Its number in satp.MODE. */
  readonly code: number;
  readonly levels: number;
  /** The bits of a virtual address that choose an entry at each level. */
  readonly indexBits: number;
  readonly entryBytes: 4 | 8;
}

/** At each width, a core that has one has those before it too. */
export const PAGING_MODES: readonly PagingMode[] = [
  { name: "sv32", xlen: 32, code: 1, levels: 2, indexBits: 10, entryBytes: 4 },
  { name: "sv39", xlen: 64, code: 8, levels: 3, indexBits: 9, entryBytes: 8 },
  { name: "sv48", xlen: 64, code: 9, levels: 4, indexBits: 9, entryBytes: 8 },
  { name: "sv57", xlen: 64, code: 10, levels: 5, indexBits: 9, entryBytes: 8 },
];

/** The flags of a page-table entry. Its physical page number starts at bit `PTE_PAGE_SHIFT`. */
export const Pte = {
  valid: 1,
  read: 2,
  write: 4,
  execute: 8,
  user: 16,
  global: 32,
  accessed: 64,
  dirty: 128,
} as const;
export const PTE_PAGE_SHIFT = 10;

/** Where satp's fields start. The root table's page number is below the ASID. */
export const SATP_FIELDS = { 32: { mode: 31n, asid: 22n }, 64: { mode: 60n, asid: 44n } } as const;

export const mostAsidBits = (xlen: Xlen): number => Number(SATP_FIELDS[xlen].mode - SATP_FIELDS[xlen].asid);

export interface AddressSpace {
  /** Undefined when addresses are not translated, or satp names no mode that exists. */
  readonly mode: PagingMode | undefined;
  readonly asid: number;
  /** The address of the root table. */
  readonly root: number;
}

export function addressSpaceOf(satp: bigint, xlen: Xlen): AddressSpace {
  const fields = SATP_FIELDS[xlen];
  return {
    mode: PAGING_MODES.find((each) => each.xlen === xlen && each.code === Number(satp >> fields.mode)),
    asid: Number(BigInt.asUintN(mostAsidBits(xlen), satp >> fields.asid)),
    root: Number(BigInt.asUintN(Number(fields.asid), satp)) * PAGE_BYTES,
  };
}

/** How many pages a leaf at this level maps. */
export const pagesAt = ({ indexBits }: PagingMode, level: number): number => 2 ** (indexBits * level);
