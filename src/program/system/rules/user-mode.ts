// What user mode may not do, and the ways into it and out of it (privileged manual, sections 2.1, 3.1.6 and 3.1.11).
import { Cause, Csr, csrsOf, HIGH_HALF, privilegeOfCsr, Status } from "../../../isa/csrs.js";
import { csrCoreOf } from "../../../target/riscv.js";
import {
  type Code,
  catching,
  expect,
  expectBits,
  expectCsr,
  expectTrap,
  FIRST_WORD,
  fail,
  ignoringTrap,
  SETTLE,
  STATUS_STACK,
  setBits,
  setStatusStack,
  skipIf,
  skipIfTraps,
} from "../code.js";
import type { SystemCore } from "../core.js";
import { attempt, type Case, rule, type Topic, when } from "../rule.js";
import { expectRefusal } from "./csr-instructions.js";
import { breakpoints, ECALL, expectFault, faultKinds, prepare } from "./faults.js";
import { expectInterrupt, forEachSource, linger, makePending, unmask } from "./interrupts.js";

const ENTER = "jal enter_user_mode";
const MCOUNTEREN = Csr.mcounteren;
const SCOUNTEREN = 0x106;

/** Runs code in user mode, and comes back by ecall. */
const inUserMode = (code: Code, label = "$call"): Code => [
  catching([ENTER, code, `${label}:; ecall`], `${label}_caught`),
  `LOAD t0, CAUSE; li t1, ${Cause.userCall}; beq t0, t1, 1f; li t1, ${Cause.machineCall}; bne t0, t1, 2f; 1:; j 3f; 2:; j unexpected_trap; 3:`,
  expectTrap(Cause.userCall, label),
];

function forUserMode(cases: (core: SystemCore) => Case[]) {
  return (core: SystemCore): Case[] =>
    core.hasUserMode ? cases(core).map((each) => ({ ...each, code: ["jal open_memory", each.code] })) : [];
}

function transitionCases(core: SystemCore): Case[] {
  const faults = [
    ...faultKinds(core).filter((fault) => fault !== ECALL && !fault.locksPmp),
    ...when(core.trapsBreakpoints, ...breakpoints(core).slice(0, 1)),
  ];
  return [
    ...[0, Status.mpie].map((before) =>
      attempt(
        `ecall after mret with MPP = 0 and MPIE = ${Number(before !== 0)}`,
        [setStatusStack(before), catching([ENTER, "$call:; ecall"]), expectTrap(Cause.userCall, "$call", 0)],
        expectBits("STATUS", STATUS_STACK, before, "MPP, MPIE and MIE"),
      ),
    ),
    attempt(
      "ecall in the handler of a trap from user mode",
      [inUserMode(""), catching("$again:; ecall"), expectTrap(Cause.machineCall, "$again")],
      expectBits("STATUS", Status.mpp, Status.mpp, "MPP"),
    ),
    attempt(
      "mret straight after csrc has cleared MPP",
      ["lla a1, $call; csrw mepc, a1; li a2, 0x1800", SETTLE, catching("csrc mstatus, a2; mret; $call:; ecall")],
      expectTrap(Cause.userCall, "$call"),
    ),
    attempt("ecall after MPP is cleared without mret", [
      setStatusStack(0),
      catching("$call:; ecall"),
      expectTrap(Cause.machineCall, "$call"),
    ]),
    attempt(
      "two mrets in a row, the first of which stays in machine mode",
      [
        "lla a1, $second; csrw mepc, a1",
        SETTLE,
        catching("mret; $second:; lla a1, $call; csrw mepc, a1; nop; nop; mret; $call:; ecall"),
      ],
      expectTrap(Cause.userCall, "$call"),
    ),
    ...faults.map((fault) =>
      attempt(
        `${fault.name} in user mode`,
        [prepare(fault), catching([ENTER, "$fault:", fault.instruction, "ecall; ecall"]), expectFault(fault)],
        expectBits("STATUS", Status.mpp, 0, "MPP"),
      ),
    ),
    attempt(
      "ordinary instructions in user mode",
      inUserMode(["lw a1, 0(s0); sw a1, 4(s0); fence", core.has("zifencei") && core.raw("fence.i"), "lw a0, 4(s0)"]),
      expect("a0", FIRST_WORD, "the word that was copied"),
    ),
  ];
}

function forbiddenCases(core: SystemCore): Case[] {
  const refused = (name: string, assembly: string, ...more: Code[]): Case =>
    attempt(name, "csrwi mscratch, 5; li a1, 8", expectRefusal(assembly, core.bitsOf(assembly), ENTER), more);
  const ofEachKind = csrsOf(csrCoreOf(core.target)).filter(
    ({ name, number }) => privilegeOfCsr(number) === 3 && !/[1-9]/.test(name),
  );
  const writes = [
    "csrrw zero, CSR, a1",
    "csrrs a0, CSR, a1",
    "csrrwi a0, CSR, 1",
    "csrrci zero, CSR, 1",
    "csrrsi a0, CSR, 0",
  ];
  return [
    ...ofEachKind.map(({ name, number }) => refused(`csrr of ${name}`, `csrrs a0, ${number}, zero`)),
    ...when(core.pmpEntries > 1, core.pmpEntries - 1).map((last) =>
      refused(`csrr of pmpaddr${last}`, `csrrs a0, ${Csr.pmpaddr0 + last}, zero`),
    ),
    ...writes.map((form) =>
      refused(form.replace("CSR", "mscratch"), form.replace("CSR", `${Csr.mscratch}`), expectCsr("mscratch", 5)),
    ),
    attempt(
      "csrr of hpmcounter3, with mcounteren clear",
      [skipIfTraps(`csrw ${MCOUNTEREN}, zero`), SETTLE, `csrr a1, ${MCOUNTEREN}`, skipIf("bnez a1")],
      expectRefusal(`csrr a0, ${Csr.cycle + 3}`, undefined, ENTER),
    ),
    refused("csrs of mie", `csrrs zero, ${Csr.mie}, a1`, expectCsr("mie", 0)),
    attempt(
      "csrs of mstatus.MPRV",
      [`li a1, ${Status.mprv}`, expectRefusal("csrs mstatus, a1", undefined, ENTER)],
      expectBits("STATUS", Status.mprv, 0, "MPRV"),
    ),
  ];
}

/** An mret that is carried out returns to the start of the user's code, which then jumps over it. */
function forbiddenReturnCases(): Case[] {
  return [
    attempt(
      "mret",
      catching([ENTER, "bnez a5, 1f; li a5, 1; $refused:; mret; 1:; ecall"]),
      expectTrap(Cause.illegalInstruction, "$refused"),
      expectBits("STATUS", Status.mpp, 0, "MPP"),
    ),
    attempt("sret", expectRefusal(".4byte 0x10200073", undefined, ENTER)),
  ];
}

function counterCases(core: SystemCore): Case[] {
  const counters = (["cycle", "time", "instret"] as const).map((name, bit) => ({ name, bit: 1 << bit }));
  return counters.flatMap(({ name, bit }) =>
    [0, ...when(core.xlen === 32, HIGH_HALF)].flatMap((half) => {
      const read = `csrr a0, ${Csr[name] + half}`;
      const enable = (bits: number): Code => [
        ignoringTrap(`csrwi ${SCOUNTEREN}, 7`),
        [skipIfTraps(`csrwi ${MCOUNTEREN}, ${bits}`), SETTLE, `csrr a1, ${MCOUNTEREN}; andi a1, a1, ${bit}`],
      ];
      const title = `${name}${half ? "h" : ""} with`;
      return [
        attempt(
          `${title} only its own bit clear`,
          enable(7 & ~bit),
          skipIf("bnez a1"),
          expectRefusal(read, undefined, ENTER),
        ),
        attempt(`${title} only its own bit set`, skipIfTraps(read), enable(bit), skipIf("beqz a1"), inUserMode(read)),
        ...when(
          !half,
          attempt(
            `${title} its bit clear, in machine mode`,
            enable(7),
            skipIfTraps(read),
            `csrwi ${MCOUNTEREN}, 0`,
            SETTLE,
            read,
          ),
        ),
        ...when(
          name === "cycle" && !half,
          attempt(
            "a write to cycle with its bit set",
            enable(7),
            expectRefusal("csrrw a0, cycle, a1", undefined, ENTER),
          ),
        ),
      ];
    }),
  );
}

const interruptCases = forEachSource((source, core) => [
  attempt(
    "pending at mret, with MIE clear",
    [makePending(source), unmask(source.bit), setStatusStack(0), catching([ENTER, "$at:; ecall"])],
    expectInterrupt(source, core, "$at"),
    expectBits("STATUS", STATUS_STACK, 0, "MPP, MPIE and MIE"),
  ),
  attempt("pending, with its bit in mie clear", makePending(source), setStatusStack(Status.mpie), inUserMode(linger())),
]);

/** It may also finish at once. A core that waits is woken by the timer, if there is one. */
function timeoutCases(core: SystemCore): Case[] {
  const timer = core.sources.find(({ name }) => name === "timer");
  const forbid = [setBits("mstatus", Status.tw), SETTLE, `csrr t0, mstatus; li t1, ${Status.tw}; and a1, t0, t1`];
  const inUser: Case = {
    name: "wfi in user mode",
    mayHang: !timer,
    uses: timer && ["interrupts"],
    code: [
      [forbid, skipIf("beqz a1"), timer && [unmask(timer.bit), `li t0, ${1 << 16}; jal timer_after`]],
      [
        catching([ENTER, "nop; $refused:; wfi; $after:; ecall"]),
        "LOAD a1, CAUSE; LOAD a2, EPC; bgez a1, 1f; lla t0, $after",
      ],
      [skipIf("bne a2, t0"), fail("it waited until an interrupt came, 65536 ticks later"), "1:"],
      [`li t0, ${Cause.userCall}`, skipIf("beq a1, t0"), expectTrap(Cause.illegalInstruction, "$refused", 0x10500073)],
    ],
  };
  const inMachine = forEachSource((source) => [
    attempt("and wfi in machine mode, which TW leaves alone", forbid, unmask(source.bit), makePending(source), "wfi"),
  ]);
  return [
    ...inMachine(core)
      .slice(0, 1)
      .map((each) => ({ ...each, mayHang: true })),
    inUser,
  ];
}

function mprvCases(): Case[] {
  const set = [setBits("mstatus", Status.mprv), SETTLE];
  return [
    attempt("MPRV written", set, "csrr a0, mstatus", expectBits("a0", Status.mprv, Status.mprv, "MPRV")),
    attempt(
      "mret to machine mode, and then a trap",
      [set, "lla a1, $back; csrw mepc, a1", SETTLE, "mret; $back:; csrr a0, mscratch", catching("$call:; ecall")],
      expectTrap(Cause.machineCall, "$call"),
      expectBits("STATUS", Status.mprv, Status.mprv, "MPRV"),
    ),
  ];
}

export const USER_MODE: Topic = {
  name: "user-mode",
  description: "Into user mode and back, and interrupts there",
  pointsTo: `The privilege mode. mret takes it from MPP, and a trap saves it there and enters machine mode. In user mode
    ecall has cause 8, and machine interrupts are enabled whatever mstatus.MIE is. If the core has no user mode,
    set core.user_mode = false.`,
  rules: [
    rule(
      "user-transitions",
      "mret enters the mode in MPP, and a trap from user mode says where it came from",
      forUserMode(transitionCases),
    ),
    rule("user-interrupts", "In user mode, only mie masks a machine interrupt", forUserMode(interruptCases)),
    rule(
      "mprv-cleared",
      "mret to user mode clears MPRV",
      forUserMode(() => [
        attempt(
          "mret to user mode",
          setBits("mstatus", Status.mprv),
          SETTLE,
          inUserMode(""),
          expectBits("STATUS", Status.mprv, 0, "MPRV"),
        ),
      ]),
    ),
    rule("mprv-kept", "MPRV stays set in machine mode", forUserMode(mprvCases)),
    rule(
      "user-wfi",
      "With mstatus.TW set, wfi in user mode traps or finishes, and does not wait",
      forUserMode(timeoutCases),
    ),
  ],
};

export const USER_LIMITS: Topic = {
  name: "user-limits",
  description: "What user mode may not do",
  pointsTo: `The privilege checks of the decoder. In user mode, mret and every access to a machine CSR are illegal and
    have no effect, and each counter can be read only if its own bit in mcounteren is set.`,
  rules: [
    rule(
      "user-csrs",
      "In user mode, an access to a machine-mode CSR is illegal, and has no effect",
      forUserMode(forbiddenCases),
    ),
    rule("user-mret", "In user mode, a return from a trap is illegal", forUserMode(forbiddenReturnCases)),
    rule("mcounteren", "User mode may read a counter only if its bit in mcounteren is set", forUserMode(counterCases)),
  ],
};
