// A memory-management unit with a TLB, each of whose steps can be made wrong. With no flaw it is a lawful one that keeps
// all that it may, invalid entries too, and drops only what a fence covers.
import { Csr } from "../../../src/isa/csrs.js";
import { addressSpaceOf, type PagingMode, Pte, pagesAt } from "../../../src/isa/paging.js";
import type { Mmu } from "../../../src/sim/mmu.js";
import {
  type Leaf,
  missingFlags,
  type PageTables,
  permissionsOf,
  type WalkFault,
  walk,
} from "../../../src/sim/page-walk.js";
import type { Fault, FaultyCore, Finished } from "./faulty-core.js";

export interface Request {
  readonly core: FaultyCore;
  readonly mode: PagingMode;
  readonly page: number;
  readonly needs: number;
  /** `Accessor` bits. */
  readonly accessor: number;
}

export interface Kept {
  readonly page: number;
  readonly asid: number;
  readonly isFetch: boolean;
  readonly found: Leaf | WalkFault;
  /** The accessor whose miss brought it in. */
  readonly accessor: number;
}

/** `page` and `asid` are undefined where the instruction names x0. */
export interface Fence {
  readonly page: number | undefined;
  readonly asid: number | undefined;
  /** That of satp. */
  readonly asidInUse: number;
}

/** Each is given the right answer, and returns the one that the core takes. */
export interface PagingFlaws {
  page?(request: Request): number;
  entry?(right: bigint | undefined, level: number, request: Request, address: number): bigint | undefined;
  found?(right: Leaf | WalkFault, request: Request): Leaf | WalkFault;
  permissions?(right: number, flags: number, request: Request, hit: Kept | undefined): number;
  /** The A and D bits that the access waits for, and those that it then sets. */
  missing?(right: number, flags: number, request: Request, hit: Kept | undefined): number;
  sets?(right: number, leaf: Leaf, request: Request): number;
  beforeFault?(leaf: Leaf, request: Request): void;
  matches?(right: boolean, kept: Kept, request: Request, asid: number): boolean;
  drops?(right: boolean, kept: Kept, fence: Fence): boolean;
  /** It reads the old value of an entry that leads to another table, whatever has been fenced. */
  readonly keepsPointers?: boolean;
}

const isGlobal = ({ found }: Kept): boolean => typeof found !== "string" && (found.flags & Pte.global) !== 0;

export function setFlags({ machine }: FaultyCore, { entryAddress }: Leaf, flags: number): void {
  machine.writeMemory(entryAddress, Uint8Array.of((machine.readMemory(entryAddress, 1)[0] as number) | flags));
}

class PagingModel {
  private kept: Kept[] = [];
  private readonly pointers = new Map<number, bigint>();
  private readonly mmu: Mmu;
  private mode: PagingMode | undefined;

  constructor(
    private readonly core: FaultyCore,
    private readonly flaws: PagingFlaws,
  ) {
    this.mmu = core.machine.stepper().mmu;
    this.mmu.standIn = (page, needs) => this.translate(page, needs);
  }

  fence({ decoded }: Finished): void {
    const { core, flaws, mode } = this;
    const { rs1 = 0, rs2 = 0 } = decoded ?? {};
    const fence = {
      page: rs1 ? Number(core.x(rs1) >> 12n) : undefined,
      asid: rs2 ? Number(core.x(rs2)) : undefined,
      asidInUse: addressSpaceOf(core.csr(Csr.satp), core.machine.spec.isa.xlen).asid,
    };
    this.kept = this.kept.filter((kept) => {
      // A fault is kept for one page, and may have come from a superpage's entry.
      const pages = typeof kept.found === "string" ? Infinity : pagesAt(mode as PagingMode, kept.found.level);
      const hasPage = fence.page === undefined || Math.floor(fence.page / pages) === Math.floor(kept.page / pages);
      const right = hasPage && (fence.asid === undefined || (fence.asid === kept.asid && !isGlobal(kept)));
      return !(flaws.drops?.(right, kept, fence) ?? right);
    });
  }

  private translate(asked: number, needs: number): number | WalkFault {
    const { core, mmu, flaws } = this;
    const { mode } = mmu.tables as PageTables;
    this.mode = mode;
    const given = { core, mode, page: asked, needs, accessor: mmu.accessor(needs) };
    const request = { ...given, page: flaws.page?.(given) ?? asked };
    const { asid } = addressSpaceOf(core.csr(Csr.satp), mode.xlen);
    const isFetch = needs === 4;
    const hit = this.kept.find((kept) => {
      const right = kept.page === request.page && (kept.asid === asid || isGlobal(kept));
      return kept.isFetch === isFetch && (flaws.matches?.(right, kept, request, asid) ?? right);
    });
    const found = hit?.found ?? this.walk(request);
    if (!hit) this.kept.push({ page: request.page, asid, isFetch, found, accessor: request.accessor });
    if (typeof found === "string") return found;

    const right = permissionsOf(found.flags, request.accessor);
    if (((flaws.permissions?.(right, found.flags, request, hit) ?? right) & needs) !== needs) {
      flaws.beforeFault?.(found, request);
      return "page-fault";
    }
    const lacking = missingFlags(found.flags, needs);
    const missing = flaws.missing?.(lacking, found.flags, request, hit) ?? lacking;
    if (missing && !mmu.updatesEntries) return "page-fault";
    if (missing) {
      setFlags(core, found, flaws.sets?.(missing, found, request) ?? missing);
      this.kept = this.kept.filter((each) => each.found !== found);
    }
    return found.frame;
  }

  private walk(request: Request): Leaf | WalkFault {
    const { flaws, pointers } = this;
    const tables = this.mmu.tables as PageTables;
    const read = (address: number, level: number): bigint | undefined => {
      const right = pointers.get(address) ?? tables.read(address, level);
      if (flaws.keepsPointers && right !== undefined && (right & 15n) === 1n) pointers.set(address, right);
      return flaws.entry ? flaws.entry(right, level, request, address) : right;
    };
    const right = walk(request.page, { ...tables, read });
    return flaws.found?.(right, request) ?? right;
  }
}

export function pagingWith(flaws: PagingFlaws): Fault {
  let model: PagingModel | undefined;
  return {
    after(core, finished) {
      model ??= new PagingModel(core, flaws);
      if (finished.retired && finished.name === "sfence.vma") model.fence(finished);
    },
  };
}
