// What a core may remember of a translation, and for how long (privileged manual, sections 12.1.11 and 12.2.1).
import { Cause } from "../../../isa/csrs.js";
import { PAGE_BITS, PAGE_BYTES, PTE_PAGE_SHIFT, Pte, SATP_FIELDS } from "../../../isa/paging.js";
import { type Code, catching, expect, expectTrap, SETTLE, skipIf } from "../code.js";
import { attempt, type Case, rule, type Topic } from "../rule.js";
import { isAllowed } from "./page-permissions.js";
import { flippingBits } from "./page-tables.js";
import {
  type Access,
  type Accessor,
  APPLICATION,
  accessor,
  EVERYTHING,
  FENCE,
  Index,
  inEachMode,
  inFirstMode,
  KERNEL,
  type Mapping,
  Page,
  pageName,
  READ_WRITE,
  type Tables,
  tableAt,
  tries,
  USED,
} from "./paging.js";

const AFTER = ", after the change and the fence";

/** Gives satp the ASID 1, where the core has one. */
const useAsid = ({ mode }: Tables): Code =>
  `li t0, 1; slli t0, t0, ${SATP_FIELDS[mode.xlen].asid}; csrs satp, t0; ${SETTLE}; ${FENCE}`;
const asidInto = (register: string, { mode }: Tables): Code =>
  `csrr ${register}, satp; srli ${register}, ${register}, ${SATP_FIELDS[mode.xlen].asid}; andi ${register}, ${register}, 1`;

function fencesOf(tables: Tables): { name: string; code: Code; coversGlobal: boolean }[] {
  const asid = asidInto("a1", tables);
  return [
    { name: "sfence.vma for everything", code: FENCE, coversGlobal: true },
    { name: "sfence.vma for the address", code: `LOAD a0, PLACE; ${FENCE} a0`, coversGlobal: true },
    { name: "sfence.vma for the ASID", code: [asid, `${FENCE} zero, a1`], coversGlobal: false },
    {
      name: "sfence.vma for the address and the ASID",
      code: [asid, `LOAD a0, PLACE; ${FENCE} a0, a1`],
      coversGlobal: false,
    },
  ];
}

/** Uses a mapping, changes it, and fences. */
function change(tables: Tables, access: Access, before: Mapping, after: Partial<Mapping>, fence: Code): Code {
  const changed = { ...before, ...after };
  const works = ({ flags }: Mapping): boolean =>
    (Number(flags) & Pte.valid) !== 0 && isAllowed(Number(flags), access, KERNEL);
  return [
    [tables.map(before, access), FENCE, tries(access, works(before))],
    [tables.map(changed, access), fence, tries(access, works(changed), KERNEL, AFTER)],
  ];
}

function fenceCases(tables: Tables): Case[] {
  const flags = EVERYTHING;
  return fencesOf(tables).flatMap(({ name, code, coversGlobal }) => {
    const each = (what: string, ...changes: [Access, Mapping, Partial<Mapping>][]): Case =>
      attempt(
        `${what}, and ${name}`,
        useAsid(tables),
        changes.map((one) => change(tables, ...one, code)),
      );
    return [
      each(
        "a page that moves",
        ["load", { flags }, { page: Page.second }],
        ["store", { flags }, { page: Page.second }],
      ),
      each(
        "a page that loses W, and then X",
        ["store", { flags }, { flags: flags ^ Pte.write }],
        ["fetch", { flags }, { flags: READ_WRITE }],
      ),
      each("a page that becomes valid", ["load", { flags: 0 }, { flags }], ["fetch", { flags: 0 }, { flags }]),
      ...(coversGlobal
        ? [each("a global page that is removed", ["load", { flags: flags | Pte.global }, { flags: 0 }])]
        : []),
    ];
  });
}

/** A kernel fences one address space while another is in use. */
function otherSpaceCases(tables: Tables): Case[] {
  const asid = `li t0, 1; slli t0, t0, ${SATP_FIELDS[tables.mode.xlen].asid}`;
  return ["zero", "a0"].map((address) =>
    attempt(
      `a page that moves, and sfence.vma for ${address === "a0" ? "the address and " : ""}its ASID while satp has another`,
      useAsid(tables),
      change(tables, "load", { flags: EVERYTHING }, { page: Page.second }, [
        [asidInto("a1", tables), asid, "csrc satp, t0", SETTLE],
        [`LOAD a0, PLACE; ${FENCE} ${address}, a1`, "csrs satp, t0", SETTLE],
      ]),
    ),
  );
}

function levelCases(tables: Tables): Case[] {
  const elsewhere = `LOAD a0, PLACE; li t0, ${5 * PAGE_BYTES}; xor a0, a0, t0; ${FENCE} a0`;
  return tables.levels.slice(1).flatMap((level) => {
    const path = [...Array(tables.top - level).fill(Index.spine), Index.test];
    return [
      attempt(
        `${pageName(level)} that is removed, and sfence.vma for another address in it`,
        change(tables, "load", { level, flags: EVERYTHING }, { flags: 0 }, elsewhere),
      ),
      attempt(
        `a pointer at level ${level} that is removed, and sfence.vma for everything`,
        [tables.point({ level, flags: Pte.valid, page: tableAt(level - 1) }), tables.map({ flags: EVERYTHING, path })],
        [FENCE, tries("load", true), tables.point({ level, flags: 0, page: tableAt(level - 1) })],
        [FENCE, tries("load", false, KERNEL, AFTER)],
      ),
    ];
  });
}

/** The kernel reaches the last table through a page of its own, and changes an entry with no trap between. */
function kernelCases(tables: Tables): Case[] {
  const window = { flags: READ_WRITE, index: Index.window, page: tableAt(0), offset: tables.entryOffset({ table: 0 }) };
  return [
    attempt(
      "a load, a store to its entry, sfence.vma and a load, all in supervisor mode",
      [tables.map(window), "LOAD sp, PLACE", tables.map({ flags: READ_WRITE }), FENCE],
      [`LOAD a0, TARGET; sw zero, 0(a0); li t0, ${PAGE_BYTES}; add a0, a0, t0; li t0, 77; sw t0, 0(a0)`],
      [`LOAD a4, ENTRY; LOAD a4, 0(a4); addi a4, a4, ${1 << PTE_PAGE_SHIFT}; LOAD a0, PLACE; mv a1, sp`],
      [
        `li a3, ${KERNEL.status}`,
        catching("lla a2, paged_remap; j run_paged"),
        expectTrap(Cause.supervisorCall, "EPC"),
      ],
      expect("a5", 77, "the second load's word"),
    ),
  ];
}

/** The spare table is a second root, which has the paged code and lacks the page under test. */
function spaceCases(tables: Tables): Case[] {
  const { top, mode } = tables;
  const asid = `li t0, 1; slli t0, t0, ${SATP_FIELDS[mode.xlen].asid}`;
  const prepare = [
    tables.point({ table: Page.spareTable, index: Index.spine, flags: Pte.valid, page: tableAt(top - 1) }),
    [
      tables.map({ level: top, flags: EVERYTHING }),
      `csrr sp, satp; addi t0, sp, ${Page.spareTable - tableAt(top)}; csrw sscratch, t0`,
    ],
  ];
  const [other, back] = [", in the second address space", ", in the first again"];
  return [
    attempt("another root with the same ASID, and sfence.vma", [
      prepare,
      FENCE,
      tries("load", true),
      "csrr t0, sscratch; csrw satp, t0",
      FENCE,
      tries("load", false, KERNEL, other),
    ]),
    attempt(
      "another root with another ASID, and no fence",
      [
        prepare,
        asid,
        "csrs sscratch, t0; csrr a1, sscratch; csrw satp, a1",
        SETTLE,
        "csrr t0, satp",
        skipIf("bne t0, a1"),
      ],
      [
        "csrw satp, sp",
        FENCE,
        tries("load", true),
        "csrr t0, sscratch; csrw satp, t0",
        tries("load", false, KERNEL, other),
      ],
      ["csrw satp, sp", tries("load", true, KERNEL, back)],
    ),
    attempt(
      "paging switched off and on, with no fence",
      [
        tables.map({ flags: EVERYTHING }),
        FENCE,
        tries("load", true),
        "LOAD sp, PLACE; LOAD t0, TARGET; STORE t0, PLACE",
      ],
      ["csrrw t0, satp, zero; csrw sscratch, t0", tries("load", true, accessor(false, "mprv"), ", with satp zero")],
      ["STORE sp, PLACE; csrr t0, sscratch; csrw satp, t0", tries("load", true, KERNEL, back)],
    ),
  ];
}

function hitCases(tables: Tables): Case[] {
  const after = (flags: number, first: [Access, Accessor], second: [Access, Accessor]): Case =>
    attempt(
      `${first[1].name}, and then ${second[0] === first[0] ? second[1].name : `a ${second[0]}`}`,
      [tables.map({ flags: USED | flags }, first[0]), FENCE, tries(first[0], true, first[1])],
      [tries(second[0], false, second[1]), tries(first[0], true, first[1], ", again")],
    );
  const { read: R, write: W, execute: X, user: U } = Pte;
  return [
    after(R, ["load", KERNEL], ["store", KERNEL]),
    after(R | W, ["load", KERNEL], ["load", APPLICATION]),
    after(R | W | U, ["store", APPLICATION], ["store", KERNEL]),
    after(R | W | U, ["load", accessor(false, "sum")], ["load", KERNEL]),
    after(X, ["load", accessor(false, "mxr")], ["load", KERNEL]),
    after(X, ["fetch", KERNEL], ["fetch", APPLICATION]),
    after(X | U, ["fetch", APPLICATION], ["fetch", KERNEL]),
  ];
}

/** Extends the sign of the address in a0. */
function canonical({ mode, width }: Tables): Code {
  const spare = mode.xlen - width;
  return spare > 0 && `slli a0, a0, ${spare}; srai a0, a0, ${spare}`;
}

function tagCases(tables: Tables): Case[] {
  return (["load", "fetch"] as const).map((access) => {
    // The page is used again each time, since a small TLB may have dropped it.
    const again = ["csrr t0, sscratch; STORE t0, PLACE", tries(access, true)];
    return attempt(
      `a ${access} at each address that differs from a page's in one bit`,
      [tables.map({ flags: EVERYTHING }, access), FENCE, tries(access, true)],
      flippingBits(PAGE_BITS, tables.width, canonical(tables), [tries(access, false), again]),
    );
  });
}

function superpageHitCases(tables: Tables): Case[] {
  return tables.levels.slice(1).map((level) => {
    const mapping = { level, flags: EVERYTHING };
    const again = ["csrr t0, sscratch; STORE t0, PLACE", tries("load", true)];
    // Both pages of data lie in the superpage, unless its end parts them. Then the entry changes, and the case is left.
    const second = ["LOAD t0, ENTRY; LOAD sp, 0(t0)", tables.map({ ...mapping, page: Page.second })];
    return attempt(
      pageName(level),
      [tables.map(mapping), FENCE, tries("load", true)],
      flippingBits(tables.offsetBits(level), tables.width, canonical(tables), [tries("load", false), again]),
      [second, "LOAD t0, ENTRY; LOAD t0, 0(t0)", skipIf("bne t0, sp")],
      tries("load", true, KERNEL, ", after one from the 4 KB before"),
    );
  });
}

export const TLB: Topic = {
  name: "tlb",
  description: "Stale translations, sfence.vma and address spaces",
  pointsTo: `The TLBs, of data and of instructions, and any cache of pointers. sfence.vma must drop what it covers from each:
    with x0, every address or every ASID. A hit must match the whole page number and the ASID, and is checked as a miss is.`,
  rules: [
    rule(
      "sfence",
      "After sfence.vma, no access uses an old entry that it covers",
      inFirstMode((tables) => [...fenceCases(tables), ...otherSpaceCases(tables), ...kernelCases(tables)]),
    ),
    rule("sfence-levels", "sfence.vma also covers superpages, and with x0 pointers", inEachMode(levelCases)),
    rule("address-spaces", "A change of satp's mode or ASID takes effect at once", inFirstMode(spaceCases)),
    rule("tlb-permissions", "A page that was just used is checked again for each access", inFirstMode(hitCases)),
    rule("tlb-tags", "A page that was just used answers for no other address", inEachMode(tagCases)),
    rule(
      "tlb-superpages",
      "A superpage that was just used answers for each of its own addresses, and for no other",
      inEachMode(superpageHitCases),
    ),
  ],
};
