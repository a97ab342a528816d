// What the fields of the machine-mode CSRs may hold (privileged manual, section 3.1).
import { Status } from "../../../isa/csrs.js";
import {
  type Code,
  catching,
  clearBits,
  DETAIL,
  expect,
  expectBits,
  expectOther,
  expectTrap,
  ignoringTrap,
  misaBits,
  SETTLE,
  setBits,
  skipIf,
  skipIfMisaHas,
  skipIfTraps,
} from "../code.js";
import type { SystemCore } from "../core.js";
import { attempt, type Case, rule, type Topic, when } from "../rule.js";

/** Writes a1, and reads what the CSR made of it into a0. */
const written = (csr: string): Code => [`csrw ${csr}, a1`, SETTLE, `csrr a0, ${csr}`];

/** Sets bits for a moment, and leaves in a0 what the CSR then held. */
const trySetting = (csr: string, bits: number | bigint): Code => [
  `csrr a1, ${csr}`,
  setBits(csr, bits),
  [SETTLE, `csrr a0, ${csr}`, SETTLE, `csrw ${csr}, a1`],
];

const staysZero = (csr: string, name: string, bits: number | bigint, excuses = ""): Case =>
  attempt(
    name,
    skipIfMisaHas(excuses),
    trySetting(csr, bits),
    expectBits("a0", bits, 0, `those bits of ${csr}, once set`),
  );

const hasOther = ({ wholeIsa }: SystemCore, pattern: RegExp): boolean =>
  wholeIsa.others?.some((name) => pattern.test(name)) ?? false;
const lacksSupervisor = (core: SystemCore): boolean => !hasOther(core, /^(h|s|s[sv].*)$/);

/** Addresses that differ in as many bits as the target's memory allows. */
function validAddresses({ target: { memory, reset } }: SystemCore): number[] {
  const { base, size } = memory.ram;
  return [reset - (reset % 4), base + size - 4, base + 4 * Math.floor(size / 12)];
}

function holdingCases(core: SystemCore): Case[] {
  const addresses = validAddresses(core);
  const causes = [2n, 3n, 11n, ...when(core.hasUserMode, 8n), ...core.sources.map((source) => core.causeOf(source))];
  return [
    attempt(
      `mscratch, written with ${DETAIL} and with its inverse`,
      "li a2, 1; $bit:; STORE a2, DETAIL",
      ["mv a1, a2", "not a1, a2"].map((value) => [value, written("mscratch"), expect("a0", "a1", "mscratch")]),
      "slli a2, a2, 1; bnez a2, $bit",
    ),
    attempt(
      "mepc, written with addresses in memory",
      [...addresses, ...when(core.hasCompressed, (addresses[1] as number) + 2)].map((address) => [
        `li a1, ${address}`,
        written("mepc"),
        expect("a0", "a1", "mepc"),
      ]),
    ),
    attempt(
      "mcause, written with causes that the core has",
      causes.map((cause) => [`li a1, ${cause}`, written("mcause"), expect("a0", "a1", "mcause")]),
    ),
    attempt(
      "mtval, unless it is always zero",
      [catching(".4byte 0xffffffff"), "jal forget_trap; LOAD a2, TVAL; mv a1, s0", written("mtval")],
      ["or a2, a2, a0", skipIf("beqz a2")],
      [0, ...addresses].map((address) => [`li a1, ${address}`, written("mtval"), expect("a0", "a1", "mtval")]),
    ),
    ...[0, Status.mie, Status.mpie, Status.mie | Status.mpie].map((bits) =>
      attempt(
        "MIE and MPIE of mstatus",
        `csrr a1, mstatus; andi a1, a1, ${~(Status.mie | Status.mpie)}; ori a1, a1, ${bits}`,
        written("mstatus"),
        expectBits("a0", Status.mie | Status.mpie, bits, "mstatus"),
      ),
    ),
    ...core.sources.map(({ name, bit }) =>
      attempt(
        `the ${name} interrupt's bit of mie`,
        [`li a1, ${bit}`, written("mie"), expect("a0", "a1", "mie")],
        ["li a1, 0", written("mie"), expect("a0", 0, "mie")],
      ),
    ),
  ];
}

function separateCases(): Case[] {
  const all = ["mscratch", "mepc", "mcause", "mtval", "mie", "mtvec", "mstatus"];
  const changes = { mscratch: 0x7fc, mepc: 0x10, mcause: 9, mtval: 0x10, mie: 0x88 };
  return Object.entries(changes).map(([csr, change]) => {
    const sum = (register: string): Code => [
      `li ${register}, 0`,
      all.filter((other) => other !== csr).map((other) => `csrr t0, ${other}; add ${register}, ${register}, t0`),
    ];
    return attempt(
      `a write to ${csr}`,
      ["csrwi mcause, 2", SETTLE, sum("a2"), `csrr a1, ${csr}; xori a1, a1, ${change}`, written(csr), sum("a3")],
      expect("a3", "a2", "the sum of the other trap CSRs"),
    );
  });
}

const tryMode = (mode: number): Code => [
  `csrr a1, mstatus; li t0, ${~Status.mpp}; and a1, a1, t0; li t0, ${mode << 11}; or a1, a1, t0`,
  written("mstatus"),
  "srli a0, a0, 11; andi a0, a0, 3",
];
const notHeld = (mode: number): Code => expectOther("a0", mode, "MPP");

function previousModeCases(core: SystemCore): Case[] {
  return [
    attempt("MPP written with 3", tryMode(0), tryMode(3), expect("a0", 3, "MPP")),
    ...when(
      lacksSupervisor(core),
      ...[1, 2].map((mode) =>
        attempt(
          `MPP written with ${mode}, on a core without supervisor mode`,
          skipIfMisaHas("s"),
          tryMode(mode),
          notHeld(1),
        ),
      ),
    ),
    core.hasUserMode
      ? attempt("MPP written with 0, on a core with user mode", tryMode(0), expect("a0", 0, "MPP"))
      : attempt(
          "MPP holds 0, which only a core with user mode allows, so ecall after mret",
          [tryMode(0), skipIf("bnez a0"), "jal open_memory"],
          catching("jal enter_user_mode; $call:; ecall"),
          expectTrap(8, "$call"),
        ),
  ];
}

/** Bits of mstatus that belong to a mode or an extension. */
const SUPERVISOR_BITS = (1 << 1) | (1 << 5) | (1 << 8) | (1 << 18) | (1 << 19) | (1 << 20) | (1 << 22);
const VECTOR_BITS = 3 << 9;
const CUSTOM_STATE_BITS = 3 << 15;

function absentFieldCases(core: SystemCore): Case[] {
  // Extensions of the privileged architecture give meanings to bits that are otherwise unused.
  if (hasOther(core, /^(n|x.*|s[ms].+|zicfi.*)$/)) return [];
  const withoutSupervisor = [
    staysZero("mstatus", "the supervisor's fields of mstatus", SUPERVISOR_BITS, "s"),
    staysZero("mie", "the supervisor's bits of mie", 0x222, "s"),
    staysZero("mip", "the supervisor's bits of mip", 0x222, "s"),
    ...when(!core.mayHave("f"), staysZero("mstatus", "FS, on a core without floating point", Status.fs, "fs")),
    ...when(!hasOther(core, /^(v|zv.*)$/), staysZero("mstatus", "VS, on a core without vectors", VECTOR_BITS, "vs")),
  ];
  return [
    staysZero("mstatus", "the unused bits of mstatus", 0x7e000015, "n"),
    staysZero("mstatus", "XS, on a core without custom state", CUSTOM_STATE_BITS, "x"),
    staysZero("mie", "the unused bits of mie", 0xc111, "n"),
    ...when(lacksSupervisor(core), ...withoutSupervisor),
    ...when(
      !core.hasUserMode,
      attempt(
        "MPRV and TW, on a core without user mode",
        [
          clearBits("mstatus", Status.mpp),
          SETTLE,
          "csrr a0, mstatus; srli a0, a0, 11; andi a0, a0, 3",
          skipIf("beqz a0"),
        ],
        trySetting("mstatus", Status.mprv | Status.tw),
        expectBits("a0", Status.mprv | Status.tw, 0, "those bits of mstatus, once set"),
      ),
    ),
  ];
}

function misaCases(core: SystemCore): Case[] {
  const present: Code = ["LOAD a0, MISA", skipIf("beqz a0")];
  const stated = [..."mafdc"].filter((letter) => core.has(letter)).join("") + (core.hasUserMode ? "u" : "");
  const probes = { m: ".4byte 0x02b50533", a: ".4byte 0x08b4252f", c: ".4byte 0x00010001" };
  return [
    attempt("MXL, the register width", present, `srli a0, a0, ${core.xlen - 2}`, expect("a0", core.xlen / 32, "MXL")),
    attempt(
      "the letters that the target file gives",
      present,
      expectBits("a0", misaBits(stated), misaBits(stated), "those bits of misa"),
    ),
    core.isa.embedded
      ? attempt(
          "the base, E or I",
          present,
          `andi a0, a0, ${misaBits("ei")}`,
          expectOther("a0", 0, "those bits of misa"),
        )
      : attempt("the base, I", present, expectBits("a0", misaBits("i"), misaBits("i"), "that bit of misa")),
    ...Object.entries(probes)
      .filter(([letter]) => !core.has(letter))
      .map(([letter, instruction]) =>
        attempt(`an instruction of ${letter.toUpperCase()}, which misa has`, [
          present,
          `li t0, ${misaBits(letter)}; and a0, a0, t0`,
          skipIf("beqz a0"),
          instruction,
        ]),
      ),
    attempt(
      "a write that sets every letter, which cannot add to those there at reset",
      skipIfTraps("csrr a2, misa"),
      trySetting("misa", 0x3ffffff & ~misaBits("e")),
      expect("a0", "a2", "misa"),
    ),
  ];
}

export const CSR_FIELDS: Topic = {
  name: "csr-fields",
  description: "What the machine-mode CSRs hold, and what they refuse to hold",
  pointsTo: `A CSR's write mask or its storage. A field must keep every value that the core supports, and must never
    read back one that it does not: software finds out what a core has by writing and reading these.`,
  rules: [
    rule("csr-holds", "A CSR keeps the values that it must be able to hold", holdingCases),
    rule("csr-separate", "A write to one CSR changes no other", separateCases),
    rule("mepc-alignment", "mepc never holds an address that no instruction can have", (core) => [
      attempt("bit 0 written", "addi a1, s0, 1", written("mepc"), expectBits("a0", 1, 0, "bit 0 of mepc")),
      attempt(
        "mret after bit 0 was written",
        ["lla a1, $back; addi a2, a1, 1; csrw mepc, a2", SETTLE, "mret; $back:; auipc a0, 0"],
        expect("a0", "a1", "the pc"),
      ),
      attempt(
        "bit 0 set by csrsi",
        ["csrsi mepc, 1", SETTLE, "csrr a0, mepc"],
        expectBits("a0", 1, 0, "bit 0 of mepc"),
      ),
      ...when(
        !core.mayHave("zca"),
        attempt(
          "bit 1 written, on a core without compressed instructions",
          [skipIfMisaHas("c"), "addi a1, s0, 2", written("mepc")],
          expectBits("a0", 2, 0, "bit 1 of mepc"),
        ),
      ),
    ]),
    rule("mtvec-mode", "mtvec never holds a reserved mode", (core) =>
      (hasOther(core, /^(smclic|x.*)$/) ? [] : [2, 3]).map((mode) =>
        attempt(
          `mode ${mode} written`,
          [`LOAD a2, VECTOR; andi a1, a2, -4; ori a1, a1, ${mode}`, written("mtvec"), SETTLE, "csrw mtvec, a2"],
          expectBits("a0", 2, 0, "bit 1 of mtvec"),
        ),
      ),
    ),
    rule("mstatus-mpp", "mstatus.MPP holds the modes that the core has, and no other", previousModeCases),
    rule("mstatus-mpp-reserved", "mstatus.MPP never holds 2, which is no mode", () => [
      attempt("MPP written with 2", tryMode(2), notHeld(2)),
    ]),
    rule("csr-absent-fields", "The fields of what a core lacks read as zero", absentFieldCases),
    rule("mstatus-summary", "mstatus.SD is read-only, and says whether FS, VS or XS is dirty", (core) => [
      attempt(
        "SD written, with nothing dirty",
        clearBits("mstatus", Status.fs | VECTOR_BITS),
        trySetting("mstatus", core.signed(1n << BigInt(core.xlen - 1))),
        [3 << 9, Status.fs, CUSTOM_STATE_BITS].map((field) => [
          `li t1, ${field}; and t0, a0, t1`,
          skipIf("beq t0, t1"),
        ]),
        `srli a0, a0, ${core.xlen - 1}`,
        expect("a0", 0, "SD"),
      ),
    ]),
    rule("mip-read-only", "A CSR write cannot make a machine-mode interrupt pending", () => [
      attempt(
        "csrs of MSIP, MTIP and MEIP",
        ["csrr a2, mip; li a1, 0x888; csrs mip, a1", SETTLE, "csrr a0, mip", SETTLE, "csrc mip, a1", SETTLE],
        "csrr a3, mip; or a2, a2, a3; not a2, a2; and a0, a0, a2",
        expectBits("a0", 0x888, 0, "the bits that it set in mip"),
      ),
    ]),
    rule("misa", "misa is zero, or says what the core has", misaCases),
    rule("reset-state", "A core leaves reset with interrupts off and MPRV clear", (core) =>
      when(
        core.startsFromReset && !core.target.port.startup && !core.target.port.hooks,
        attempt("mstatus when main starts", expectBits("FIRST_STATUS", Status.mie | Status.mprv, 0, "MIE and MPRV")),
      ),
    ),
    rule("mcountinhibit-time", "mcountinhibit cannot stop the time", () => [
      attempt(
        "bit 1 written",
        [skipIfTraps("csrsi 0x320, 2"), SETTLE, "csrr a0, 0x320", ignoringTrap("csrw 0x320, zero")],
        expectBits("a0", 2, 0, "bit 1 of mcountinhibit"),
      ),
    ]),
  ],
};
