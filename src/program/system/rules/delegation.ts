// Traps that go to supervisor mode (privileged manual, sections 3.1.8, 3.1.9 and 12.1).
import { Cause, Status, SupervisorInterrupt } from "../../../isa/csrs.js";
import {
  type Code,
  catching,
  expect,
  expectBits,
  expectCsr,
  expectTrap,
  SETTLE,
  setBits,
  setStatusStack,
  skipIf,
} from "../code.js";
import type { SystemCore } from "../core.js";
import { attempt, type Case, rule, type Topic, using, when } from "../rule.js";
import {
  breakpoints,
  ECALL,
  type Fault,
  faultKinds,
  MISALIGNED_LOAD,
  MISALIGNED_STORE,
  UNKNOWN_ENCODING,
} from "./faults.js";
import { makePending, unmask } from "./interrupts.js";
import {
  expectDelegated,
  forSupervisor,
  inMode,
  LOWER_MODES,
  type LowerMode,
  SUPERVISOR,
  SUPERVISOR_STACK,
  setOrSkip,
  USER,
  unlessDelegated,
} from "./supervisor.js";

/** Every standard cause, but for the one by which a case comes back from supervisor mode. */
const OTHER_CAUSES = 0xb1ff;

function exceptionsIn(core: SystemCore, mode: LowerMode): Fault[] {
  const denied = faultKinds(core).filter(
    ({ cause, locksPmp }) => !locksPmp && (cause === Cause.loadFault || cause === Cause.storeFault),
  );
  return [
    { ...ECALL, cause: mode.call },
    UNKNOWN_ENCODING,
    ...when(core.trapsBreakpoints, ...breakpoints(core).slice(0, 1)),
    ...[MISALIGNED_LOAD, MISALIGNED_STORE],
    ...denied.slice(0, 2),
  ];
}

/** Runs the fault in a mode. The handler takes a2, so a value that is there moves to s0. */
function provoke(fault: Fault, mode: LowerMode, delegate: Code): Code {
  const run = (label: string): Code =>
    catching([mode.enter, `${label}:`, fault.instruction, "ecall"], `${label}_caught`);
  // What a core does with a misaligned access is another rule's business, so a first run finds that out.
  const takesIt = [run("$trial"), `LOAD t0, CAUSE; li t1, ${fault.cause}`, skipIf("bne t0, t1"), "jal forget_trap"];
  return [
    fault.setup,
    fault.isMisalignedAccess && takesIt,
    delegate,
    fault.value === "a2" && "csrw sscratch, a2",
    run("$fault"),
  ];
}

const trapValueOf = ({ value }: Fault): [Code, Fault["value"]] =>
  value === "a2" ? ["csrr s0, sscratch", "s0"] : ["", value];

function exceptionCases(core: SystemCore): Case[] {
  return LOWER_MODES.flatMap((mode) =>
    exceptionsIn(core, mode).map((fault) => {
      const [fetch, value] = trapValueOf(fault);
      return attempt(
        `${fault.name} in ${mode.name}`,
        [provoke(fault, mode, setOrSkip("medeleg", 1 << fault.cause)), fetch],
        expectDelegated(fault.cause, "$fault", value),
      );
    }),
  );
}

function undelegatedCases(core: SystemCore): Case[] {
  const untouched = [expectCsr("sepc", "gp"), expectCsr("scause", 6)];
  return [
    ...exceptionsIn(core, USER).map((fault) =>
      attempt(
        `${fault.name} in user mode, with the other causes delegated`,
        provoke(fault, USER, [setBits("medeleg", OTHER_CAUSES & ~(1 << fault.cause)), SETTLE]),
        [expectTrap(fault.cause, "$fault"), untouched],
      ),
    ),
    attempt(
      "ecall in supervisor mode, with user mode's delegated",
      setBits("medeleg", OTHER_CAUSES),
      inMode(SUPERVISOR, ""),
    ),
    ...exceptionsIn(core, USER)
      .filter(({ cause }) => cause === Cause.illegalInstruction || cause === Cause.breakpoint)
      .map((fault) =>
        attempt(
          `${fault.name} in machine mode, with its cause delegated`,
          [setOrSkip("medeleg", 1 << fault.cause), catching(["$fault:", fault.instruction])],
          [expectTrap(fault.cause, "$fault"), untouched],
        ),
      ),
  ];
}

function stackCases(core: SystemCore): Case[] {
  // Cores delegate a breakpoint more often than an illegal instruction.
  const [own = UNKNOWN_ENCODING] = when(core.trapsBreakpoints, ...breakpoints(core));
  return LOWER_MODES.flatMap((mode) =>
    [Status.sie, Status.spie].map((before) => {
      const fault = mode === USER ? { ...ECALL, cause: mode.call } : own;
      return attempt(
        `${fault.name} in ${mode.name}, with SIE = ${Number(before === Status.sie)}`,
        [setStatusStack(Status.mpie), setBits("mstatus", before | (mode.spp ^ Status.spp))],
        [provoke(fault, mode, setOrSkip("medeleg", 1 << fault.cause)), expectDelegated(fault.cause, "$fault")],
        expectBits("a5", SUPERVISOR_STACK, mode.spp | (before === Status.sie ? Status.spie : 0), "SPP, SPIE and SIE"),
        expectBits("STATUS", Status.mpie, Status.mpie, "MIE, as the next trap saved it"),
      );
    }),
  );
}

const INTERRUPTS = (["external", "software", "timer"] as const).map((name) => ({
  name: `the supervisor's ${name} interrupt`,
  cause: SupervisorInterrupt[name],
  bit: 1 << SupervisorInterrupt[name],
}));

const pend = (bits: number, delegated = bits): Code => [
  delegated !== bits && unlessDelegated(bits & ~delegated),
  delegated !== 0 && setOrSkip("mideleg", delegated),
  [setOrSkip("mie", bits), setOrSkip("mip", bits)],
];
const causeOf = ({ xlen }: SystemCore, cause: number): bigint =>
  BigInt.asIntN(xlen, (1n << BigInt(xlen - 1)) | BigInt(cause));
const arriveIn = (mode: LowerMode): Code => catching([mode.enter, "$at:; nop; ecall"]);
const noneInMachineMode = setStatusStack(0);

function interruptCases(core: SystemCore): Case[] {
  return INTERRUPTS.flatMap(({ name, cause, bit }) => {
    const taken = expectDelegated(causeOf(core, cause), "$at");
    return [
      attempt(
        `${name} in user mode, with SIE = 0`,
        pend(bit),
        arriveIn(USER),
        taken,
        expectBits("a5", Status.spp, 0, "SPP"),
      ),
      attempt(
        `${name} in supervisor mode, with SIE = 1`,
        setBits("mstatus", Status.sie),
        pend(bit),
        arriveIn(SUPERVISOR),
        taken,
      ),
      attempt(`${name} straight after csrsi has set SIE`, [
        pend(bit),
        catching([SUPERVISOR.enter, "nop; nop; csrsi sstatus, 2; $at:; ecall"]),
        taken,
      ]),
      attempt(`${name} in machine mode, with MIE and SIE set`, [
        pend(bit),
        setBits("mstatus", Status.mie | Status.sie),
        SETTLE,
        "csrci mstatus, 8",
      ]),
      attempt(`${name} in supervisor mode, not delegated, with MIE = 0`, [
        noneInMachineMode,
        pend(bit, 0),
        arriveIn(SUPERVISOR),
        expectTrap(causeOf(core, cause), "$at"),
      ]),
      attempt(`${name} in user mode, not enabled`, pend(bit), "csrw sie, zero", inMode(USER, SETTLE)),
    ];
  });
}

function priorityCases(core: SystemCore): Case[] {
  const pairs = INTERRUPTS.flatMap((first, index) =>
    INTERRUPTS.slice(index + 1).map((second) => [first, second] as const),
  );
  const software = INTERRUPTS[1] as (typeof INTERRUPTS)[number];
  return [
    ...pairs.flatMap(([first, second]) => [
      attempt(
        `${first.name} with ${second.name}`,
        pend(first.bit | second.bit),
        arriveIn(USER),
        expectDelegated(causeOf(core, first.cause), "$at"),
      ),
      attempt(`${first.name} delegated, and ${second.name} not`, [
        pend(first.bit | second.bit, first.bit),
        arriveIn(USER),
        expectTrap(causeOf(core, second.cause), "$at"),
      ]),
    ]),
    ...using(
      ["interrupts"],
      core.sources.map((source) =>
        attempt(
          `machine mode's ${source.name} interrupt with ${software.name}`,
          [
            noneInMachineMode,
            setBits("mstatus", Status.sie),
            unmask(source.bit),
            makePending(source),
            pend(software.bit),
          ],
          [arriveIn(SUPERVISOR), expectTrap(core.causeOf(source), "$at")],
        ),
      ),
    ),
  ];
}

function vectorCases(core: SystemCore): Case[] {
  const vectored = [
    "lla a1, supervisor_vectors; addi a1, a1, 1; csrw stvec, a1",
    SETTLE,
    "csrr t0, stvec",
    skipIf("bne t0, a1"),
  ];
  const slot = (index: number): Code => [
    "lla t0, supervisor_vectors; sub t0, sp, t0; addi t0, t0, -4",
    expect("t0", 4 * index, "the offset from stvec's base"),
  ];
  return [
    ...INTERRUPTS.flatMap(({ name, cause, bit }) =>
      [true, false].map((isVectored) =>
        attempt(
          `${name}, ${isVectored ? "vectored" : "direct"}`,
          [isVectored && vectored, pend(bit), arriveIn(USER), expectDelegated(causeOf(core, cause), "$at")],
          slot(isVectored ? cause : 0),
        ),
      ),
    ),
    attempt(
      "ecall, vectored",
      [vectored, setOrSkip("medeleg", 1 << USER.call), catching([USER.enter, "$at:; ecall"])],
      [expectDelegated(USER.call, "$at"), slot(0)],
    ),
  ];
}

export const DELEGATION: Topic = {
  name: "delegation",
  description: "Exceptions that medeleg sends to supervisor mode",
  pointsTo: `The choice of a trap's mode. An exception below machine mode whose bit is set in medeleg goes to stvec, and sets
    sepc, scause, stval, SPP, SPIE and SIE. It changes nothing of machine mode's, and no other trap changes these.`,
  rules: [
    rule(
      "medeleg",
      "A delegated exception goes to stvec, and sets scause, sepc and stval",
      forSupervisor(exceptionCases),
    ),
    rule(
      "not-delegated",
      "Any other exception goes to mtvec, and leaves sepc and scause alone",
      forSupervisor(undelegatedCases),
    ),
    rule(
      "delegated-status",
      "A delegated trap saves the mode in SPP and SIE in SPIE, and clears SIE",
      forSupervisor(stackCases),
    ),
  ],
};

export const SUPERVISOR_INTERRUPTS: Topic = {
  name: "supervisor-interrupts",
  description: "Interrupts that mideleg sends to supervisor mode",
  pointsTo: `The choice of an interrupt. One that is delegated is taken in user mode always, in supervisor mode with SIE, and in
    machine mode never. Those for machine mode come first; then external, software and timer, in that order.`,
  rules: [
    rule(
      "mideleg",
      "An interrupt is taken by the mode that mideleg gives, when that mode allows",
      forSupervisor(interruptCases),
    ),
    rule(
      "supervisor-priority",
      "Interrupts for machine mode come first, and then external, software and timer",
      forSupervisor(priorityCases),
    ),
    rule("stvec", "In stvec's vectored mode, only interrupts go to their own entries", forSupervisor(vectorCases)),
  ],
};
