// The supervisor's CSRs, and its timer (privileged manual, section 12.1, and Sstc).
import { Cause, Csr, Status, SupervisorInterrupt } from "../../../isa/csrs.js";
import { SATP_FIELDS } from "../../../isa/paging.js";
import type { Supervisor } from "../../../isa/supervisor.js";
import { type Code, catching, clearBits, expect, expectBits, expectCsr, SETTLE, setBits } from "../code.js";
import type { SystemCore } from "../core.js";
import { attempt, type Case, rule, type Topic, when } from "../rule.js";
import { expectRefusal } from "./csr-instructions.js";
import { expectDelegated, forSupervisor, inMode, SUPERVISOR, setOrSkip, USER, unlessDelegated } from "./supervisor.js";

const [SOFTWARE, TIMER, EXTERNAL] = [
  1 << SupervisorInterrupt.software,
  1 << SupervisorInterrupt.timer,
  1 << SupervisorInterrupt.external,
];
const NAMED_BITS = Object.entries({ software: SOFTWARE, timer: TIMER, external: EXTERNAL });
const MACHINE_FIELDS = Status.mpie | Status.mpp | Status.tvm | Status.tw | Status.tsr;

const expectCsrBits = (csr: string, mask: number, value: number, subject: string): Code => [
  [SETTLE, `csrr t0, ${csr}`],
  expectBits("t0", mask, value, subject),
];

function statusCases(_: SystemCore, { pagingIsStated, pagingModes }: Supervisor): Case[] {
  const { sie: SIE, spie: SPIE, spp: SPP, sum: SUM, mxr: MXR } = Status;
  const fields = Object.entries({ SIE, SPIE, SPP, ...(pagingModes.length > 0 && { SUM, MXR }) });
  // Without paging, these two may be tied to zero.
  const needs = (bit: number): Code =>
    bit >= SUM && !pagingIsStated && [setOrSkip("mstatus", bit), clearBits("mstatus", bit)];
  return [
    ...fields.map(([name, bit]) =>
      attempt(
        `${name}, through each register in turn`,
        [needs(bit), setBits("sstatus", bit), expectCsrBits("mstatus", bit, bit, "the bit in mstatus")],
        expectCsrBits("sstatus", bit, bit, "the bit in sstatus"),
        [clearBits("mstatus", bit), expectCsrBits("sstatus", bit, 0, "the bit in sstatus, once it is cleared")],
      ),
    ),
    attempt(
      "sstatus while machine mode's fields are set",
      [setBits("mstatus", MACHINE_FIELDS), expectCsrBits("sstatus", MACHINE_FIELDS, 0, "those fields in sstatus")],
      [
        "csrr a1, mstatus; csrr a2, sstatus; csrw sstatus, a2",
        SETTLE,
        expectCsr("mstatus", "a1", "mstatus after a write"),
      ],
    ),
    attempt(
      "csrs of machine mode's fields in sstatus",
      [
        clearBits("mstatus", MACHINE_FIELDS),
        SETTLE,
        "csrr a1, mstatus",
        setBits("sstatus", MACHINE_FIELDS | Status.mie),
      ],
      [SETTLE, expectCsr("mstatus", "a1")],
    ),
  ];
}

function interruptViewCases(): Case[] {
  return NAMED_BITS.flatMap(([name, bit]) => [
    attempt(
      `the ${name} interrupt's enable, while it is not delegated`,
      [unlessDelegated(bit), setBits("sie", bit), expectCsrBits("mie", bit, 0, "mie after a write to sie")],
      [setOrSkip("mie", bit), expectCsrBits("sie", bit, 0, "sie")],
      ["csrw sie, zero", expectCsrBits("mie", bit, bit, "mie after sie is cleared")],
    ),
    attempt(
      `the ${name} interrupt's enable, while it is delegated`,
      [setOrSkip("mideleg", bit), setOrSkip("mie", bit), expectCsrBits("sie", bit, bit, "sie")],
      ["csrw sie, zero", expectCsrBits("mie", bit, 0, "mie after sie is cleared")],
      [setBits("sie", bit), expectCsrBits("mie", bit, bit, "mie after sie is set")],
    ),
    attempt(
      `the ${name} interrupt's pending bit, while it is not delegated`,
      [
        unlessDelegated(bit),
        setOrSkip("mie", bit),
        setBits("mip", bit),
        expectCsrBits("mip", bit, bit, "mip after a write"),
      ],
      expectCsrBits("sip", bit, 0, "sip"),
      ["csrw sip, zero", expectCsrBits("mip", bit, bit, "mip after sip is cleared")],
    ),
    attempt(
      `the ${name} interrupt's pending bit, while it is delegated`,
      [setOrSkip("mideleg", bit), setOrSkip("mie", bit), setBits("mip", bit), expectCsrBits("sip", bit, bit, "sip")],
      [clearBits("sip", bit), expectCsrBits("mip", bit, bit === SOFTWARE ? 0 : bit, "mip after sip is cleared")],
    ),
  ]);
}

function fieldCases(core: SystemCore): Case[] {
  const patterns = [0x5555_5555_5555_5555n, 0xaaaa_aaaa_aaaa_aaaan].map((each) => core.signed(each));
  return [
    ...patterns.map((value, index) =>
      attempt(
        `sscratch with pattern ${index + 1}`,
        [`csrwi mscratch, 3; li a1, ${value}; csrw sscratch, a1`, SETTLE],
        [expectCsr("sscratch", "a1"), expectCsr("mscratch", 3)],
      ),
    ),
    attempt(
      "sepc and stvec beside mepc and mtvec",
      [
        "csrw mepc, gp; lla a1, $next; csrr a2, mtvec; lla a3, supervisor_vectors; csrw sepc, a1; csrw stvec, a3",
        SETTLE,
      ],
      [expectCsr("sepc", "a1"), expectCsr("stvec", "a3"), expectCsr("mepc", "gp"), expectCsr("mtvec", "a2")],
    ),
  ];
}

const delegableCases = (): Case[] => [
  attempt(
    "medeleg with every bit set",
    "li a1, -1; csrw medeleg, a1",
    expectCsrBits("medeleg", 1 << Cause.machineCall, 0, "the bit of machine mode's ecall"),
  ),
];

const alignmentCases = (): Case[] => [
  attempt("an odd address", "addi a1, gp, 1; csrw sepc, a1", expectCsrBits("sepc", 1, 0, "its bit 0")),
];

/** No mode has the numbers 1 to 7 on RV64. Machine mode is not translated, so satp may point anywhere. */
function satpCases({ xlen }: SystemCore, { pagingModes: [first] }: Supervisor): Case[] {
  if (xlen === 32 || !first) return [];
  const withMode = (register: string, code: number): Code =>
    `li t0, ${code}; slli t0, t0, ${SATP_FIELDS[64].mode}; or ${register}, ${register}, t0`;
  return [1, 7].map((code) =>
    attempt(
      `mode ${code}, which does not exist`,
      ["srli a1, gp, 12; addi a2, a1, 1", withMode("a1", first.code), withMode("a2", code), "csrw satp, a1", SETTLE],
      ["csrr a1, satp; csrw satp, a2", SETTLE, expectCsr("satp", "a1")],
    ),
  );
}

export const SUPERVISOR_FIELDS: Topic = {
  name: "supervisor-csrs",
  description: "sstatus, sie, sip and the other CSRs of supervisor mode",
  pointsTo: `The supervisor's CSRs. sstatus, sie and sip are views of mstatus, mie and mip with no state of their own.
    sstatus hides machine mode's fields, and the other two show only the interrupts that mideleg delegates.`,
  rules: [
    rule("sstatus", "sstatus is the supervisor's part of mstatus, and no more", forSupervisor(statusCases)),
    rule(
      "sie-sip",
      "sie and sip are the delegated bits of mie and mip, and sip can write only SSIP",
      forSupervisor(interruptViewCases),
    ),
    rule(
      "supervisor-fields",
      "The supervisor's CSRs keep what is written, apart from machine mode's",
      forSupervisor(fieldCases),
    ),
    rule("medeleg-machine-call", "An ecall in machine mode has no bit in medeleg", forSupervisor(delegableCases)),
    rule("sepc-alignment", "Bit 0 of sepc is always zero", forSupervisor(alignmentCases)),
    rule("satp-modes", "A write to satp of a mode that the core lacks has no effect", forSupervisor(satpCases)),
  ],
};

function timerCases(core: SystemCore, { hasSstc }: Supervisor): Case[] {
  const isWide = core.xlen === 64;
  const [switches, stce] = [`${isWide ? Csr.menvcfg : Csr.menvcfgh}`, core.signed(1n << BigInt(core.xlen - 1))];
  const enable = [setBits(switches, stce), SETTLE];
  const deadline = (low: number, high = low): Code =>
    isWide
      ? `li t0, ${BigInt.asIntN(64, (BigInt(high) << 32n) | BigInt(low >>> 0))}; csrw ${Csr.stimecmp}, t0`
      : `li t0, ${low}; csrw ${Csr.stimecmp}, t0; li t0, ${high}; csrw ${Csr.stimecmph}, t0`;
  // A change of the comparison need only show in the end.
  const shows = (value: number, subject: string): Code => [
    `li a3, 2000; li a2, ${value}; 1:; csrr a1, mip; andi a1, a1, ${TIMER}; addi a3, a3, -1; beq a1, a2, 2f; bnez a3, 1b; 2:`,
    expect("a1", "a2", subject),
  ];
  const read = `csrr a0, ${Csr.stimecmp}`;
  const refused = (mode = SUPERVISOR): Code => expectRefusal(read, undefined, mode.enter);
  return when(
    hasSstc,
    attempt(
      "a deadline that has passed, and one far off in the upper half alone",
      [enable, deadline(0), shows(TIMER, "STIP for a deadline of 0")],
      [clearBits("mip", TIMER), shows(TIMER, "STIP after a write to mip")],
      [deadline(0, 0x7fff_0000), shows(0, "STIP for a distant deadline")],
    ),
    attempt("a deadline that has passed, while menvcfg.STCE is clear", [
      deadline(0),
      "li a3, 100; 1:; addi a3, a3, -1; bnez a3, 1b",
      clearBits("mip", TIMER),
      shows(0, "STIP"),
      deadline(-1),
    ]),
    attempt(
      "its interrupt",
      [enable, deadline(0), shows(TIMER, "STIP"), setOrSkip("mideleg", TIMER), setOrSkip("mie", TIMER)],
      [catching([USER.enter, "$at:; ecall"]), deadline(-1)],
      expectDelegated(core.signed((1n << BigInt(core.xlen - 1)) | 5n), "$at"),
    ),
    attempt("supervisor mode with STCE and TM", enable, setOrSkip("mcounteren", 2), inMode(SUPERVISOR, read)),
    attempt("supervisor mode without STCE", setOrSkip("mcounteren", 2), refused()),
    attempt("supervisor mode without mcounteren.TM", enable, "csrwi mcounteren, 5", refused()),
    attempt("user mode", enable, "csrwi mcounteren, 7; csrwi scounteren, 7", refused(USER)),
  );
}

export const SUPERVISOR_TIMER: Topic = {
  name: "supervisor-timer",
  description: "stimecmp, of the Sstc extension",
  pointsTo: `The supervisor's timer. While menvcfg.STCE is set, STIP is the comparison of time with all 64 bits of stimecmp.
    Supervisor mode may use stimecmp only with STCE and mcounteren.TM both set.`,
  rules: [
    rule(
      "stimecmp",
      "With menvcfg.STCE, stimecmp drives STIP, and supervisor mode may use it",
      forSupervisor(timerCases),
    ),
  ],
};
