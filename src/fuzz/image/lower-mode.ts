// The code that takes a program into supervisor or user mode, perhaps with paging, and back.
import { Cause, Csr, Status, SupervisorInterrupt } from "../../isa/csrs.js";
import { PAGE_BITS, PAGE_BYTES, type PagingMode, Pte, SATP_FIELDS } from "../../isa/paging.js";
import type { Emitter } from "../code/emitter.js";
import type { LowerMode, TrapHandling } from "../program.js";
import type { Frame } from "./frame.js";

/**
 * Code, data and devices keep their own addresses, through superpages. The highest 64 pages are *aliases*, which lead
 * to pages of the data. The last of them shows the table that has their entries, and two before it are not valid and
 * hold the numbers of those pages.
 */
export const Alias = { count: 60, templates: 60, table: 63, all: 64 } as const;
/** Where the tables lie in the data, from the last level up. No window is there. */
const TABLES = { offset: 0x5000, end: 0xa000 } as const;
/** A program's code, and its data, lie within this much of one address. */
const SPREAD = 0x20000;
const USED = Pte.valid | Pte.accessed | Pte.dirty;
/** In the spare register, this asks the handler for machine mode. */
export const LEAVING = 1;

export const aliasAddress = (index: number): number => (index - Alias.all) * PAGE_BYTES;
/** Small enough to be an offset from x0. */
export const entryAddress = (index: number, { entryBytes }: PagingMode): number => (index - Alias.all) * entryBytes;
export const flagsFor = (permissions: number): number => USED | permissions;

/** Whether a signed virtual address is in an alias. */
export const isAliased = (address: number): boolean =>
  address >= aliasAddress(0) && address < aliasAddress(Alias.count);

export const dataBytesOf = ({ paging }: LowerMode): number =>
  paging ? Math.max(TABLES.end, paging.secondPage + PAGE_BYTES) : 0;

/** The tables need room, and whatever keeps its own address must lie below the aliases. */
export function suitsPaging({ code, data }: Frame, mode: PagingMode, devices: readonly number[]): boolean {
  const superpage = 2 ** (PAGE_BITS + (mode.levels - 1) * mode.indexBits);
  const end = mode.xlen === 32 ? 2 ** 32 - superpage : superpage * 2 ** (mode.indexBits - 1);
  const fits = [code.base, data.base, ...devices].every((address) => address + SPREAD < end);
  return fits && data.base % PAGE_BYTES === 0 && data.size >= TABLES.end;
}

/** Puts an address in the program's data in a register. */
type LoadData = (rd: number, offset: number) => void;

function buildTables(
  code: Emitter,
  { lower, interrupts }: TrapHandling,
  loadData: LoadData,
  [table = 0, entry = 0, place = 0]: readonly number[],
): void {
  const { isUser, paging } = lower as LowerMode;
  const { mode, secondPage } = paging as NonNullable<LowerMode["paging"]>;
  const { levels, indexBits, entryBytes } = mode;
  const [own, shift] = [isUser ? Pte.user : 0, PAGE_BITS + (levels - 1) * indexBits];
  const tableAt = (level: number): number => TABLES.offset + level * PAGE_BYTES;
  /** `table` is at the end of the entry's table. */
  const setEntry = (index: number, offset: number, flags: number): void => {
    loadData(entry, offset);
    code.immediate("srli", entry, entry, 2);
    code.immediate("ori", entry, entry, flags);
    code.store(entryBytes, entry, table, entryAddress(index, mode));
  };

  loadData(table, tableAt(levels - 1));
  const devices = [interrupts?.address, interrupts?.time].filter((each) => each !== undefined);
  const anchors = [
    () => code.op("auipc", entry),
    () => loadData(entry, 0),
    ...devices.map((each) => () => code.constant(entry, each)),
  ];
  for (const [position, loadAnchor] of anchors.entries()) {
    for (const distance of position < 2 ? [-SPREAD, SPREAD] : [0]) {
      loadAnchor();
      code.constant(place, distance);
      code.op("add", entry, entry, place);
      code.immediate("srli", entry, entry, shift);
      code.immediate("andi", place, entry, 2 ** indexBits - 1);
      code.immediate("slli", place, place, Math.log2(entryBytes));
      code.op("add", place, place, table);
      code.immediate("slli", entry, entry, shift - 2);
      code.immediate("ori", entry, entry, flagsFor(Pte.read | Pte.write | Pte.execute | own));
      code.store(entryBytes, entry, place, 0);
    }
  }
  for (let level = levels - 1; level > 0; level--) {
    loadData(table, tableAt(level + 1));
    setEntry(Alias.all - 1, tableAt(level - 1), Pte.valid);
  }

  loadData(table, tableAt(1));
  const usual = flagsFor(Pte.read | Pte.write | own);
  setEntry(0, 0, usual);
  code.immediate("addi", place, table, entryAddress(0, mode));
  const next = code.mark();
  code.store(entryBytes, entry, place, 0);
  code.immediate("addi", place, place, entryBytes);
  code.jumpIf("different", place, table, next);
  const unusual = [usual ^ Pte.write, usual ^ Pte.valid, usual ^ Pte.user, usual ^ Pte.read ^ Pte.write ^ Pte.execute];
  for (const [index, flags] of unusual.entries()) setEntry(index + 1, 0, flags);
  setEntry(unusual.length + 1, secondPage, usual);
  setEntry(Alias.templates, 0, 0);
  setEntry(Alias.templates + 1, secondPage, 0);
  setEntry(Alias.table, tableAt(0), usual);

  loadData(entry, tableAt(levels - 1));
  code.immediate("srli", entry, entry, PAGE_BITS);
  code.constant(place, BigInt(mode.code) << SATP_FIELDS[mode.xlen].mode);
  code.op("add", entry, entry, place);
  code.writeCsr(Csr.satp, entry);
  code.op("sfence.vma");
}

/** It does what machine mode's handler does, so the results are the same on a core that delegates less. */
function installHandler(code: Emitter, log: number, spare: number): void {
  const [past, interrupt] = [code.newLabel(), code.newLabel()];
  code.bare("jal", spare).to = past;
  code.readCsr(spare, Csr.scause);
  code.branch("blt", spare, 0, interrupt);
  code.op(code.choose("add", "sub", "xor"), log, log, spare);
  code.readCsr(spare, Csr.sepc);
  code.immediate("addi", spare, spare, 4);
  code.writeCsr(Csr.sepc, spare);
  code.op("sret");
  code.mark(interrupt);
  code.immediate("csrrci", 0, 1 << SupervisorInterrupt.software, Csr.sip);
  code.op("sret");
  code.mark(past);
  code.writeCsr(Csr.stvec, spare);
}

const DELEGATED = [Cause.illegalInstruction, Cause.breakpoint, Cause.loadPageFault, Cause.storePageFault];

/** To come before the program's state is set. `free` has three registers. */
export function prepareLowerMode(
  code: Emitter,
  traps: TrapHandling,
  loadData: LoadData,
  free: readonly number[],
): void {
  const [{ lower, log }, [spare = 0]] = [traps, free];
  if (!lower) return;
  const set = (csr: number, value: number): void => {
    code.constant(spare, value);
    code.writeCsr(csr, spare);
  };
  if (lower.opensPmp) {
    set(Csr.pmpaddr0, -1);
    set(Csr.pmpcfg0, 0x1f);
  }
  const software = lower.delegates ? 1 << SupervisorInterrupt.software : 0;
  set(Csr.medeleg, lower.delegates ? DELEGATED.reduce((bits, cause) => bits | (1 << cause), 0) : 0);
  set(Csr.mideleg, software);
  set(Csr.mie, software);
  code.writeCsr(Csr.mip, 0);
  code.constant(spare, Status.sie | Status.mprv | Status.sum | Status.mxr | Status.tvm | Status.tsr);
  code.immediate("csrrc", 0, spare, Csr.mstatus);
  if (lower.delegates) installHandler(code, log, spare);
  if (lower.paging) buildTables(code, traps, loadData, free);
  else code.writeCsr(Csr.satp, 0);
}

/** Goes on at the next instruction, in the lower mode. */
export function enterLowerMode(code: Emitter, { isUser, delegates }: LowerMode, spare: number): void {
  code.constant(spare, Status.mpp);
  code.immediate("csrrc", 0, spare, Csr.mstatus);
  code.constant(spare, (isUser ? 0 : 1 << 11) | (delegates ? Status.sie : 0));
  code.immediate("csrrs", 0, spare, Csr.mstatus);
  const first = code.lines.length;
  code.op("auipc", spare);
  const skip = code.immediate("addi", spare, spare, 0);
  code.writeCsr(Csr.mepc, spare);
  code.op("mret");
  skip.imm = 4 * (code.lines.length - first);
}

/** Returns the label at which the handler must go on, in machine mode. An interrupt may get there before the call. */
export function leaveLowerMode(code: Emitter, { delegates }: LowerMode, spare: number): number {
  if (delegates) code.immediate("csrrci", 0, Status.sie, Csr.sstatus);
  code.constant(spare, LEAVING);
  code.op("ecall");
  const back = code.mark();
  for (const csr of [Csr.satp, Csr.medeleg, Csr.mie]) code.writeCsr(csr, 0);
  return back;
}
