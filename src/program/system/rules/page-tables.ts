// The walk through the page tables (privileged manual, sections 12.3.2 and 12.4).
import { Cause } from "../../../isa/csrs.js";
import { PAGE_BYTES, PTE_PAGE_SHIFT, Pte } from "../../../isa/paging.js";
import { type Code, catching, expect, expectTrap, FIRST_WORD, SETTLE, skipIf } from "../code.js";
import type { SystemCore } from "../core.js";
import { attempt, type Case, reservedRule, rule, type Topic, when } from "../rule.js";
import {
  ACCESSES,
  type Access,
  ANY_ADDRESS,
  EVERYTHING,
  FENCE,
  Index,
  inEachMode,
  inFirstMode,
  KERNEL,
  Page,
  pageName,
  type Tables,
  tableAt,
  tries,
  USED,
} from "./paging.js";
import { expectDelegated, setOrSkip } from "./supervisor.js";

const [WORKS, FAULTS] = [() => true, () => false];
const SOFTWARE_BITS = 0x300;

/** A page that is reached through the test's entry at a level above, which has these flags. */
export function throughPointer(tables: Tables, level: number, flags: number | bigint, works: boolean): Code {
  const path = [...Array(tables.top - level).fill(Index.spine), Index.test];
  return [
    tables.point({ level, flags, page: tableAt(level - 1) }),
    tables.triesEach({ flags: EVERYTHING, path }, () => works),
  ];
}

function validCases(tables: Tables): Case[] {
  const last = 2 ** tables.mode.indexBits - 1;
  const above = tables.levels.slice(1);
  return [
    ...tables.levels.map((level) =>
      attempt(
        pageName(level),
        tables.triesEach({ level, flags: EVERYTHING }, WORKS),
        [
          tables.map({ level, flags: EVERYTHING | SOFTWARE_BITS | Pte.global, page: Page.second, offset: 0x5a4 }),
          FENCE,
        ],
        tries("load", true, KERNEL, ", with G and the software bits set"),
      ),
    ),
    attempt(
      "a pointer with G and the software bits set",
      throughPointer(tables, 1, Pte.valid | Pte.global | SOFTWARE_BITS, true),
    ),
    attempt(
      "the highest page",
      above.map((level) => tables.point({ level, index: last, flags: Pte.valid, page: tableAt(level - 1) })),
      tables.triesEach({ flags: EVERYTHING, index: last, path: above.map(() => last) }, WORKS),
    ),
  ];
}

function invalidCases(tables: Tables): Case[] {
  const loads = (level: number, flags: number, step: string, access: Access = "load"): Code => [
    [tables.map({ level, flags }, access), FENCE],
    tries(access, false, KERNEL, step),
  ];
  return [
    ...tables.levels.flatMap((level) => [
      attempt(`${pageName(level)} without V`, tables.triesEach({ level, flags: EVERYTHING ^ Pte.valid }, FAULTS)),
      attempt(`${pageName(level)} with W and without R`, [
        loads(level, USED | Pte.write, "", "store"),
        loads(level, EVERYTHING ^ Pte.read, ", with X", "fetch"),
      ]),
    ]),
    ...tables.levels
      .slice(1)
      .map((level) => attempt(`a pointer at level ${level} without V`, throughPointer(tables, level, 0, false))),
    // A walker that finds neither a leaf nor a fault here may start again for ever, as VexRiscv's does.
    { ...attempt("a pointer in the last level", tables.triesEach({ flags: Pte.valid }, FAULTS)), mayHang: true },
  ];
}

/** The lowest and the highest bit of each part of the page number that must be zero. */
function misalignedCases(tables: Tables): Case[] {
  const { indexBits } = tables.mode;
  return tables.levels.slice(1).map((level) =>
    attempt(
      pageName(level),
      tables.levels
        .slice(0, level)
        .flatMap((part) => [part * indexBits, (part + 1) * indexBits - 1])
        .map((bit, index) => {
          const access = (["load", "store", "fetch"] as const)[(index + level) % 3] as Access;
          const flags = BigInt(EVERYTHING) | (1n << BigInt(PTE_PAGE_SHIFT + bit));
          return [
            tables.map({ level, flags }, access),
            FENCE,
            tries(access, false, KERNEL, `, with bit ${bit} of the page number set`),
          ];
        }),
    ),
  );
}

/** Bits 59 and up have been given uses, by extensions that a target file may leave out. */
function reservedCases(tables: Tables): Case[] {
  const upper = when(tables.mode.xlen === 64, 54, 58).map((bit) => [`bit ${bit}`, 1n << BigInt(bit)] as const);
  const inPointers = [...Object.entries({ A: Pte.accessed, D: Pte.dirty, U: Pte.user }), ...upper];
  return [
    ...upper.map(([name, bit]) =>
      attempt(`a page with ${name} set`, tables.triesEach({ flags: BigInt(EVERYTHING) | bit }, FAULTS)),
    ),
    ...inPointers.map(([name, bit]) =>
      attempt(`a pointer with ${name} set`, throughPointer(tables, 1, BigInt(bit) | 1n, false)),
    ),
  ];
}

/** Flips each bit of the place from `first` to before `end`. `fix` may then change a0, which is the new place. */
export function flippingBits(first: number, end: number, fix: Code, then: Code): Code {
  return [
    `LOAD t0, PLACE; csrw sscratch, t0; li sp, ${first}`,
    ["$flip:; csrr a0, sscratch; li t0, 1; sll t0, t0, sp; xor a0, a0, t0", fix, "STORE a0, PLACE", then],
    `addi sp, sp, 1; li t0, ${end}; bne sp, t0, $flip`,
  ];
}

function canonicalCases(tables: Tables): Case[] {
  return when(tables.mode.xlen === 64, ...(["load", "store", "fetch"] as const)).map((access) =>
    attempt(
      `${ACCESSES[access].text}, with each upper bit set alone`,
      [tables.map({ flags: EVERYTHING }, access), FENCE, tries(access, true)],
      flippingBits(tables.width, 64, "", tries(access, ACCESSES[access].pageFault + ANY_ADDRESS)),
    ),
  );
}

/** The first PMP entry denies one page of the arena, and the second allows everything. */
function denying(page: number): Code {
  return [
    [`csrwi 0x3a0, 0; li t0, -1; csrw 0x3b1, t0; LOAD a1, TABLES; li t0, ${page * PAGE_BYTES}; add a1, a1, t0`],
    ["srli a1, a1, 2; addi a1, a1, 0x1ff; csrw 0x3b0, a1; li a2, 0x1f18; csrw 0x3a0, a2", SETTLE],
    ["csrr t0, 0x3a0; csrr t1, 0x3b0; xor t0, t0, a2; xor t1, t1, a1; or t0, t0, t1", skipIf("bnez t0")],
  ];
}

function protectionCases(tables: Tables, { pmpEntries }: SystemCore): Case[] {
  const accessFault = (access: Access): number => ACCESSES[access].accessFault;
  const path = [...Array(tables.top - 1).fill(Index.spine), Index.test];
  return when(
    pmpEntries >= 2,
    attempt(
      "a table that PMP denies",
      [denying(Page.spareTable), tables.point({ level: 1, flags: Pte.valid, page: Page.spareTable })],
      tables.triesEach({ flags: EVERYTHING, table: Page.spareTable, path }, accessFault),
    ),
    attempt(
      "a page that PMP denies",
      [denying(Page.first), tables.map({ flags: EVERYTHING }), FENCE],
      [tries("load", accessFault("load")), tries("store", accessFault("store"))],
    ),
  );
}

/** The pages lie in the other order in memory. s0 is left at the physical address at which the first page ends. */
function twoPages(tables: Tables, secondFlags: number): Code {
  return [
    tables.map({ flags: secondFlags, index: Index.test + 1, page: Page.first, offset: 0 }),
    [tables.map({ flags: EVERYTHING, page: Page.second, offset: PAGE_BYTES - 4 }), FENCE],
    `LOAD s0, TARGET; addi s0, s0, 4; LOAD s1, TABLES; LOAD a0, PLACE; addi a0, a0, 2; li a3, ${KERNEL.status}`,
  ];
}

const runs = (stub: string): Code => catching(`lla a2, paged_${stub}; j run_paged`);

/** A core that traps on a misaligned access leaves these cases. */
function crossingCases(tables: Tables): Case[] {
  const unlessMisaligned = ["LOAD t0, CAUSE; srli t0, t0, 2; addi t0, t0, -1", skipIf("beqz t0")];
  const passed = [unlessMisaligned, expectTrap(Cause.supervisorCall, "EPC")];
  const faulted = (cause: number): Code => [unlessMisaligned, "addi a0, a0, 2", expectTrap(cause, "a2", "a0")];
  const halves = "li t0, 0x8281; sh t0, -2(s0); li t0, 0x8483; sh t0, 0(s1)";
  return [
    attempt("a load", twoPages(tables, EVERYTHING), halves, runs("load"), passed, expect("a5", FIRST_WORD, "the word")),
    attempt(
      "a store",
      [twoPages(tables, EVERYTHING), "li a1, 0x11223344", runs("store"), passed],
      [
        "lhu t0, -2(s0)",
        expect("t0", 0x3344, "the first page's half"),
        "lhu t0, 0(s1)",
        expect("t0", 0x1122, "the second page's half"),
      ],
    ),
    attempt("a load whose second page is not valid", twoPages(tables, 0), runs("load"), faulted(Cause.loadPageFault)),
    attempt(
      "a store whose second page is read-only",
      twoPages(tables, USED | Pte.read),
      runs("store"),
      faulted(Cause.storePageFault),
    ),
  ];
}

function crossingFetchCases(tables: Tables, core: SystemCore): Case[] {
  const instruction = core.bitsOf("addi a5, zero, 1445");
  const code = [
    `li t0, ${instruction & 0xffff}; sh t0, -2(s0); li t0, ${(0x73 << 16) | (instruction >>> 16)}; sw t0, 0(s1)`,
    "sw zero, 4(s1); FENCE_I",
  ];
  return when(
    core.hasCompressed && core.codeIsWritable && core.has("zifencei"),
    attempt(
      "an instruction in two pages",
      [twoPages(tables, EVERYTHING), code, runs("jump"), "addi a0, a0, 4", expectTrap(Cause.supervisorCall, "a0")],
      expect("a5", 1445, "its result"),
    ),
    attempt("an instruction whose second page is not executable", [
      twoPages(tables, USED | Pte.read),
      code,
      runs("jump"),
      "addi a1, a0, 2",
      expectTrap(Cause.fetchPageFault, "a0", "a1"),
    ]),
  );
}

function delegatedCases(tables: Tables): Case[] {
  return (["load", "store", "fetch"] as const).map((access) => {
    const cause = ACCESSES[access].pageFault;
    const stub = access === "fetch" ? "jump" : access;
    return attempt(
      ACCESSES[access].text,
      [setOrSkip("medeleg", 1 << cause), tables.map({ flags: 0 }, access), FENCE],
      ["LOAD s0, CODE_SHIFT; lla t0, supervisor_vectors; add t0, t0, s0; csrw stvec, t0"],
      [`LOAD a0, PLACE; li a3, ${KERNEL.status}`, runs(stub), `lla t0, paged_${stub}; add s0, s0, t0`],
      expectDelegated(cause, access === "fetch" ? "a0" : "s0", "a0"),
    );
  });
}

export const PAGE_TABLES: Topic = {
  name: "page-tables",
  description: "Pages and superpages at each level, and entries that are not valid",
  pointsTo: `The page-table walker. An entry with R or X is a leaf, and one with neither points to the next table. A leaf above
    the last level maps a superpage, takes the low bits of the page number from the virtual address, and must be aligned.`,
  rules: [
    rule("page-walk", "An address leads through the tables to its page, at any level", inEachMode(validCases)),
    rule(
      "invalid-entries",
      "An entry without V, or with W and without R, gives a page fault",
      inEachMode(invalidCases),
    ),
    rule("superpage-alignment", "A superpage that is not aligned gives a page fault", inEachMode(misalignedCases)),
    reservedRule("reserved-entries", "An entry with a reserved bit set gives a page fault", inFirstMode(reservedCases)),
  ],
};

export const PAGE_FAULTS: Topic = {
  name: "page-faults",
  description: "Addresses that are not canonical, accesses in two pages, PMP under paging, and delegation",
  pointsTo: `What lies around the walker. Each page that an access touches is translated by itself, and a fault names the part
    that is in that page. PMP checks each entry that is read and the final address, and gives access faults.`,
  rules: [
    rule(
      "canonical-addresses",
      "An address whose upper bits differ from its highest gives a page fault",
      inEachMode(canonicalCases),
    ),
    rule("page-crossing", "A load or a store in two pages is translated in each", inFirstMode(crossingCases)),
    rule("page-crossing-fetch", "An instruction in two pages is translated in each", inFirstMode(crossingFetchCases)),
    rule(
      "paging-pmp",
      "What PMP denies to a walk or to its result gives an access fault",
      inFirstMode(protectionCases),
    ),
    rule(
      "delegated-page-faults",
      "A delegated page fault goes to the virtual address in stvec",
      inFirstMode(delegatedCases),
    ),
  ],
};
