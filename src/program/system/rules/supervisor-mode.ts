// The ways into supervisor mode and out of it, and what it may not do (privileged manual, 3.1.6, 3.3.2 and 12.1).
import { Cause, Csr, csrsOf, privilegeOfCsr, Status } from "../../../isa/csrs.js";
import { csrCoreOf } from "../../../target/riscv.js";
import {
  type Code,
  catching,
  expectBits,
  expectCsr,
  expectTrap,
  fail,
  misaBits,
  SETTLE,
  setBits,
  setStatusStack,
  skipIf,
  skipIfTraps,
} from "../code.js";
import type { SystemCore } from "../core.js";
import { attempt, type Case, rule, type Topic, when } from "../rule.js";
import { expectRefusal } from "./csr-instructions.js";
import { unmask } from "./interrupts.js";
import {
  forSupervisor,
  inMode,
  LOWER_MODES,
  type LowerMode,
  SUPERVISOR,
  SUPERVISOR_STACK,
  setOrSkip,
  USER,
} from "./supervisor.js";

const refusedIn = (mode: LowerMode, assembly: string, before: Code = ""): Code =>
  expectRefusal(assembly, undefined, [before, mode.enter]);
const withStatus = (bit: number): Code => [setBits("mstatus", bit), SETTLE];

function entryCases(): Case[] {
  return [
    attempt("misa", "LOAD a1, MISA", skipIf("beqz a1"), expectBits("a1", misaBits("su"), misaBits("su"), "S and U")),
    attempt(
      "MPP = 1",
      setStatusStack(SUPERVISOR.mpp),
      "csrr a1, mstatus",
      expectBits("a1", Status.mpp, SUPERVISOR.mpp, "MPP"),
    ),
    attempt("ecall after mret", inMode(SUPERVISOR, ""), expectBits("STATUS", Status.mpp, SUPERVISOR.mpp, "MPP")),
    attempt(
      "mret and a trap to machine mode, with SIE and SPP set",
      [setBits("mstatus", Status.sie | Status.spp), inMode(USER, "")],
      expectBits("STATUS", SUPERVISOR_STACK, Status.sie | Status.spp, "SPP, SPIE and SIE"),
    ),
  ];
}

function returnCases(): Case[] {
  const stacks = [0, Status.sie, Status.spie, Status.sie | Status.spie];
  const sret = "sret; ecall; $back:; ecall";
  return [undefined, SUPERVISOR].flatMap((from) =>
    LOWER_MODES.flatMap((to) =>
      stacks
        .slice(from ? 0 : 1, from ? 4 : 3)
        .map((before) =>
          attempt(
            `from ${from?.name ?? "machine mode"} to ${to.name}, with SPIE = ${Number(before >= Status.spie)} and SIE = ${(before >> 1) & 1}`,
            [setStatusStack(0), setBits("mstatus", before | to.spp), "lla a1, $back; csrw sepc, a1", SETTLE],
            [catching([from?.enter, sret]), expectTrap(to.call, "$back")],
            expectBits(
              "STATUS",
              SUPERVISOR_STACK | Status.mpie,
              Status.spie | (before & Status.spie ? Status.sie : 0),
              "SPP, SPIE, SIE and machine mode's enable",
            ),
          ),
        ),
    ),
  );
}

const mprvCases = (): Case[] => [
  attempt(
    "sret in machine mode",
    ["lla a1, $back; csrw sepc, a1", withStatus(Status.mprv | Status.spp), catching("sret; $back:; ecall")],
    expectBits("STATUS", Status.mprv, 0, "MPRV"),
  ),
];

function csrCases(core: SystemCore): Case[] {
  const ofLevel = (level: number) =>
    csrsOf(csrCoreOf(core.target)).filter(
      ({ name, number }) => privilegeOfCsr(number) === level && !/[1-9]/.test(name),
    );
  const read = (number: number): string => `csrr a0, ${number}`;
  // senvcfg is newer than many cores, and stimecmp has rules of its own.
  const own = ofLevel(1).filter(({ name }) => !/envcfg|timecmp/.test(name));
  return [
    ...own.map(({ name, number }) => attempt(`csrr of ${name} in supervisor mode`, inMode(SUPERVISOR, read(number)))),
    ...ofLevel(3)
      .filter(({ isUniversal, name }) => isUniversal || /deleg|^mi[ep]$|hartid|pmpcfg|^mcycle$/.test(name))
      .map(({ name, number }) => attempt(`csrr of ${name} in supervisor mode`, refusedIn(SUPERVISOR, read(number)))),
    attempt(
      "csrw of mscratch in supervisor mode",
      refusedIn(SUPERVISOR, "csrwi mscratch, 9", "csrwi mscratch, 5"),
      expectCsr("mscratch", 5),
    ),
    ...own.map(({ name, number }) => attempt(`csrr of ${name} in user mode`, refusedIn(USER, read(number)))),
    attempt(
      "csrw of sscratch in user mode",
      refusedIn(USER, "csrwi sscratch, 9", "csrwi sscratch, 5"),
      expectCsr("sscratch", 5),
    ),
  ];
}

/** A return that is carried out comes back to the start of the code, which then jumps over it. */
const refusedReturn = (mode: LowerMode, instruction: string, before: Code = ""): Code => [
  [before, "lla t0, $start; csrw sepc, t0"],
  catching([mode.enter, `$start:; bnez a5, 1f; li a5, 1; $refused:; ${instruction}; 1:; ecall`]),
  expectTrap(Cause.illegalInstruction, "$refused"),
];

const instructionCases = (): Case[] => [
  attempt("mret in supervisor mode", refusedReturn(SUPERVISOR, "mret")),
  attempt("sret in user mode", refusedReturn(USER, "sret")),
  attempt("sfence.vma in user mode", refusedIn(USER, "sfence.vma")),
];

const returnTrapCases = (): Case[] => [
  attempt("sret in supervisor mode", refusedReturn(SUPERVISOR, "sret", withStatus(Status.tsr))),
  attempt(
    "sret in machine mode",
    ["lla a1, $back; csrw sepc, a1", withStatus(Status.tsr | Status.spp), catching("sret; $back:; ecall")],
    expectTrap(Cause.supervisorCall, "$back"),
  ),
];

function memoryTrapCases(core: SystemCore): Case[] {
  // A core without paging need not have sfence.vma.
  const hasFence =
    core.supervisor?.pagingIsStated && core.supervisor.pagingModes.length > 0 ? "" : skipIfTraps("sfence.vma");
  return ["csrr a0, satp", "csrw satp, zero", "sfence.vma", "sfence.vma a1, a2"].flatMap((assembly) => [
    attempt(`${assembly} in supervisor mode`, refusedIn(SUPERVISOR, assembly, withStatus(Status.tvm))),
    attempt(
      `${assembly} in machine mode, and then in supervisor mode with TSR and TW instead`,
      [
        assembly.startsWith("sfence") && hasFence,
        withStatus(Status.tvm),
        assembly,
        `li t0, ${Status.tvm}; csrc mstatus, t0`,
      ],
      [withStatus(Status.tsr | Status.tw), inMode(SUPERVISOR, assembly)],
    ),
  ]);
}

function waitCases(core: SystemCore): Case[] {
  const timer = core.sources.find(({ name }) => name === "timer");
  const limited = (mode: LowerMode, status: number): Case => ({
    name: `wfi in ${mode.name}, with TW = ${Number(status !== 0)}`,
    mayHang: !timer,
    uses: timer && ["interrupts"],
    code: [
      [withStatus(status), timer && [unmask(timer.bit), `li t0, ${1 << 16}; jal timer_after`]],
      [catching([mode.enter, "nop; $refused:; wfi; $after:; ecall"]), "LOAD a1, CAUSE; LOAD a2, EPC"],
      [
        "bgez a1, 1f; lla t0, $after",
        skipIf("bne a2, t0"),
        fail("it waited until an interrupt came, 65536 ticks later"),
      ],
      ["1:", `li t0, ${mode.call}`, skipIf("beq a1, t0"), expectTrap(Cause.illegalInstruction, "$refused")],
    ],
  });
  const pending = [setOrSkip("mideleg", 2), setOrSkip("mie", 2), setOrSkip("mip", 2)];
  return [
    limited(SUPERVISOR, Status.tw),
    limited(USER, 0),
    {
      ...attempt(
        "wfi in supervisor mode with TW = 0, while SIE masks an interrupt",
        pending,
        inMode(SUPERVISOR, "wfi"),
      ),
      mayHang: true,
    },
  ];
}

function counterCases(core: SystemCore): Case[] {
  return when(core.has("zicntr"), "cycle", "time", "instret").flatMap((name, index) => {
    const [bit, read] = [1 << index, `csrr a0, ${Csr[name as "cycle"]}`];
    const enable = (csr: string, isOn: boolean): Code => [
      [`csrwi ${csr}, ${isOn ? bit : 7 ^ bit}`, SETTLE, `csrr t0, ${csr}; andi t0, t0, ${bit}`],
      skipIf(isOn ? "beqz t0" : "bnez t0"),
    ];
    const combinations: [LowerMode, machine: boolean, supervisor: boolean][] = [
      [SUPERVISOR, true, false],
      [SUPERVISOR, false, true],
      [USER, true, true],
      [USER, true, false],
      [USER, false, true],
    ];
    return combinations.map(([mode, machine, supervisor]) =>
      attempt(
        `${name} in ${mode.name}, with mcounteren's bit ${Number(machine)} and scounteren's ${Number(supervisor)}`,
        [skipIfTraps(read), "li a0, MARK", enable("mcounteren", machine), enable("scounteren", supervisor)],
        machine && (supervisor || mode === SUPERVISOR) ? inMode(mode, read) : refusedIn(mode, read),
      ),
    );
  });
}

export const SUPERVISOR_MODE: Topic = {
  name: "supervisor-mode",
  description: "The ways into supervisor mode and out of it",
  pointsTo: `The privilege mode, and the stack of SIE, SPIE and SPP. mret must enter supervisor mode when MPP is 1.
    sret goes to sepc in the mode that SPP gives, moves SPIE to SIE, sets SPIE and clears SPP.`,
  rules: [
    rule("supervisor-entry", "mret enters supervisor mode, and a trap records that in MPP", forSupervisor(entryCases)),
    rule("sret", "sret goes to sepc, in the mode of SPP, and pops SIE", forSupervisor(returnCases)),
    rule("sret-mprv", "sret clears MPRV", forSupervisor(mprvCases)),
    rule(
      "supervisor-wfi",
      "wfi waits in supervisor mode, but not with TW, and not in user mode",
      forSupervisor(waitCases),
    ),
  ],
};

export const SUPERVISOR_LIMITS: Topic = {
  name: "supervisor-limits",
  description: "What supervisor and user mode may not do",
  pointsTo: `The privilege checks of the decoder. Bits 9 and 8 of a CSR's number give the lowest mode that may use it.
    TVM and TSR take satp, sfence.vma and sret from supervisor mode alone. User mode needs both counter enables.`,
  rules: [
    rule("supervisor-csrs", "A CSR is illegal in the modes below its own, and only there", forSupervisor(csrCases)),
    rule(
      "supervisor-instructions",
      "mret, sret and sfence.vma are illegal below their own mode",
      forSupervisor(instructionCases),
    ),
    rule("tsr", "TSR makes sret illegal in supervisor mode alone", forSupervisor(returnTrapCases)),
    rule("tvm", "TVM makes satp and sfence.vma illegal in supervisor mode alone", forSupervisor(memoryTrapCases)),
    rule(
      "scounteren",
      "Supervisor mode needs a counter's bit in mcounteren, and user mode that in scounteren too",
      forSupervisor(counterCases),
    ),
  ],
};
