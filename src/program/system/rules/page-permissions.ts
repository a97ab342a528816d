// What a page allows, and its A and D bits (privileged manual, sections 3.1.6.4 and 12.3.1, Svade and Svadu).
import { Csr, Envcfg, Status } from "../../../isa/csrs.js";
import { Pte } from "../../../isa/paging.js";
import { type Code, clearBits, expectBits, SETTLE } from "../code.js";
import type { SystemCore } from "../core.js";
import { attempt, type Case, rule, type Topic, when } from "../rule.js";
import {
  ACCESSES,
  type Access,
  type Accessor,
  ANY_ADDRESS,
  APPLICATION,
  accessor,
  EVERYTHING,
  FENCE,
  inFirstMode,
  KERNEL,
  MAY_PASS,
  pageName,
  READ_WRITE,
  type Tables,
  tries,
  USED,
} from "./paging.js";
import { SUPERVISOR, setOrSkip } from "./supervisor.js";

const { read: R, write: W, execute: X, user: U, accessed: A, dirty: D } = Pte;
const KINDS = [R, R | W, X, R | X, R | W | X];

const nameOf = (flags: number): string =>
  `a page with ${Object.entries({ R, W, X, U })
    .flatMap(([letter, bit]) => (flags & bit ? letter : ""))
    .join("")}`;

/** Written from the manual, and not taken from the twin, which the suite thereby checks too. */
export function isAllowed(flags: number, access: Access, { status }: Accessor): boolean {
  const isUser = !(status & SUPERVISOR.mpp);
  if (isUser && !(flags & U)) return false;
  if (!isUser && flags & U && (access === "fetch" || !(status & Status.sum))) return false;
  if (access === "fetch") return (flags & X) !== 0;
  if (access === "store" || access === "swap") return (flags & W) !== 0;
  return (flags & R) !== 0 || ((flags & X) !== 0 && (status & Status.mxr) !== 0);
}

function matrix(
  tables: Tables,
  kinds: readonly number[],
  accesses: readonly Access[],
  by: readonly Accessor[],
): Case[] {
  return kinds.map((flags) =>
    attempt(
      nameOf(flags),
      accesses.map((access, index) => [
        (index === 0 || access === "fetch") && tables.map({ flags: USED | flags }, access),
        by.map((each) => [FENCE, tries(access, isAllowed(flags, access, each), each)]),
      ]),
    ),
  );
}

const USER_KINDS = KINDS.map((flags) => flags | U);
const PLAIN: readonly Access[] = ["load", "store", "fetch"];

const superpageCases = (tables: Tables): Case[] =>
  [R, X, R | W | X | U].map((flags) =>
    attempt(
      `${nameOf(flags)}, as ${pageName(1)}`,
      tables.triesEach({ level: 1, flags: USED | flags }, (access) => isAllowed(flags, access, KERNEL)),
    ),
  );

function atomicCases(tables: Tables, core: SystemCore): Case[] {
  const accesses = [...when<Access>(core.has("zalrsc"), "reserve"), ...when<Access>(core.has("zaamo"), "swap")];
  if (accesses.length === 0) return [];
  return [
    ...matrix(tables, [R, R | W, X, R | W | U], accesses, [KERNEL]),
    // It may fail for no reason, and then need not fault. Either way the word stays.
    ...when(
      core.has("zalrsc"),
      attempt(`${nameOf(R)}, reserved by lr.w`, tables.map({ flags: USED | R }), FENCE, [
        tries("conditional", ACCESSES.conditional.pageFault + MAY_PASS + ANY_ADDRESS),
      ]),
    ),
  ];
}

function untranslatedCase(tables: Tables): Case {
  const machine = { name: "MPRV for machine mode", status: Status.mprv | Status.mpp };
  return attempt("a physical address", [
    [tables.map({ flags: 0 }), FENCE, "LOAD t0, TARGET; STORE t0, PLACE"],
    [tries("load", true, machine), tries("store", true, machine)],
  ]);
}

/** An access to a page that lacks bits either faults and changes nothing, or sets them. `updates` says which, if it is known. */
function lacking(access: Access, bits: number, updates: boolean | undefined): Code {
  const { pageFault } = ACCESSES[access];
  const needs = access === "store" || access === "swap" ? A | D : A;
  const present = EVERYTHING ^ bits;
  // A core that sets A may do so for an access that it does not make.
  const mask = updates === false ? 0x3ff : 0x3ff ^ A;
  return [
    tries(access, updates === undefined ? pageFault + MAY_PASS : updates),
    "LOAD a1, ENTRY; LOAD a1, 0(a1); bnez a4, 1f",
    [expectBits("a1", 0x3ff, present | needs, "the entry's flags after the access"), "j 2f; 1:"],
    [expectBits("a1", mask, present & mask, "the entry's flags after the fault"), "2:"],
  ];
}

interface Scheme {
  readonly name: string;
  readonly setup: Code;
  readonly updates: boolean | undefined;
}

function schemesOf({ supervisor, xlen }: SystemCore): Scheme[] {
  const { hasUpdateSwitch, updatingIsStated, updatesEntries } = supervisor ?? {};
  if (!hasUpdateSwitch) return [{ name: "", setup: "", updates: updatingIsStated ? updatesEntries : undefined }];
  const [csr, bit] = xlen === 64 ? [`${Csr.menvcfg}`, Envcfg.adue] : [`${Csr.menvcfgh}`, Envcfg.adue >> 32n];
  return [
    { name: ", with ADUE set", setup: setOrSkip(csr, bit), updates: true },
    { name: ", with ADUE clear", setup: [clearBits(csr, bit), SETTLE], updates: false },
  ];
}

function flagCases(tables: Tables, core: SystemCore): Case[] {
  return schemesOf(core).flatMap(({ name, setup, updates }) => {
    const without = (bits: number, access: Access, level = 0): Code => [
      setup,
      tables.map({ level, flags: EVERYTHING ^ bits }, access),
      FENCE,
    ];
    const leavesDirty = (step: string): Code => [
      "LOAD a1, ENTRY; LOAD a1, 0(a1)",
      expectBits("a1", D, 0, `D after ${step}`),
    ];
    return [
      ...[0, tables.top].flatMap((level) =>
        PLAIN.map((access) =>
          attempt(
            `${ACCESSES[access].text} in ${pageName(level)} without A and D${name}`,
            without(A | D, access, level),
            lacking(access, A | D, updates),
          ),
        ),
      ),
      ...(["store", ...when<Access>(core.has("zaamo"), "swap")] as const).map((access) =>
        attempt(`a load and then ${ACCESSES[access].text} in a page without D${name}`, [
          without(D, "load"),
          tries("load", true),
          leavesDirty("the load"),
          lacking(access, D, updates),
        ]),
      ),
      attempt(
        `a fetch in a page without D${name}`,
        without(D, "fetch"),
        tries("fetch", true),
        leavesDirty("the fetch"),
      ),
      attempt(
        `a store to a page without W and D${name}`,
        without(W | D, "store"),
        tries("store", false),
        leavesDirty("the fault"),
      ),
      attempt(`a store by user mode to a page without U and D${name}`, [
        setup,
        tables.map({ flags: READ_WRITE ^ D }),
        FENCE,
        tries("store", false, APPLICATION),
        leavesDirty("the fault"),
      ]),
    ];
  });
}

export const PAGE_PERMISSIONS: Topic = {
  name: "page-permissions",
  description: "R, W, X and U, with SUM, MXR and MPRV",
  pointsTo: `The check of a leaf. User mode needs U. Supervisor mode may load and store in a page with U only under SUM, and may
    never run it. MXR lets X stand for R. Under MPRV, loads and stores are checked as those of the mode in MPP.`,
  rules: [
    rule(
      "page-permissions",
      "A load needs R, a store W and a fetch X, and U says which mode's page it is",
      inFirstMode((tables) => [
        ...matrix(tables, [...KINDS, ...USER_KINDS], PLAIN, [KERNEL, APPLICATION]),
        ...superpageCases(tables),
      ]),
    ),
    rule(
      "sum",
      "SUM lets supervisor mode load and store in user pages, and changes nothing else",
      inFirstMode((tables) =>
        matrix(tables, [R | U, X | U, R | W | X | U, R | W | X], PLAIN, [
          accessor(false, "sum"),
          accessor(true, "sum"),
        ]),
      ),
    ),
    rule(
      "mxr",
      "MXR makes executable pages readable, and changes nothing else",
      inFirstMode((tables) =>
        matrix(tables, [X, X | U, R], PLAIN, [
          accessor(false, "mxr"),
          accessor(true, "mxr"),
          accessor(false, "sum", "mxr"),
        ]),
      ),
    ),
    rule(
      "paging-mprv",
      "Under MPRV, loads and stores are translated as those of the mode in MPP",
      inFirstMode((tables) => [
        untranslatedCase(tables),
        ...matrix(
          tables,
          [R, R | W, R | W | U, X],
          ["load", "store"],
          [accessor(false, "mprv"), accessor(true, "mprv"), accessor(false, "mprv", "sum", "mxr")],
        ),
      ]),
    ),
    rule(
      "page-fault-amo",
      "lr needs R; sc and an atomic operation need W, and fault as a store",
      inFirstMode(atomicCases),
    ),
  ],
};

export const PAGE_FLAGS: Topic = {
  name: "page-flags",
  description: "The A (accessed) and D (dirty) bits",
  pointsTo: `The A and D bits. An access to a page without A, or a store to one without D, either takes a page fault or sets the
    bits in memory. D is never set but by a store that is made. core.accessed_dirty, svade and svadu say which way a core has.`,
  rules: [
    rule(
      "accessed-dirty",
      "An access that finds A or D clear takes a page fault, or sets the bit",
      inFirstMode(flagCases),
    ),
  ],
};
