// Taking a trap and returning from it (privileged manual, sections 3.1.6, 3.1.7 and 3.3).
import { Cause, Status } from "../../../isa/csrs.js";
import {
  type Code,
  catching,
  expect,
  expectBits,
  expectCsr,
  expectTrap,
  FIRST_WORD,
  fail,
  MARK,
  SETTLE,
  STATUS_STACK,
  setStatusStack,
  skipIf,
} from "../code.js";
import type { SystemCore } from "../core.js";
import { attempt, type Case, rule, type Topic, when } from "../rule.js";
import {
  accessFaults,
  breakpoints,
  ECALL,
  expectFault,
  type Fault,
  faultingPlace,
  faultKinds,
  ILLEGAL_WRITE,
  prepare,
  UNKNOWN_ENCODING,
} from "./faults.js";

export function faultCase(fault: Fault): Case {
  return attempt(
    fault.name,
    prepare(fault),
    catching(["$fault:", fault.instruction, "j $caught; j $caught"]),
    expectFault(fault),
    expect("a0", MARK, "its destination register after the trap"),
    expect("a5", 0, "a5, which only the next instruction changes"),
  );
}

/** The trap is at an address that is not a multiple of 4, and so lies across two words. */
function unalignedFaultCase(fault: Fault, core: SystemCore): Case {
  const nop = core.raw("c.addi zero, 0");
  return attempt(
    `${fault.name} after a compressed instruction`,
    catching([nop, "$fault:", fault.instruction, nop]),
    expectFault(fault),
  );
}

const describeStack = (bits: number): string =>
  `MIE = ${Number((bits & Status.mie) !== 0)} and MPIE = ${Number((bits & Status.mpie) !== 0)}`;
const ENABLE_STATES = [0, Status.mie, Status.mpie, Status.mie | Status.mpie];

function stackCases(core: SystemCore): Case[] {
  const push = (fault: Fault, before: number): Case =>
    attempt(
      `${fault.name} with ${describeStack(before)}`,
      [prepare(fault), setStatusStack(before), catching(["$fault:", fault.instruction, "nop; nop"])],
      expectFault(fault, false),
      expectBits("STATUS", STATUS_STACK, Status.mpp | (before & Status.mie ? Status.mpie : 0), "MPP, MPIE and MIE"),
    );
  return [
    ...ENABLE_STATES.map((before) => push(ECALL, before)),
    ...faultKinds(core)
      .slice(1)
      .flatMap((fault) => [push(fault, Status.mie), push(fault, Status.mpie)]),
    attempt(
      "a second trap in the handler of the first",
      [setStatusStack(Status.mie), catching(ILLEGAL_WRITE.instruction, "$first"), "jal forget_trap"],
      catching("$fault:; ecall"),
      expectFault(ECALL),
      expectBits("STATUS", STATUS_STACK, Status.mpp, "MPP, MPIE and MIE"),
    ),
    attempt(
      "ecall straight after csrsi has set MIE",
      [setStatusStack(0), catching("csrsi mstatus, 8; ecall")],
      expectBits("STATUS", STATUS_STACK, Status.mpp | Status.mpie, "MPP, MPIE and MIE"),
    ),
  ];
}

const returnTo = (label: string): Code => [`lla a1, ${label}; csrw mepc, a1`, SETTLE];

function returnCases(core: SystemCore): Case[] {
  const wentOn = fail("it went on to the next instruction, or to the old mepc");
  return [
    attempt("mret", returnTo("$back"), "mret", wentOn, "$back:", expectCsr("mepc", "a1", "mepc afterwards")),
    attempt(
      "mret straight after csrw mepc",
      returnTo("$old"),
      "lla a1, $back; csrw mepc, a1; mret; $old:",
      wentOn,
      "$back:",
    ),
    attempt(
      "mret straight after a load and csrw mepc",
      returnTo("$old"),
      "lla a2, $back; STORE a2, 0(s0); LOAD a1, 0(s0); csrw mepc, a1; mret; $old:",
      wentOn,
      "$back:",
    ),
    ...(core.hasCompressed
      ? [
          attempt(
            "mret to an address that is not a multiple of 4",
            [returnTo("$back"), "mret", core.raw("c.addi a5, 1"), "$back:; auipc a0, 0", core.raw("c.addi a5, 2")],
            expect("a0", "a1", "the pc"),
            expect("a5", 2, "a5, which the instruction before it would change"),
          ),
        ]
      : []),
    attempt(
      "a handler that steps over the ecall",
      "lla tp, $handler; ecall; addi a5, a5, 1; j $done",
      "$handler:; csrr a1, mepc; addi a1, a1, 4; csrw mepc, a1; jal forget_trap; mret; $done:",
      expect("a5", 1, "how often the next instruction ran"),
    ),
    attempt(
      "a handler that returns to the ecall, three times",
      "li a3, 4; $again:; lla tp, $handler; addi a4, a4, 1; $fault:; ecall; $handler:",
      expectFault(ECALL),
      "addi a3, a3, -1; beqz a3, $done; lla tp, $handler; li t0, 0x1800; csrs mstatus, t0; mret; $done:",
      expect("a4", 1, "how often the instruction before it ran"),
    ),
    attempt(
      "the instructions after mret",
      [returnTo("$back"), "csrwi mscratch, 1; mret; sw zero, 0(s0); addi a5, a5, 1; csrwi mscratch, 2; $back:"],
      ["lw a2, 0(s0)", expect("a2", FIRST_WORD, "the word that a store after it would change")],
      expect("a5", 0, "the register that an addition after it would change"),
      expectCsr("mscratch", 1),
    ),
  ];
}

function popCases(core: SystemCore): Case[] {
  const pop = (name: string, before: number, sequence: Code): Case =>
    attempt(
      `${name} with ${describeStack(before)}`,
      [returnTo("$back"), sequence, "$back:; csrr a0, mstatus"],
      expectBits("a0", Status.mie | Status.mpie, Status.mpie | (before & Status.mpie ? Status.mie : 0), "MPIE and MIE"),
    );
  return [
    ...ENABLE_STATES.map((before) => pop("mret", before, [setStatusStack(Status.mpp | before), "mret"])),
    pop("mret straight after csrs mstatus,", Status.mpie, [
      setStatusStack(Status.mpp),
      "li a2, 0x80; csrs mstatus, a2; mret",
    ]),
    attempt(
      "MPP after mret, which must be the lowest mode that it can hold",
      [setStatusStack(0), "csrr a2, mstatus; li t0, 0x1800; and a2, a2, t0", setStatusStack(Status.mpp)],
      [returnTo("$back"), "mret; $back:", SETTLE, "csrr a0, mstatus"],
      expectBits("a0", Status.mpp, core.hasUserMode ? 0 : "a2", "MPP"),
    ),
  ];
}

/** Where in the vector table the last trap went, in bytes. */
export const expectSlot = (offset: number): Code => [
  "csrr t1, mtvec; andi t1, t1, -4; LOAD t0, SLOT_END; sub t0, t0, t1; addi t0, t0, -4",
  expect("t0", offset, "the handler's offset from the base in mtvec"),
];

/** Leaves the case if mtvec does not take the mode. */
export const chooseMode = (mode: 0 | 1): Code => [
  [`LOAD a1, VECTOR; andi a1, a1, -4; ori a1, a1, ${mode}; csrw mtvec, a1`, SETTLE, "csrr t0, mtvec"],
  skipIf("bne t0, a1"),
];

/** Points mtvec at `$own`, in the mode that the core likes, and leaves the case if that does not hold. */
const OWN_HANDLER: Code = [
  ["LOAD a3, VECTOR; andi a1, a3, 3; lla t0, $own; or a1, a1, t0; csrw mtvec, a1", SETTLE, "csrr t0, mtvec"],
  skipIf("bne t0, a1"),
];

function vectorCases(core: SystemCore): Case[] {
  const firstRead = (csr: string, before: Code, expected: Code): Case =>
    attempt(
      `csrr of ${csr} as the handler's first instruction`,
      OWN_HANDLER,
      [before, "$fault:; ecall"],
      fail("it went on"),
      `$own:; csrr a0, ${csr}`,
      expected,
    );
  return [
    ...([0, 1] as const).flatMap((mode) =>
      faultKinds(core)
        .slice(0, 3)
        .map((fault) =>
          attempt(
            `${fault.name} in ${mode ? "vectored" : "direct"} mode`,
            [chooseMode(mode), prepare(fault), catching(["$fault:", fault.instruction])],
            expectFault(fault, false),
            expectSlot(0),
          ),
        ),
    ),
    attempt(
      "a base at each multiple of 4 that mtvec holds",
      "LOAD a1, VECTOR; li a2, 4; $base:; add a1, a1, a2; csrw mtvec, a1; sub a1, a1, a2",
      [SETTLE, "csrr a3, mtvec; sub a3, a3, a1; sltiu a3, a3, 48", skipIf("beqz a3")],
      [catching("ecall"), "jal forget_trap", expectSlot(0), "slli a2, a2, 1; li t0, 64; bne a2, t0, $base"],
    ),
    attempt(
      "ecall straight after csrw mtvec",
      [OWN_HANDLER, "csrw mtvec, a3", SETTLE, catching("csrw mtvec, a1; ecall")],
      fail("it went to the old handler"),
      ".balign 256; $own:",
    ),
    firstRead("mepc", "", expect("a0", "$fault", "the value read")),
    firstRead("mcause", "", expect("a0", Cause.machineCall, "the value read")),
    firstRead(
      "mstatus",
      setStatusStack(Status.mie),
      expectBits("a0", STATUS_STACK, Status.mpp | Status.mpie, "the value read"),
    ),
  ];
}

function untouchedCases({ isa }: SystemCore): Case[] {
  const registers = [
    "ra",
    "sp",
    "t0",
    "s1",
    "a0",
    "a1",
    "a2",
    "a3",
    "a4",
    "a5",
    ...when(!isa.embedded, "a6", "a7", "s11", "t6"),
  ];
  const trapCsrs = "csrr t0, mcause; csrr t1, mtval; add t0, t0, t1; csrr t1, mepc; add t0, t0, t1";
  return [
    attempt(
      "the registers, mscratch and mie across ecall and mret",
      ["csrwi mscratch, 21; li t0, 0x888; csrw mie, t0", SETTLE, "csrr t0, mie; STORE t0, 8(s0)"],
      registers.map((register, index) => `li ${register}, ${1 << (index % 11)}`),
      [catching("ecall"), "lla t1, $back; csrw mepc, t1", SETTLE, "mret; $back:; li t1, 0"],
      registers.map((register) => `add t1, t1, ${register}`),
      expect(
        "t1",
        registers.reduce((sum, _, index) => sum + (1 << (index % 11)), 0),
        "the sum of the registers",
      ),
      expectCsr("mscratch", 21),
      ["LOAD a1, 8(s0)", expectCsr("mie", "a1")],
    ),
    attempt(
      "mcause, mtval and mepc across mret",
      [catching(ILLEGAL_WRITE.instruction), returnTo("$back"), trapCsrs, "mv a2, t0; mret; $back:", trapCsrs],
      expect("t0", "a2", "their sum"),
    ),
  ];
}

function fetchFaultCases(core: SystemCore): Case[] {
  const place = faultingPlace(core);
  if (!place) return [];
  return [
    attempt(
      `a jump to ${place.name}`,
      [place.setup, `li a2, ${place.address}`, catching("jalr a0, a2; $link:")],
      expectTrap(Cause.fetchFault, "a2", "a2"),
      expect("a0", "$link", "the link, since the jump itself completes"),
    ),
  ];
}

export const TRAPS: Topic = {
  name: "traps",
  description: "Each exception's mcause, mepc and mtval, and where it goes",
  pointsTo: `Trap entry: mepc must hold the address of the instruction that trapped, mcause its cause, and mtval zero
    or the address or bits at fault. MIE moves to MPIE, and every exception goes to the base of mtvec.`,
  rules: [
    rule("trap-cause", "An exception sets mcause, mepc and mtval, and its instruction has no effect", (core) => [
      ...[ECALL, UNKNOWN_ENCODING, ILLEGAL_WRITE].map(faultCase),
      ...(core.hasCompressed
        ? [ECALL, UNKNOWN_ENCODING, ILLEGAL_WRITE].map((fault) => unalignedFaultCase(fault, core))
        : []),
    ]),
    rule("trap-status", "A trap moves MIE to MPIE, clears MIE, and notes the mode in MPP", stackCases),
    rule("trap-vector", "An exception goes to the base of mtvec, and its handler sees the new CSRs", vectorCases),
    rule("trap-leaves-alone", "A trap and mret change nothing else", untouchedCases),
    rule("access-fault-amo", "An AMO that faults does so as a store", (core) =>
      accessFaults(core)
        .filter(({ name }) => name.startsWith("sw") && core.has("zaamo"))
        .map((store) =>
          faultCase({
            ...store,
            name: store.name.replace("sw", "amoadd.w"),
            instruction: core.raw("amoadd.w a0, a1, (a2)"),
          }),
        ),
    ),
    rule("access-fault", "An access that nothing answers, or that PMP denies, takes an access fault", (core) => [
      ...accessFaults(core).map(faultCase),
      ...fetchFaultCases(core),
    ]),
  ],
};

export const MRET: Topic = {
  name: "mret",
  description: "mret returns to mepc, and restores the interrupt enable",
  pointsTo: `mret: it must jump to the newest value of mepc, move MPIE to MIE, set MPIE, and leave the lowest mode in
    MPP. What was fetched after it must be thrown away.`,
  rules: [
    rule("mret-target", "mret goes on at the address in mepc, and nowhere else", returnCases),
    rule("mret-status", "mret moves MPIE to MIE, sets MPIE, and resets MPP", popCases),
  ],
};

export const BREAKPOINTS: Topic = {
  name: "breakpoints",
  description: "ebreak takes a breakpoint trap",
  pointsTo: "ebreak: its cause is 3, mepc is its own address, and mtval is zero or that address too.",
  whySkipped: ({ trapsBreakpoints, target }) =>
    trapsBreakpoints ? undefined : `needs ebreak to trap; on ${target.name} it stops for the debugger or ends the run`,
  rules: [
    rule("ebreak", "ebreak takes a breakpoint trap at its own address", (core) => [
      ...breakpoints(core).map(faultCase),
      ...(core.hasCompressed ? breakpoints(core).map((fault) => unalignedFaultCase(fault, core)) : []),
    ]),
  ],
};
