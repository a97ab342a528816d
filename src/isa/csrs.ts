// Every CSR that the twin can have: which cores have it, and which of its bits software can change.
import { hasCompressed, type Isa } from "./isa.js";
import { type PagingName, SATP_FIELDS } from "./paging.js";
import { hasSupervisorMode, supervisorOf } from "./supervisor.js";

/** What the privileged manual leaves to each core. With none of them set, a core is as full as the manual allows. */
export interface CoreChoices {
  readonly trapVector?: "direct" | "fixed";
  readonly zeroMtval?: boolean;
  readonly zeroMisa?: boolean;
  /** Of cycles, instructions and events. */
  readonly counters?: "zero" | "absent";
  readonly lacksTime?: boolean;
  readonly lacksTriggers?: boolean;
  readonly resetTimerCompare?: number;
  readonly wfiIsNop?: boolean;
  /** The default is 4. */
  readonly pmpGrainBytes?: number;
  /** From a source's being raised to its showing in mip. */
  readonly interruptDelayCycles?: number;
  /** The largest paging mode. The default is the one that the ISA names; if it names none, the core has them all. */
  readonly paging?: PagingName | "none";
  /** What an access does whose page lacks the A or the D bit. The default follows Svade and Svadu, or is `fault`. */
  readonly accessedDirty?: "fault" | "update";
  readonly asidBits?: number;
}

/** What decides a core's CSRs. */
export interface CsrCore extends CoreChoices {
  readonly isa: Isa;
  /** Whether it has machine mode. */
  readonly privileged: boolean;
  readonly userMode: boolean;
  readonly pmpEntries: number;
  readonly vectoredOnly?: boolean;
}

export interface CsrFacts {
  readonly number: number;
  readonly name: string;
  readonly isIn: (core: CsrCore) => boolean;
  /** The bits that a write can change on the twin. It may still refuse some values of them. */
  readonly writable: (core: CsrCore) => bigint;
  /** The bits that every correct core reads back as they were written. Any others are the core's to choose. */
  readonly portable: (core: CsrCore) => bigint;
  /** Real cores leave many CSRs out, but any core with its extension or with machine mode has this one. */
  readonly isUniversal: boolean;
}

export const Csr = {
  fflags: 0x001,
  frm: 0x002,
  fcsr: 0x003,
  sstatus: 0x100,
  sie: 0x104,
  stvec: 0x105,
  scounteren: 0x106,
  senvcfg: 0x10a,
  sscratch: 0x140,
  sepc: 0x141,
  scause: 0x142,
  stval: 0x143,
  sip: 0x144,
  stimecmp: 0x14d,
  stimecmph: 0x15d,
  satp: 0x180,
  mstatus: 0x300,
  misa: 0x301,
  medeleg: 0x302,
  mideleg: 0x303,
  mie: 0x304,
  mtvec: 0x305,
  mcounteren: 0x306,
  menvcfg: 0x30a,
  mstatush: 0x310,
  menvcfgh: 0x31a,
  mcountinhibit: 0x320,
  mscratch: 0x340,
  mepc: 0x341,
  mcause: 0x342,
  mtval: 0x343,
  mip: 0x344,
  pmpcfg0: 0x3a0,
  pmpaddr0: 0x3b0,
  tselect: 0x7a0,
  tdata1: 0x7a1,
  tdata2: 0x7a2,
  tdata3: 0x7a3,
  mcycle: 0xb00,
  minstret: 0xb02,
  mcycleh: 0xb80,
  minstreth: 0xb82,
  cycle: 0xc00,
  time: 0xc01,
  instret: 0xc02,
  cycleh: 0xc80,
  timeh: 0xc81,
  instreth: 0xc82,
  mvendorid: 0xf11,
  marchid: 0xf12,
  mimpid: 0xf13,
  mhartid: 0xf14,
  mconfigptr: 0xf15,
} as const;

/** The fields of mstatus. */
export const Status = {
  sie: 1 << 1,
  mie: 1 << 3,
  spie: 1 << 5,
  mpie: 1 << 7,
  spp: 1 << 8,
  mpp: 3 << 11,
  fs: 3 << 13,
  mprv: 1 << 17,
  sum: 1 << 18,
  mxr: 1 << 19,
  tvm: 1 << 20,
  tw: 1 << 21,
  tsr: 1 << 22,
} as const;

/** The fields of menvcfg. On RV32, the upper half is menvcfgh. */
export const Envcfg = { fiom: 1n, adue: 1n << 61n, pbmte: 1n << 62n, stce: 1n << 63n } as const;

/** The causes of exceptions. */
export const Cause = {
  misalignedFetch: 0,
  fetchFault: 1,
  illegalInstruction: 2,
  breakpoint: 3,
  misalignedLoad: 4,
  loadFault: 5,
  misalignedStore: 6,
  storeFault: 7,
  userCall: 8,
  supervisorCall: 9,
  machineCall: 11,
  fetchPageFault: 12,
  loadPageFault: 13,
  storePageFault: 15,
} as const;

/** The causes of interrupts, which are also their bits in mie and mip. */
export const Interrupt = { software: 3, timer: 7, external: 11 } as const;
export const SupervisorInterrupt = { software: 1, timer: 5, external: 9 } as const;

/** Where a CLINT keeps mtimecmp and mtime. */
export const CLINT_OFFSETS = { compare: 0x4000, time: 0xbff8 } as const;

/** On RV32, the upper half of a counter is this far past its lower half. */
export const HIGH_HALF = 0x80;

type Test = CsrFacts["isIn"];
type Bits = bigint | CsrFacts["writable"];

const ALL = -1n;
const inMachineMode: Test = ({ privileged }) => privileged;
const withUserMode: Test = ({ privileged, userMode }) => privileged && userMode;
const withSstc: Test = (core) => supervisorOf(core)?.hasSstc ?? false;
const withTriggers: Test = ({ privileged, lacksTriggers }) => privileged && !lacksTriggers;
const withPmp: Test = ({ privileged, pmpEntries }) => privileged && pmpEntries > 0;
const withFloats: Test = ({ isa }) => isa.extensions.has("f") || isa.extensions.has("zfinx");
const withCounters: Test = ({ isa, counters }) => isa.extensions.has("zicntr") && counters !== "absent";
const withTime: Test = ({ isa, lacksTime }) => isa.extensions.has("zicntr") && !lacksTime;
const withMachineCounters: Test = ({ privileged, counters }) => privileged && counters !== "absent";
const onRv32 =
  (test: Test): Test =>
  (core) =>
    core.isa.xlen === 32 && test(core);

function csr(name: string, number: number, isIn: Test, writable: Bits = 0n, portable: Bits = 0n): CsrFacts {
  const ofWidth = (bits: Bits) => (core: CsrCore) =>
    BigInt.asUintN(core.isa.xlen, typeof bits === "bigint" ? bits : bits(core));
  return { name, number, isIn, writable: ofWidth(writable), portable: ofWidth(portable), isUniversal: false };
}

type Name = keyof typeof Csr;
const named = (name: Name, isIn: Test, writable?: Bits, portable?: Bits): CsrFacts =>
  csr(name, Csr[name], isIn, writable, portable);
const universal = (facts: CsrFacts): CsrFacts => ({ ...facts, isUniversal: true });

const counter = (name: string, number: number, isIn: Test, writable?: Bits): CsrFacts[] => [
  csr(name, number, isIn, writable),
  csr(`${name}h`, number + HIGH_HALF, onRv32(isIn), writable),
];

const numbered = (first: number, count: number, make: (index: number) => CsrFacts | CsrFacts[]): CsrFacts[] =>
  Array.from({ length: count }, (_, index) => make(first + index)).flat();

const SUPERVISOR_STACK = Status.sie | Status.spie | Status.spp;
const hasPaging: Test = (core) => (supervisorOf(core)?.pagingModes.length ?? 0) > 0;

function supervisorStatusBits(core: CsrCore): bigint {
  const own = hasSupervisorMode(core) ? SUPERVISOR_STACK | Status.mxr | (hasPaging(core) ? Status.sum : 0) : 0;
  return BigInt(own | (core.isa.extensions.has("f") ? Status.fs : 0));
}

function statusBits(core: CsrCore): bigint {
  const traps = hasSupervisorMode(core) ? Status.tvm | Status.tsr : 0;
  const modes = core.userMode ? Status.mpp | Status.mprv | Status.tw : 0;
  return BigInt(Status.mie | Status.mpie | modes | traps) | supervisorStatusBits(core);
}

function trapVectorBits({ vectoredOnly, trapVector }: CsrCore): bigint {
  if (vectoredOnly) return ~0xffn;
  return trapVector === "fixed" ? 0n : trapVector === "direct" ? ~3n : ~2n;
}

const bitsAt = (causes: Record<string, number>): bigint =>
  BigInt(Object.values(causes).reduce((bits, cause) => bits | (1 << cause), 0));
const supervisorInterrupts = (core: CsrCore): bigint => (hasSupervisorMode(core) ? bitsAt(SupervisorInterrupt) : 0n);

function envcfgBits(core: CsrCore): bigint {
  const { hasSstc, hasSvpbmt, hasUpdateSwitch } = supervisorOf(core) ?? {};
  const switches =
    (hasSstc ? Envcfg.stce : 0n) | (hasSvpbmt ? Envcfg.pbmte : 0n) | (hasUpdateSwitch ? Envcfg.adue : 0n);
  return switches | (hasPaging(core) ? Envcfg.fiom : 0n);
}

function satpBits(core: CsrCore): bigint {
  const { mode, asid } = SATP_FIELDS[core.isa.xlen];
  return hasPaging(core) ? (ALL << mode) | ((1n << (asid + BigInt(supervisorOf(core)?.asidBits ?? 0))) - 1n) : 0n;
}

const returnAddress = (name: Name, isIn: Test): CsrFacts =>
  named(
    name,
    isIn,
    ({ isa }) => (hasCompressed(isa) ? ~1n : ~3n),
    ({ isa }) => (hasCompressed(isa) ? ALL : ~2n),
  );
const trapValueBits = ({ zeroMtval }: CsrCore): bigint => (zeroMtval ? 0n : ALL);

function pmpConfigBits({ isa, pmpEntries }: CsrCore, index: number): bigint {
  const entries = Math.max(0, Math.min(isa.xlen / 8, pmpEntries - 4 * index));
  return BigInt.asUintN(8 * entries, 0x9f9f9f9f_9f9f9f9fn);
}

const TABLE: readonly CsrFacts[] = [
  universal(named("fflags", withFloats, 0x1fn, ALL)),
  universal(named("frm", withFloats, 0x7n, ALL)),
  universal(named("fcsr", withFloats, 0xffn, ALL)),

  ...(["cycle", "time", "instret"] as const).flatMap((name) =>
    counter(name, Csr[name], name === "time" ? withTime : withCounters),
  ),
  ...(["mcycle", "minstret"] as const).flatMap((name) => counter(name, Csr[name], withMachineCounters, ALL)),
  named("mcountinhibit", withMachineCounters, 0b101n),
  // The event counters and their selectors exist, and count nothing.
  ...numbered(3, 29, (index) => [
    ...counter(`mhpmcounter${index}`, Csr.mcycle + index, withMachineCounters),
    csr(`mhpmevent${index}`, Csr.mcountinhibit + index, withMachineCounters),
  ]),

  universal(named("mstatus", inMachineMode, statusBits, BigInt(Status.mie | Status.mpie))),
  named("mstatush", onRv32(inMachineMode)),
  named("misa", inMachineMode),
  named("mie", inMachineMode, (core) => bitsAt(Interrupt) | supervisorInterrupts(core)),
  named("mip", inMachineMode, supervisorInterrupts),
  // A core may want more alignment, or have one mode only.
  universal(named("mtvec", inMachineMode, trapVectorBits, (core) => trapVectorBits(core) & ~0xffn)),
  universal(returnAddress("mepc", inMachineMode)),
  // These two need only hold the values that a trap gives them.
  universal(named("mcause", inMachineMode, ALL)),
  named("mtval", inMachineMode, trapValueBits),
  universal(named("mscratch", inMachineMode, ALL, ALL)),

  named("mcounteren", withUserMode, 0b111n),
  named("menvcfg", withUserMode, envcfgBits),
  named("menvcfgh", onRv32(withUserMode), (core) => envcfgBits(core) >> 32n),

  named("medeleg", hasSupervisorMode, bitsAt(Cause) & ~(1n << BigInt(Cause.machineCall))),
  named("mideleg", hasSupervisorMode, supervisorInterrupts),
  named("sstatus", hasSupervisorMode, supervisorStatusBits, BigInt(SUPERVISOR_STACK)),
  named("sie", hasSupervisorMode, supervisorInterrupts),
  named("sip", hasSupervisorMode, 1n << BigInt(SupervisorInterrupt.software)),
  named("stvec", hasSupervisorMode, ({ trapVector }) => (trapVector === "direct" ? ~3n : ~2n), ~0xffn),
  named("scounteren", hasSupervisorMode, 0b111n),
  named("senvcfg", hasSupervisorMode, (core) => envcfgBits(core) & Envcfg.fiom),
  named("sscratch", hasSupervisorMode, ALL, ALL),
  returnAddress("sepc", hasSupervisorMode),
  named("scause", hasSupervisorMode, ALL),
  named("stval", hasSupervisorMode, trapValueBits),
  named("satp", hasSupervisorMode, satpBits),
  named("stimecmp", withSstc, ALL, ALL),
  named("stimecmph", onRv32(withSstc), ALL, ALL),

  ...numbered(0, 16, (index) =>
    csr(`pmpcfg${index}`, Csr.pmpcfg0 + index, index % 2 ? onRv32(withPmp) : withPmp, (core) =>
      pmpConfigBits(core, index),
    ),
  ),
  ...numbered(0, 64, (index) =>
    csr(`pmpaddr${index}`, Csr.pmpaddr0 + index, withPmp, (core) => (index < core.pmpEntries ? (1n << 54n) - 1n : 0n)),
  ),

  // A trigger type of 0 says that there are no triggers.
  ...(["tselect", "tdata1", "tdata2", "tdata3"] as const).map((name) => named(name, withTriggers)),
  ...(["mvendorid", "marchid", "mimpid", "mhartid", "mconfigptr"] as const).map((name) => named(name, inMachineMode)),
];

const BY_NUMBER = new Map(TABLE.map((facts) => [facts.number, facts]));

export const CSR_NAMES: readonly string[] = TABLE.map(({ name }) => name);
export const aboutCsr = (number: number): CsrFacts | undefined => BY_NUMBER.get(number);
export const csrsOf = (core: CsrCore): CsrFacts[] => TABLE.filter(({ isIn }) => isIn(core));

/** A CSR's name, or its number in hex if it has none that we know. */
export const csrName = (number: number): string => aboutCsr(number)?.name ?? `0x${number.toString(16)}`;

// A CSR's number says who may use it, and whether it can be written (privileged manual, section 2.1).
export const privilegeOfCsr = (number: number): number => (number >> 8) & 3;
export const isReadOnlyCsr = (number: number): boolean => number >> 10 === 3;
export const isFloatCsr = (number: number): boolean => number >= Csr.fflags && number <= Csr.fcsr;
export const isUserCounter = (number: number): boolean => number >> 8 === Csr.cycle >> 8;
