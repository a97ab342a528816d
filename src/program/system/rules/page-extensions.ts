// The upper bits of a page-table entry: Svnapot's N, and Svpbmt's memory type (privileged manual, chapter 13).
import { Cause, Csr, Envcfg } from "../../../isa/csrs.js";
import { PAGE_BITS, PTE_PAGE_SHIFT, Pte } from "../../../isa/paging.js";
import { type Code, catching, clearBits, expectTrap, SETTLE } from "../code.js";
import type { SystemCore } from "../core.js";
import { attempt, type Case, reservedRule, rule, type Topic, when } from "../rule.js";
import { throughPointer } from "./page-tables.js";
import { type Access, EVERYTHING, FENCE, inFirstMode, KERNEL, type Mapping, type Tables, tries } from "./paging.js";
import { setOrSkip } from "./supervisor.js";

const NAPOT = 1n << 63n;
/** A range has 16 pages, and its entries have 8 in the low four bits of their page number. */
const [RANGE_BITS, RANGE_MARK] = [4, 8];
/** Nothing else uses the entries from here. */
const RANGE_INDEX = 32;
const memoryType = (type: number): bigint => BigInt(type) << 61n;
const leafWith = (bits: bigint): bigint => BigInt(EVERYTHING) | bits;

/** Fills 16 entries with one range, tries an access there, and clears them again. */
function inRange(tables: Tables, access: Access, mark: number, works: boolean): Code {
  const mapping = {
    flags: leafWith(NAPOT | BigInt(mark << PTE_PAGE_SHIFT)),
    index: RANGE_INDEX,
    offsetBits: PAGE_BITS + RANGE_BITS,
  };
  const fill = (register: string): Code => [
    `LOAD t0, ENTRY; addi t2, t0, ${8 * 2 ** RANGE_BITS}`,
    `1:; STORE ${register}, 0(t0); addi t0, t0, 8; bne t0, t2, 1b`,
  ];
  return [
    [tables.map(mapping, access), "LOAD t0, ENTRY; LOAD t1, 0(t0)", fill("t1"), FENCE],
    [tries(access, works), fill("zero")],
  ];
}

function rangeCases(tables: Tables, { supervisor }: SystemCore): Case[] {
  return when<Access>(supervisor?.hasSvnapot && tables.mode.xlen === 64, "load", "store", "fetch").map((access) =>
    attempt(`a ${access}`, inRange(tables, access, RANGE_MARK, true)),
  );
}

const faults = (tables: Tables, mapping: Mapping): Code => [tables.map(mapping), FENCE, tries("load", false)];

function reservedRangeCases(tables: Tables, { supervisor }: SystemCore): Case[] {
  return when(
    supervisor?.hasSvnapot && tables.mode.xlen === 64,
    ...[0, 1, 4, 12].map((mark) => attempt(`a page number that ends in ${mark}`, inRange(tables, "load", mark, false))),
    attempt("a superpage", faults(tables, { level: 1, flags: leafWith(NAPOT) })),
    attempt("a pointer", throughPointer(tables, 1, NAPOT | BigInt(Pte.valid), false)),
  );
}

const ENABLE_TYPES = setOrSkip(`${Csr.menvcfg}`, Envcfg.pbmte);

function typeCases(tables: Tables, { supervisor }: SystemCore): Case[] {
  return when(supervisor?.hasSvpbmt && tables.mode.xlen === 64, 1, 2).map((type) =>
    attempt(`type ${type}`, [
      [ENABLE_TYPES, tables.map({ flags: leafWith(memoryType(type)) }), FENCE],
      // Caches need not agree between two types, so this looks for a trap and not at the word.
      `LOAD a0, PLACE; li a3, ${KERNEL.status}`,
      [catching("lla a2, paged_load; j run_paged"), expectTrap(Cause.supervisorCall, "EPC")],
    ]),
  );
}

function reservedTypeCases(tables: Tables, { supervisor }: SystemCore): Case[] {
  return when(
    supervisor?.hasSvpbmt && tables.mode.xlen === 64,
    attempt("type 3", ENABLE_TYPES, faults(tables, { flags: leafWith(memoryType(3)) })),
    attempt("a pointer with type 1", ENABLE_TYPES, throughPointer(tables, 1, memoryType(1) | BigInt(Pte.valid), false)),
    attempt(
      "type 1 while menvcfg.PBMTE is clear",
      [clearBits(`${Csr.menvcfg}`, Envcfg.pbmte), SETTLE],
      faults(tables, { flags: leafWith(memoryType(1)) }),
    ),
  );
}

export const PAGE_EXTENSIONS: Topic = {
  name: "page-extensions",
  description: "Svnapot's ranges of 64 KB, and Svpbmt's memory types",
  pointsTo: `Bits 63 to 61 of a page-table entry. With N set, the low four bits of a last-level page number must be 1000, and
    the address supplies them. A leaf may have memory type 1 or 2 while menvcfg.PBMTE is set. Any other use is a page fault.`,
  rules: [
    rule("napot", "An entry with N maps its page within a range of 64 KB", inFirstMode(rangeCases)),
    reservedRule("napot-reserved", "Any other use of N gives a page fault", inFirstMode(reservedRangeCases)),
    rule("memory-types", "With menvcfg.PBMTE, a page may have memory type 1 or 2", inFirstMode(typeCases)),
    reservedRule(
      "memory-types-reserved",
      "Any other use of a memory type gives a page fault",
      inFirstMode(reservedTypeCases),
    ),
  ],
};
