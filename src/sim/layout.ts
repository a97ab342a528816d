// Where everything lies in a machine's WebAssembly memory. Generated code and the host share these offsets.
// Pages that are never touched cost nothing, so the tables are sized generously.

/** The hart's architectural state, which a snapshot copies whole. Registers take eight bytes at either XLEN. */
export const State = {
  x: 0,
  f: 256,
  pc: 512,
  /** Cycles beyond one an instruction. */
  stall: 520,
  /** The reserved address plus one, or 0. */
  reservation: 528,
  fflags: 536,
  frm: 540,
  /** 3 - mstatus.FS, beside frm so that one 16-bit comparison says "dirty, with a valid rounding mode". */
  floatCleanliness: 541,
  /** Infinity while native arithmetic needs no inexact flag and rounds the right way; otherwise 0. */
  nativeLimit64: 544,
  nativeLimit32: 552,
  // The rest is used only where the target's costs model a pipeline.
  /** The cycles of all instructions so far, and on that clock when each x and f register gets its value. */
  pipelineClock: 560,
  readyAt: 568,
  /** Where the last instruction ended, or 0 after a jump. */
  nextInLine: 1080,
  /** A byte for each branch, by its address. */
  predictions: 1088,
  end: 1344,
} as const;

export const FLOAT_OFF = 3;

/** What the interpreter and the host tell each other during a slice. */
export const Control = {
  nextPc: 1344,
  budget: 1352,
  /** The budget that was left when the slice was cut short. */
  leftover: 1356,
  event: 1360,
  bits: 1364,
  translating: 1368,
  hotThreshold: 1372,
  accessAddress: 1376,
  /** A store's value; also where the host leaves a device's answer to a load. */
  accessValue: 1384,
  accessKinds: 1392,
  /** Three operands for the host, eight bytes each. The result replaces the first. */
  operands: 1400,
  fetchWindow: 1424,
  loadWindow: 1448,
  storeWindow: 1472,
  /** Minus the main RAM's base. V8 takes three instructions to add a large constant, and one to add a variable. */
  ramOrigin: 1496,
  /** Says which regions may run now: see `Entry`. It takes eight bytes. */
  regionKey: 1504,
  /** Where the TLB's bank is, or 0 while it is not to be used. */
  tlbBank: 1512,
} as const;

/** For a short read of bytes that do not lie side by side in the arena. */
export const SCRATCH = { start: 2048, size: 64 } as const;

/** A range of guest addresses that the interpreter may reach without asking the host. */
export const Window = { base: 0, span: 8, offset: 16 } as const;

/** `yield` ends the slice after this instruction; `abort` ends it without retiring the instruction. */
export const Event = { none: 0, yield: 1, abort: 2 } as const;
export const AccessKind = { load: 1, store: 2 } as const;
export const Atomicity = { plain: 0, reserve: 1, modify: 2 } as const;

const MEGABYTE = 2 ** 20;

/** Decoded instructions, keyed by their bits, so that a store into code never makes one stale. */
export const DecodeCache = {
  start: 4096,
  indexBits: 15,
  entryBytes: 16,
  bits: 0,
  imm: 4,
  handler: 8,
  // Registers are stored as byte offsets into their file.
  rd: 10,
  rs1: 11,
  rs2: 12,
  rs3: 13,
  rm: 14,
} as const;

/** The entry and profile tables have one 16-byte entry for each halfword of code, modulo 512 KB. */
export const PC_TABLE_MASK = 4 * MEGABYTE - 16;
export const pcTableOffset = (pc: number): number => (pc << 3) & PC_TABLE_MASK;

/**
 * For each jump target: its translated region if `tag` is pc ^ `Control.regionKey`, its visits, the low half of the
 * last indirect jump to it, and whether a branch has ever led to it. For a branch: its last eight outcomes.
 */
export const Entry = { start: MEGABYTE, tag: 0, slot: 8, heat: 10, source: 12, reached: 14, outcomes: 15 } as const;
/** A key is odd, and below this. An entry's place gives those bits of its pc, so no two pairs share a tag. */
export const REGION_KEY_LIMIT = 2 ** 19;
/** The key of code that runs where neither paging nor PMP could object to anything. */
export const UNRESTRICTED_KEY = 1;

export const ProfileEntry = { start: 5 * MEGABYTE, pc: 0, bits: 8, count: 12 } as const;

/** For each translated jump table, a byte for each address that it spans: the case's number, or 0. */
export const CaseTables = { start: 9 * MEGABYTE, size: 6 * MEGABYTE } as const;

/**
 * The software TLB: a bank for each privilege level, and in it a set for each page, modulo 8 MB. A set has two ways for
 * loads and two for stores. A way is a range of virtual addresses that lie side by side in the arena: its first address,
 * what to add to an address's low half for its offset there, and at how many addresses an access of 1, 2, 4 or 8 bytes
 * may start.
 */
export const Tlb = {
  start: 15 * MEGABYTE,
  sets: 2048,
  setBits: 7,
  stores: 64,
  wayBytes: 32,
  base: 0,
  shift: 8,
  spans: 16,
} as const;
/** A way reaches at most this far to either side of the page that it is for. */
export const TLB_REACH = 2 ** 16;
export const tlbBank = (privilege: number): number => Tlb.start + privilege * (Tlb.sets << Tlb.setBits);

/** One byte for each granule of a 32-bit offset from the main RAM: 1 if a store there needs no help from the host. */
export const STORE_MAP = 16 * MEGABYTE;
export const GRANULE_BITS = 8;
export const GRANULE = 2 ** GRANULE_BITS;

/** Guest memory: the main RAM first, then the other regions. */
export const ARENA = 32 * MEGABYTE;

/** The host reaches a Harvard core's ROM this far above its own addresses, which RAM may have too. */
export const HARVARD_CODE_OFFSET = 2 ** 52;

/** Guest calls are host calls, so their depth is capped; past it, the slice unwinds and starts afresh. */
export const MAX_CALL_DEPTH = 200;
