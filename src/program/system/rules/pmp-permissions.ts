// What PMP allows where entries are not locked (privileged manual, section 3.7).
import { Cause, Status } from "../../../isa/csrs.js";
import { type Code, catching, expect, expectTrap, MARK, SETTLE, setBits, skipIf } from "../code.js";
import type { SystemCore } from "../core.js";
import { type Case, rule, type Topic, when } from "../rule.js";
import {
  addressCsr,
  addressOf,
  Config,
  changeConfig,
  configPlace,
  describePermissions,
  entriesOf,
  overBackground,
  PERMISSIONS,
  pmpCase,
  powerOfTwo,
  setAddress,
  setConfig,
  topOfRange,
} from "./pmp-code.js";

function permissionCases(core: SystemCore): Case[] {
  const one = overBackground(core, 1);
  const widths = [
    "lb",
    "lhu",
    "sb",
    "sh",
    ...when(core.xlen === 64, "ld", "sd"),
    ...when(core.hasCompressed, "c.lw", "c.sw"),
  ];
  return [
    ...PERMISSIONS.flatMap((permissions) =>
      one(describePermissions(permissions), (a) => [powerOfTwo(0, 8, 4, permissions, core), a.kinds(permissions, [8])]),
    ),
    ...one("no permission", (a) => [
      powerOfTwo(0, 8, 4, 0, core),
      widths.map((access) => a.try(access, false, [8], "in the range")),
    ]),
    ...one(
      "no permission and no lock",
      (a) => [powerOfTwo(0, 8, 4, 0, core), a.kinds(Config.rwx, [8])],
      "machine mode",
    ),
    ...one("permissions that are taken away and given back", (a) => [
      [
        powerOfTwo(0, 8, 4, Config.rwx, core),
        a.kinds(Config.rwx, [8]),
        changeConfig("csrc", 0, Config.rwx, core),
        a.kinds(0, [8]),
      ],
      [changeConfig("csrs", 0, Config.r, core), a.try("lw", true, [8], "in the range")],
    ]),
    ...one("an entry that is moved", (a) => [
      [
        powerOfTwo(0, 8, 4, 0, core),
        a.try("lw", true, [12], "where it will be"),
        addressOf([14, -1]),
        `srli a0, a0, 2; csrw ${addressCsr(0)}, a0`,
      ],
      a.edges("lw", 12, 16, false),
    ]),
  ];
}

function priorityCases(core: SystemCore): Case[] {
  const [one, two] = [overBackground(core, 1), overBackground(core, 2)];
  const others = entriesOf(core).slice(1, -1);
  // The entries on each side of a boundary between two pmpcfg registers, and the last.
  const ranges = others.filter((entry) => entry % 4 === 0 || entry === others.at(-1));
  return [
    ...two("a small entry that denies, before a large one that allows", (a) => [
      powerOfTwo(0, 10, 2, 0, core),
      powerOfTwo(1, 8, 8, Config.rwx, core),
      a.edges("lw", 10, 12, false),
    ]),
    ...two("a large entry that allows, before a small one that denies", (a) => [
      powerOfTwo(0, 8, 8, Config.rwx, core),
      powerOfTwo(1, 10, 2, 0, core),
      a.kinds(Config.rwx, [10]),
    ]),
    ...two("an entry with R, before one with X over the same range", (a) => [
      powerOfTwo(0, 8, 2, Config.r, core),
      powerOfTwo(1, 8, 2, Config.x, core),
      a.kinds(Config.r, [8]),
    ]),
    ...others.flatMap((entry) =>
      one(`entry ${entry}`, (a) => [powerOfTwo(entry, 8, 2, 0, core), a.try("lw", false, [8], "in the range")]),
    ),
    ...ranges.flatMap((entry) =>
      one(`TOR in entry ${entry}`, (a) => [topOfRange(entry, 3, 10, 0, core), a.edges("lw", 3, 10, false)]),
    ),
  ];
}

function unmatchedCases(core: SystemCore): Case[] {
  if (core.pmpEntries === 0) return [];
  const elsewhere = powerOfTwo(0, 16, 2, Config.rwx, core);
  const inUserMode = [
    pmpCase("one entry, elsewhere", "machine mode with MPRV", core, (a) => [
      elsewhere,
      a.try("lw", false, [8], "in no range"),
      a.try("sw", false, [8], "in no range"),
    ]),
    pmpCase("every entry off", "machine mode with MPRV", core, (a) => a.try("lw", false, [8], "in no range")),
    pmpCase("one entry, elsewhere", "user mode", core, () => [
      [elsewhere, "jal synchronise_protection", catching("jal enter_user_mode; $first:; ecall")],
      expectTrap(Cause.fetchFault, "$first", "$first"),
    ]),
    ...when(
      core.codeIsWritable,
      pmpCase("one entry, for the code", "user mode", core, (a) => [
        setAddress(0, [4]),
        setConfig(0, Config.tor | Config.rwx, core),
        a.kinds(0, [4]),
        a.kinds(Config.rwx, [4, -4]),
      ]),
    ),
  ];
  return [
    pmpCase("one entry, elsewhere", "machine mode", core, (a) => [elsewhere, a.kinds(Config.rwx, [8])]),
    ...when(core.hasUserMode, ...inUserMode),
  ];
}

function mprvCases(core: SystemCore): Case[] {
  const one = overBackground(core, 1);
  const denied = powerOfTwo(0, 8, 2, 0, core);
  const direct = (name: string, setup: Code, access: string, cause: number): Case[] =>
    one(
      name,
      () => [
        [
          setup,
          "jal synchronise_protection",
          addressOf([8]),
          "mv a2, a0; li a0, MARK; li t0, 0x1800; csrc mstatus, t0; csrwi mscratch, 1",
        ],
        catching([
          `li a1, ${Status.mprv}; csrs mstatus, a1; $fault:; ${access}`,
          "sw zero, 0(s0); addi a5, a5, 1; csrwi mscratch, 2",
        ]),
        [expectTrap(cause, "$fault", "a2"), expect("a0", MARK, "its destination register after the fault")],
        [
          "lw a1, 0(s0); seqz a1, a1; csrr a2, mscratch; add a5, a5, a1; add a5, a5, a2",
          expect("a5", 1, "one more than the marks left by the instructions after it"),
        ],
      ],
      "machine mode",
    );
  return [
    ...[0, Config.r].flatMap((permissions) =>
      one(
        `${describePermissions(permissions)}, which binds loads and stores but not fetches`,
        (a) => [powerOfTwo(0, 8, 2, permissions, core), a.kinds(permissions | Config.x, [8])],
        "machine mode with MPRV",
      ),
    ),
    ...one(
      "MPRV with MPP = 3",
      () => [
        denied,
        addressOf([8]),
        setBits("mstatus", Status.mprv | Status.mpp),
        SETTLE,
        "lw a1, 0(a0); sw a1, 0(a0)",
      ],
      "machine mode",
    ),
    ...one(
      "MPP = 0 without MPRV",
      () => [denied, addressOf([8]), "li t0, 0x1800; csrc mstatus, t0", SETTLE, "lw a1, 0(a0); sw a1, 0(a0)"],
      "machine mode",
    ),
    ...direct("a load straight after MPRV is set", denied, "lw a0, 0(a2)", Cause.loadFault),
    ...direct("a load to x0 straight after MPRV is set", denied, "lw zero, 0(a2)", Cause.loadFault),
    ...direct("a store straight after MPRV is set", denied, "sw a0, 0(a2)", Cause.storeFault),
    ...one(
      "a load straight after pmpcfg takes R away, with MPRV",
      () => [
        [
          powerOfTwo(0, 8, 2, Config.r, core),
          "LOAD t0, MISA; srli t0, t0, 18; andi t0, t0, 1",
          skipIf("bnez t0"),
          addressOf([8]),
        ],
        ["li t0, 0x1800; csrc mstatus, t0", setBits("mstatus", Status.mprv), SETTLE],
        catching(`lw a1, 0(a0); csrci ${configPlace(0, core).csr}, ${Config.r}; $fault:; lw a1, 0(a0)`),
        expectTrap(Cause.loadFault, "$fault", "a0"),
      ],
      "machine mode",
    ),
  ];
}

function amoCases(core: SystemCore): Case[] {
  return (core.has("zaamo") ? PERMISSIONS : []).flatMap((permissions) =>
    overBackground(core, 1)(describePermissions(permissions), (a) => [
      powerOfTwo(0, 8, 4, permissions, core),
      a.try("amoswap.w", (permissions & Config.w) !== 0, [8], "in the range"),
    ]),
  );
}

/** An sc may fail for no reason, and then need not look at its address. */
function conditionalStoreCases(core: SystemCore): Case[] {
  if (!core.has("zalrsc")) return [];
  return overBackground(core, 1)("sc.w after lr.w, in a range with only R", () => [
    [powerOfTwo(0, 8, 2, Config.r, core), "jal synchronise_protection", addressOf([8]), "lw a4, 0(a0); not a1, a4"],
    catching(["jal enter_user_mode", core.raw("lr.w a3, (a0)"), "$fault:", core.raw("sc.w a5, a1, (a0)"), "ecall"]),
    ["lw a2, 0(a0); sw a4, 0(a0)", expect("a2", "a4", "memory afterwards")],
    [`LOAD t0, CAUSE; addi t0, t0, ${-Cause.userCall}; seqz t1, a5; or t0, t0, t1`, skipIf("beqz t0")],
    expectTrap(Cause.storeFault, "$fault", "a0"),
  ]);
}

export const PMP_PERMISSIONS: Topic = {
  name: "pmp-permissions",
  description: "PMP's permissions, priority, accesses that no entry matches, and MPRV",
  pointsTo: `PMP's decision. The lowest entry that matches decides alone. Without a lock it binds only user mode, and the
    loads and stores of machine mode under MPRV. Where none matches, only machine mode may go. A denied access
    takes an access fault and has no effect.`,
  rules: [
    rule(
      "pmp-permission",
      "R, W and X each allow their own kind of access, and a denied one has no effect",
      permissionCases,
    ),
    rule("pmp-amo", "An AMO needs R and W, sc needs W, and both fault as a store", (core) => [
      ...amoCases(core),
      ...conditionalStoreCases(core),
    ]),
    rule("pmp-priority", "The lowest PMP entry that matches decides", priorityCases),
    rule("pmp-no-match", "Where no PMP entry matches, machine mode may go and user mode may not", unmatchedCases),
    rule("pmp-mprv", "With MPRV, PMP checks loads and stores as those of the mode in MPP", mprvCases),
  ],
};
