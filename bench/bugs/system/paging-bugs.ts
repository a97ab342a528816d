// Each breaks one rule of the privileged manual's sections 12.2.1 and 12.3.
import { Cause, Csr, Envcfg, Status } from "../../../src/isa/csrs.js";
import { PAGE_BYTES, Pte, pagesAt } from "../../../src/isa/paging.js";
import { Accessor, permissionsOf } from "../../../src/sim/page-walk.js";
import { Permission } from "../../../src/sim/pmp.js";
import type { Bug } from "../bug.js";
import { type PagingFlaws, pagingWith, type Request, setFlags } from "./paging-model.js";
import { onSv32, onSv48 } from "./supervisor-bugs.js";
import { causedBy, executes, trapSets, withState } from "./system-bug.js";

const flawed = (name: string, flaws: PagingFlaws): Bug => withState(name, () => pagingWith(flaws));
const isLeaf = (entry: bigint): boolean => (entry & BigInt(Pte.read | Pte.execute)) !== 0n;

/** The walker sees another entry than the table holds. */
const sees = (name: string, change: (entry: bigint, level: number, request: Request) => bigint): Bug =>
  flawed(name, { entry: (right, level, request) => (right === undefined ? right : change(right, level, request)) });

/** Permissions are worked out for other flags, or for another accessor. */
const judgesAs = (name: string, change: (flags: number, request: Request) => [flags: number, accessor: number]): Bug =>
  flawed(name, { permissions: (_, flags, request) => permissionsOf(...change(flags, request)) });

const withFlag = (name: string, flag: number): Bug => judgesAs(name, (flags, { accessor }) => [flags | flag, accessor]);
const withAccessor = (name: string, change: (accessor: number) => number): Bug =>
  judgesAs(name, (flags, { accessor }) => [flags, change(accessor)]);

const lowPageBits = ({ mode }: Request, level: number): bigint => BigInt(pagesAt(mode, level) - 1) << 10n;

export const PAGE_WALKS: Bug[] = [
  ...[
    sees("V is not checked in a last-level entry", (entry, level) => (level === 0 ? entry | 1n : entry)),
    sees("V is not checked in a superpage's entry", (entry, level) =>
      level > 0 && isLeaf(entry) ? entry | 1n : entry,
    ),
    sees("V is not checked in a pointer", (entry) => (entry !== 0n && !isLeaf(entry) ? entry | 1n : entry)),
    sees("W without R is taken as read and write", (entry) => (entry & 4n ? entry | 2n : entry)),
    sees("W with X and without R is allowed", (entry) => ((entry & 14n) === 12n ? entry | 2n : entry)),
    sees("a pointer in the last level is taken as a leaf", (entry, level) =>
      level || isLeaf(entry) ? entry : entry | 0xcen,
    ),
    sees("an execute-only entry is taken as a pointer", (entry) => ((entry & 14n) === 8n ? entry & ~0xd8n : entry)),
    sees("a superpage's alignment is not checked", (entry, level, request) =>
      isLeaf(entry) ? entry & ~lowPageBits(request, level) : entry,
    ),
    sees("the software bits are taken as reserved", (entry) => (entry & 0x300n ? 0n : entry)),
    sees("G in a pointer makes it invalid", (entry) => (!isLeaf(entry) && entry & 0x20n ? 0n : entry)),
    flawed("a superpage loses the middle of the address", {
      found: (leaf, { mode, page }) =>
        typeof leaf === "string"
          ? leaf
          : { ...leaf, frame: leaf.frame - (page % pagesAt(mode, leaf.level)) * PAGE_BYTES },
    }),
    flawed("the root's index loses its top bit", { page: ({ page }) => page % 2 ** 19 }),
    flawed("a walk that PMP denies gives a page fault", {
      found: (leaf) => (leaf === "access-fault" ? "page-fault" : leaf),
    }),
    flawed("PMP does not check a walk", {
      entry: (right, _level, { core: { machine } }, address) =>
        right ??
        (machine.isMemory(address, 4) ? BigInt(Buffer.from(machine.readMemory(address, 4)).readUInt32LE()) : right),
    }),
  ].map(onSv32),
  ...[
    sees("a gigapage is refused", (entry, level) => (level === 2 && isLeaf(entry) ? 0n : entry)),
    sees("a terapage is refused", (entry, level) => (level === 3 && isLeaf(entry) ? 0n : entry)),
    sees("a gigapage's alignment is checked as a megapage's", (entry, level, request) =>
      level === 2 && isLeaf(entry) ? entry & ~(lowPageBits(request, 2) ^ lowPageBits(request, 1)) : entry,
    ),
    sees("an entry's reserved upper bits are ignored", (entry) => BigInt.asUintN(54, entry)),
    sees("A, D and U are ignored in a pointer", (entry) => (isLeaf(entry) ? entry : entry & ~0xd0n)),
    flawed("the address's upper bits are not checked", {
      page: ({ page, mode }) => Number(BigInt.asUintN(52, BigInt.asIntN(mode.levels * mode.indexBits, BigInt(page)))),
    }),
    flawed("bit 63 of the address is not checked", {
      page: ({ page }) => (page >= 2 ** 51 && page < 2 ** 51 + 2 ** 40 ? page - 2 ** 51 : page),
    }),
    flawed("the upper half of the addresses always faults", {
      found: (leaf, { page }) => (page >= 2 ** 51 ? "page-fault" : leaf),
    }),
    flawed("Sv48 checks the upper bits as Sv39 does", {
      found: (leaf, { page }) => (page >= 2 ** 26 && page < 2 ** 51 ? "page-fault" : leaf),
    }),
  ].map(onSv48),
];

const [NAPOT, MEMORY_TYPE] = [1n << 63n, 3n << 61n];

export const PAGE_EXTENSIONS: Bug[] = [
  sees("N is ignored", (entry) => entry & ~NAPOT),
  sees("N is ignored in a pointer", (entry) => (isLeaf(entry) ? entry : entry & ~NAPOT)),
  sees("N makes a 64 KB page whatever size the entry gives", (entry) =>
    entry & NAPOT ? (entry & ~0x3c00n) | 0x2000n : entry,
  ),
  sees("a page with a memory type faults", (entry) => (entry & MEMORY_TYPE ? 0n : entry)),
  sees("the reserved memory type is allowed", (entry) =>
    (entry & MEMORY_TYPE) === MEMORY_TYPE ? entry ^ MEMORY_TYPE : entry,
  ),
  sees("a memory type needs no PBMTE", (entry, _, { core }) =>
    core.csr(Csr.menvcfg) & Envcfg.pbmte ? entry : entry & ~MEMORY_TYPE,
  ),
].map(onSv48);

const hasMprv = ({ core }: Request): boolean => core.machine.privilege === 3;

export const PAGE_PERMISSIONS: Bug[] = [
  ...[
    withFlag("R is not checked", Pte.read),
    withFlag("W is not checked", Pte.write),
    withFlag("X is not checked", Pte.execute),
    judgesAs("user mode may use the supervisor's pages", (flags, { accessor }) => [
      accessor & Accessor.user ? flags | Pte.user : flags,
      accessor,
    ]),
    withAccessor("SUM is always on", (accessor) => accessor | Accessor.mayTouchUserPages),
    withAccessor("SUM has no effect", (accessor) => accessor & ~Accessor.mayTouchUserPages),
    withAccessor("MXR is always on", (accessor) => accessor | Accessor.mayReadCode),
    withAccessor("MXR has no effect", (accessor) => accessor & ~Accessor.mayReadCode),
    withAccessor("MXR has no effect in user mode", (accessor) => (accessor & Accessor.user ? Accessor.user : accessor)),
    judgesAs("SUM lets supervisor mode run a user page", (flags, { accessor }) => [
      accessor & Accessor.mayTouchUserPages ? flags & ~Pte.user : flags,
      accessor,
    ]),
    judgesAs("MXR makes executable pages writable too", (flags, { accessor }) => [
      accessor & Accessor.mayReadCode && flags & Pte.execute ? flags | Pte.write : flags,
      accessor,
    ]),
    judgesAs("MPRV always acts as supervisor mode", (flags, request) => [
      flags,
      hasMprv(request) ? request.accessor & ~Accessor.user : request.accessor,
    ]),
    judgesAs("SUM has no effect under MPRV", (flags, request) => [
      flags,
      hasMprv(request) ? request.accessor & ~Accessor.mayTouchUserPages : request.accessor,
    ]),
    judgesAs("an atomic needs only R", (flags, { core, accessor }) => [
      core.next.kind === "atomic" && flags & Pte.read ? flags | Pte.write : flags,
      accessor,
    ]),
    judgesAs("a store-conditional needs only R", (flags, { core, accessor }) => [
      core.next.kind === "store-conditional" && flags & Pte.read ? flags | Pte.write : flags,
      accessor,
    ]),
    executes("MPRV translates when MPP is machine mode too", (core, { privilege, kind }) => {
      const status = core.csr(Csr.mstatus);
      const isOwn = privilege === 3 && core.hasStatus(Status.mprv) && (Number(status) & Status.mpp) === Status.mpp;
      return isOwn && kind === "load" && core.stepWithCsr(Csr.mstatus, status ^ (1n << 12n));
    }),
    executes("MPRV does not translate", (core, { privilege, kind }) => {
      const isModified = privilege === 3 && core.hasStatus(Status.mprv) && (kind === "load" || kind === "store");
      return isModified && core.stepWithCsr(Csr.satp, 0n);
    }),
    flawed("A is not checked", { missing: (right) => right & ~Pte.accessed }),
    flawed("A is not checked for a fetch", {
      missing: (right, _, { needs }) => (needs === Permission.execute ? 0 : right),
    }),
    flawed("D is not checked", { missing: (right) => right & ~Pte.dirty }),
    flawed("a load needs D too", { missing: (right, flags) => right | (~flags & Pte.dirty) }),
  ].map(onSv32),
  ...[
    flawed("a store does not set D", { sets: (right) => right & ~Pte.dirty }),
    flawed("a store sets D and not A", { sets: (right) => (right & Pte.dirty ? Pte.dirty : right) }),
    flawed("a load sets D too", { sets: (right) => right | Pte.dirty }),
    flawed("A is not written back for a superpage", { sets: (right, { level }) => (level > 0 ? 0 : right) }),
    flawed("a store that is refused sets D", {
      beforeFault: (leaf, { core, needs }) => setFlags(core, leaf, needs & Permission.write ? Pte.dirty : 0),
    }),
  ].map(onSv48),
];

const PAGE_FAULTS = causedBy(Cause.fetchPageFault, Cause.loadPageFault, Cause.storePageFault);

export const PAGE_FAULT_REPORTS: Bug[] = [
  trapSets("a store's page fault has a load's cause", causedBy(Cause.storePageFault), Csr.mcause, () => 13n),
  trapSets(
    "an atomic's page fault has a load's cause",
    (trap, { kind }) => trap.cause === Cause.storePageFault && kind === "atomic",
    Csr.mcause,
    () => 13n,
  ),
  trapSets("a fetch's page fault is an access fault", causedBy(Cause.fetchPageFault), Csr.mcause, () => 1n),
  trapSets(
    "a page fault's value lacks the offset",
    PAGE_FAULTS,
    Csr.mtval,
    (_core, _done, { value }) => value & ~0xfffn,
  ),
  trapSets("a fetch that faults in its second page names the first", causedBy(12), Csr.mtval, (_, { pc }) => pc),
  trapSets(
    "a fetch that faults in its second page leaves that as the pc",
    causedBy(12),
    Csr.mepc,
    (_core, _done, { value }) => value,
  ),
  trapSets("a load that faults in its second page names the first", causedBy(13), Csr.mtval, (core) => core.address),
].map(onSv32);

export const TLBS: Bug[] = [
  ...[
    flawed("a fence for one address does nothing", { drops: (right, _, { page }) => right && page === undefined }),
    flawed("a fence for one ASID does nothing", { drops: (right, _, { asid }) => right && asid === undefined }),
    flawed("a fence for one address and ASID does nothing", {
      drops: (right, _, { page, asid }) => right && (page === undefined || asid === undefined),
    }),
    flawed("a fence misses the instruction TLB", { drops: (right, { isFetch }) => right && !isFetch }),
    flawed("a fence for one address misses the instruction TLB", {
      drops: (right, { isFetch }, { page }) => right && !(isFetch && page !== undefined),
    }),
    flawed("no fence drops a global page", {
      drops: (right, { found }) => right && (typeof found === "string" || !(found.flags & Pte.global)),
    }),
    flawed("a fence for one address misses a global page", {
      drops: (right, { found }, { page }) =>
        right && (typeof found === "string" || !(found.flags & Pte.global) || page === undefined),
    }),
    flawed("a fence misses a superpage unless it names the same 4 KB", {
      drops: (right, kept, { page = kept.page }) => right && page === kept.page,
    }),
    flawed("a fence for one address leaves an invalid entry", {
      drops: (right, { found }, { page }) => right && !(typeof found === "string" && page !== undefined),
    }),
    flawed("a fence with x0 as its ASID covers only ASID 0", {
      drops: (right, { asid }, fence) => right && (asid === 0 || fence.asid !== undefined),
    }),
    flawed("a fence takes its ASID from satp", {
      drops: (right, _, { asid, asidInUse }) => right && (asid === undefined || asid === asidInUse),
    }),
    flawed("a hit in a superpage gives the 4 KB that missed", {
      matches: (right, { found, page }, request) =>
        right || (typeof found !== "string" && found.level > 0 && found.flags >= 0xc0 && page + 1 === request.page),
    }),
    flawed("a superpage's tag lacks its lowest bit", {
      matches: (right, { found, page }, request) =>
        right || (typeof found !== "string" && found.level > 0 && page === (request.page ^ (1 << 10))),
    }),
    flawed("no fence empties the cache of pointers", { keepsPointers: true }),
    flawed("the TLB ignores the ASID", { matches: (_, kept, { page }) => kept.page === page }),
    flawed("the TLB's tag lacks the top bit of the address", {
      matches: (right, kept, { page }) => right || kept.page === (page ^ (1 << 19)),
    }),
    flawed("a hit is not checked for W", {
      permissions: (right, _, __, hit) => (hit && right ? right | Permission.write : right),
    }),
    flawed("a hit is not checked for D", { missing: (right, _, __, hit) => (hit ? 0 : right) }),
    flawed("a hit keeps the rights of the mode that missed", {
      permissions: (right, flags, { accessor }, hit) =>
        hit ? permissionsOf(flags, (accessor & ~Accessor.user) | (hit.accessor & Accessor.user)) : right,
    }),
    flawed("a hit keeps the SUM of the miss", {
      permissions: (right, flags, { accessor }, hit) =>
        hit ? permissionsOf(flags, accessor | (hit.accessor & Accessor.mayTouchUserPages)) : right,
    }),
    flawed("a hit keeps the MXR of the miss", {
      permissions: (right, flags, { accessor }, hit) =>
        hit ? permissionsOf(flags, accessor | (hit.accessor & Accessor.mayReadCode)) : right,
    }),
  ].map(onSv32),
  onSv48(
    flawed("the TLB's tag lacks the fourth level's index", {
      matches: (right, kept, { page }) => right || (kept.page !== page && kept.page % 2 ** 27 === page % 2 ** 27),
    }),
  ),
];
