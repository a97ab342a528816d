// PMP's registers, and which addresses an entry matches (privileged manual, section 3.7).
import { Cause } from "../../../isa/csrs.js";
import {
  type Code,
  catching,
  expect,
  expectBits,
  expectCsr,
  expectOther,
  expectTrap,
  MARK,
  SETTLE,
  skipIf,
  skipIfTraps,
} from "../code.js";
import type { SystemCore } from "../core.js";
import { attempt, type Case, rule, type Topic, using, when } from "../rule.js";
import {
  addressCsr,
  addressOf,
  Config,
  changeConfig,
  entriesOf,
  type Mode,
  onlyIfGrain,
  overBackground,
  powerOfTwo,
  readConfig,
  setAddress,
  setConfig,
  topOfRange,
  writeAndRead,
} from "./pmp-code.js";

function registerCases(core: SystemCore): Case[] {
  const groups = entriesOf(core)
    .filter((entry) => entry % 16 === 0)
    .map((first) => entriesOf(core).slice(first, first + 16));
  const held = (entry: number): number => [Config.r, Config.x, Config.rwx][entry % 3] as number;
  return groups.flatMap((entries) => {
    const span = `${entries[0]} to ${entries.at(-1)}`;
    return using(
      ["pmp"],
      [
        attempt(
          `pmpaddr${span}, each with its own address`,
          "jal find_arena",
          entries.map((entry) => setAddress(entry, [entry % 16])),
          entries.map((entry) => [
            addressOf([entry % 16]),
            `srli t1, a0, 2; csrr t0, ${addressCsr(entry)}`,
            expect("t0", "t1", "a pmpaddr"),
          ]),
        ),
        attempt(
          `the configurations of entries ${span}, each with its own permissions`,
          entries.map((entry) => changeConfig("csrs", entry, held(entry), core)),
          SETTLE,
          entries.map((entry) => [readConfig(entry, core), expect("a0", held(entry), "an entry's byte")]),
        ),
      ],
    );
  });
}

function rewritingCases(core: SystemCore): Case[] {
  const rewrite = (entry: number): Code => [
    setAddress(entry, [12]),
    "mv a1, a0",
    SETTLE,
    expectCsr(`${addressCsr(entry)}`, "a1", `pmpaddr${entry}`),
  ];
  const code = ["jal find_arena", topOfRange(1, 2, 4, Config.r, core), rewrite(0), rewrite(1)];
  return using(
    ["pmp"],
    when(core.pmpEntries > 1, attempt("both bounds of a TOR entry that is on, and not locked", code)),
  );
}

function legalValueCases(core: SystemCore): Case[] {
  if (core.pmpEntries === 0) return [];
  const tried = (entry: number, config: number): Code => [
    changeConfig("csrs", entry, config, core),
    SETTLE,
    readConfig(entry, core),
  ];
  const lowBits = "LOAD t0, GRAIN_SHIFT; addi t0, t0, -2; li a2, 1; sll a2, a2, t0; addi a2, a2, -1";
  const beyond = core.pmpEntries;
  return using(
    ["pmp"],
    [
      ...[...new Set([0, core.pmpEntries - 1])].flatMap((entry) => [
        attempt(
          `W without R in entry ${entry}, which is reserved`,
          tried(entry, Config.w),
          "andi a0, a0, 3",
          expectOther("a0", Config.w, "its R and W bits"),
        ),
        attempt(`bits 5 and 6 of entry ${entry}`, tried(entry, 0x60), expectBits("a0", 0x60, 0, "those bits")),
      ]),
      attempt(
        "NA4, with a grain of more than 4 bytes",
        "jal find_arena",
        onlyIfGrain(false),
        tried(0, Config.na4),
        "andi a0, a0, 24",
        expectOther("a0", Config.na4, "its A field"),
      ),
      attempt(
        "the bits of pmpaddr within a grain, which are ones for NAPOT and zeros for TOR",
        ["jal find_arena", setConfig(0, Config.napot, core), lowBits, "li a1, 0", writeAndRead(addressCsr(0))],
        ["srli a3, a2, 1", expect("a0", "a3", "pmpaddr0 after zero is written, with NAPOT")],
        [
          "mv a1, a2",
          writeAndRead(addressCsr(0)),
          changeConfig("csrc", 0, Config.na4, core),
          SETTLE,
          `csrr a0, ${addressCsr(0)}`,
        ],
        expect("a0", 0, "pmpaddr0 once the mode is TOR"),
        [changeConfig("csrs", 0, Config.na4, core), SETTLE, `csrr a0, ${addressCsr(0)}`],
        expect("a0", "a2", "pmpaddr0 once it is NAPOT again"),
      ),
      ...when(
        beyond < 64,
        attempt(
          `pmpaddr${beyond}, which is past the last entry and must not be another name for the first`,
          [
            `csrw ${addressCsr(0)}, zero; li a1, -1`,
            skipIfTraps(writeAndRead(addressCsr(beyond))),
            `csrr a0, ${addressCsr(0)}`,
          ],
          expect("a0", 0, "pmpaddr0"),
        ),
      ),
    ],
  );
}

function matchingCases(core: SystemCore): Case[] {
  const [one, two] = [overBackground(core, 1), overBackground(core, 2)];
  return [
    ...[2, 8].flatMap((grains) =>
      one(`NAPOT over ${grains} grains`, (a) => [
        powerOfTwo(0, 8, grains, 0, core),
        a.edges("lw", 8, 8 + grains, false),
        a.edges("sb", 8, 8 + grains, false),
      ]),
    ),
    ...one("NAPOT over one grain", (a) => [
      onlyIfGrain(false),
      powerOfTwo(0, 5, 1, 0, core),
      a.edges("lw", 5, 6, false),
    ]),
    ...[4, 5].flatMap((first) =>
      one("NA4", (a) => [
        onlyIfGrain(true),
        setAddress(0, [first]),
        setConfig(0, Config.na4, core),
        a.edges(first === 4 ? "lb" : "sw", first, first + 1, false),
      ]),
    ),
    ...two("TOR", (a) => [
      topOfRange(1, 3, 10, 0, core),
      a.edges("lw", 3, 10, false),
      a.edges("sb", 3, 10, false),
      a.edges("fetch", 3, 10, false),
    ]),
    ...two("TOR whose bounds are equal", (a) => [topOfRange(1, 4, 4, 0, core), a.edges("lw", 4, 5, true)]),
    ...two("TOR whose lower bound is above its upper", (a) => [
      topOfRange(1, 8, 4, 0, core),
      a.edges("lw", 4, 8, true),
    ]),
    ...one("TOR in entry 0, which starts at address 0", (a) => [
      [setAddress(0, [6]), setConfig(0, Config.tor | Config.r | Config.x, core)],
      [
        a.try("sw", false, [6, -4], "the end of the range"),
        a.try("sw", false, [0], "lower down"),
        a.try("sw", true, [6], "just above the range"),
      ],
    ]),
    ...two("TOR whose lower bound is the address of an entry that is on", (a) => [
      [
        setAddress(0, [3]),
        setConfig(0, Config.tor | Config.rwx, core),
        setAddress(1, [10]),
        setConfig(1, Config.tor, core),
      ],
      a.edges("lw", 3, 10, false),
    ]),
    ...one("an entry that is off", (a) => [setAddress(0, [4]), a.edges("lw", 4, 5, true)]),
  ];
}

/** These loop over sizes and bits, with the loop's value at sp, since no RAM is needed at the far end of a range. */
function wideCases(core: SystemCore, isBeyondXlen: boolean): Case[] {
  const one = overBackground(core, 1);
  const beyond = 1n << BigInt(core.xlen - 2);
  const readOnly = setConfig(0, Config.napot | Config.r | Config.x, core);
  const loop = (first: Code, body: Code): Code => [
    [isBeyondXlen ? `li a2, ${beyond}` : first, "$turn:; STORE a2, -8(sp)", addressOf([0]), "srli a0, a0, 2", body],
    `LOAD a2, -8(sp); slli a2, a2, 1; li t0, ${isBeyondXlen ? 0 : beyond}; bne a2, t0, $turn`,
  ];
  const hold = [`mv a1, a0`, writeAndRead(addressCsr(0)), skipIf("bne a0, a1")];
  const twoGrains = "LOAD t0, GRAIN_SHIFT; addi t0, t0, -1; li a2, 1; sll a2, a2, t0";
  const napot = "neg t0, a2; and a0, a0, t0; srli t0, a2, 1; addi t0, t0, -1; or a0, a0, t0";
  return [
    ...one("NAPOT of every size", (a) => [
      readOnly,
      loop(twoGrains, [napot, hold, a.try("sw", false, [1], "in the range")]),
    ]),
    ...one("NAPOT of every size, beside the access", (a) => [
      readOnly,
      loop(twoGrains, [napot, "xor a0, a0, a2", hold, a.try("sw", true, [1], "outside the range")]),
    ]),
    ...one("a small NAPOT range whose address differs in one bit", (a) => [
      readOnly,
      loop(twoGrains, [
        "xor a3, a0, a2",
        twoGrains,
        "mv a0, a3",
        napot,
        hold,
        a.try("sw", true, [1], "outside the range"),
      ]),
    ]),
    ...one("TOR up to an address with each high bit set", (a) => [
      setConfig(0, Config.tor | Config.r | Config.x, core),
      loop(twoGrains, [
        "bleu a2, a0, $lower; addi t0, a0, 1; slli t0, t0, 1; bleu a2, t0, $lower; mv a0, a2",
        hold,
        a.try("sw", false, [1], "in the range"),
        "$lower:",
      ]),
    ]),
  ];
}

/** A misaligned access may trap for being so. The fault's mtval may be the address of either part. */
function straddlingCases(core: SystemCore): Case[] {
  const one = overBackground(core, 1);
  const straddle = (access: string, grains: number, cause: number, config = 0): Case[] =>
    one(`${access.split(" ")[0]} across the ${grains === 8 ? "start" : "end"} of a range with no permission`, () => [
      [powerOfTwo(0, 8, 2, config, core), "jal synchronise_protection", addressOf([grains, -2]), "li a5, MARK"],
      [
        catching(["jal enter_user_mode; $fault:", access, "ecall"]),
        `LOAD t0, CAUSE; addi t0, t0, ${1 - cause}`,
        skipIf("beqz t0"),
      ],
      [expectTrap(cause, "$fault"), expect("a5", MARK, "its destination register after the fault")],
    ]);
  const halfMatched = (mode: Mode): Case[] =>
    one(
      "NA4 with every permission, over half of a doubleword",
      (a) => [
        [
          onlyIfGrain(true),
          setAddress(0, [8]),
          setConfig(0, Config.na4 | Config.rwx, core),
          a.try("ld", false, [8], "whose lower half matches"),
        ],
        [setAddress(0, [9]), a.try("sd", false, [8], "whose upper half matches")],
      ],
      mode,
    );
  return [
    ...[8, 10].flatMap((grains) => [
      ...straddle("lw a5, 0(a0)", grains, Cause.loadFault),
      ...straddle("sw zero, 0(a0)", grains, Cause.storeFault),
    ]),
    ...(core.xlen === 64 ? [...halfMatched("user mode"), ...halfMatched("machine mode")] : []),
  ];
}

function fetchEdgeCases(core: SystemCore): Case[] {
  const one = overBackground(core, 1);
  const fetchAcross = (): Case[] =>
    one("a 32-bit instruction whose second half lies in a range without X", () => [
      [
        powerOfTwo(0, 8, 2, Config.r, core),
        "jal synchronise_protection",
        addressOf([8, -2]),
        "addi a2, a0, 2; li t0, 0x13; sh t0, 0(a0); sh zero, 2(a0)",
      ],
      [core.raw("fence.i"), catching("jal enter_user_mode; jr a0"), "li t0, ECALL_BITS; sw t0, -2(a0); sw t0, 2(a0)"],
      expectTrap(Cause.fetchFault, "a0", "a2"),
    ]).concat(
      one("a compressed jump in the last two bytes before a range without X", () => [
        [
          powerOfTwo(0, 8, 2, Config.r, core),
          "jal synchronise_protection",
          addressOf([8, -2]),
          `li t0, ${core.bitsOf("c.jr a2")}; sh t0, 0(a0); lla a2, $call`,
        ],
        [core.raw("fence.i"), catching("jal enter_user_mode; jr a0; $call:; ecall"), "sh zero, 0(a0)"],
        expectTrap(Cause.userCall, "$call"),
      ]),
    );
  const runsInto = (): Case[] =>
    one("code that runs on into a range without X", () => [
      [
        powerOfTwo(0, 8, 2, Config.r, core),
        "jal synchronise_protection",
        addressOf([8, -4]),
        `addi a2, a0, 4; li t0, ${core.bitsOf("addi a5, a5, 1")}; sw t0, 0(a0); sw zero, 4(a0)`,
      ],
      [core.raw("fence.i"), catching("jal enter_user_mode; jr a0"), "li t0, ECALL_BITS; sw t0, 0(a0); sw t0, 4(a0)"],
      [expectTrap(Cause.fetchFault, "a2", "a2"), expect("a5", 1, "the result of the last instruction before it")],
    ]);
  const storesCode = core.codeIsWritable && core.has("zifencei");
  return storesCode ? [...runsInto(), ...(core.hasCompressed ? fetchAcross() : [])] : [];
}

export const PMP_RANGES: Topic = {
  name: "pmp-ranges",
  description: "PMP's registers, and the edges of each matching mode",
  pointsTo: `PMP's address match. TOR covers the addresses from the register before its own up to, but not including, its
    own. NAPOT takes its size from the ones at the bottom of pmpaddr, which holds an address divided by 4.
    If the core has fewer entries than the target file says, or none, correct core.pmp_entries.`,
  rules: [
    rule("pmp-registers", "Each PMP entry keeps its own address and configuration", (core) => [
      ...registerCases(core),
      ...rewritingCases(core),
    ]),
    rule("pmp-legal-values", "A PMP register never holds a reserved value", legalValueCases),
    rule("pmp-match", "A PMP entry covers exactly its range", (core) => [
      ...matchingCases(core),
      ...wideCases(core, false),
    ]),
    rule("pmp-high-bits", "Every bit that pmpaddr holds takes part in the match", (core) => wideCases(core, true)),
    rule(
      "pmp-straddle",
      "An access faults if any part of it is denied, or if an entry covers only a part",
      straddlingCases,
    ),
    rule("pmp-fetch-edges", "Each part of an instruction needs X, and nothing beyond it does", fetchEdgeCases),
  ],
};
