import { Csr, isUserCounter, privilegeOfCsr, Status } from "../../../src/isa/csrs.js";
import { Privilege } from "../../../src/sim/privileged.js";
import { Cause } from "../../../src/sim/stop.js";
import type { Bug } from "../bug.js";
import type { FaultyCore, Instruction } from "./faulty-core.js";
import {
  anInterrupt,
  anyTrap,
  causedBy,
  csrOf,
  csrWrittenBy,
  executes,
  faulty,
  ideaFrom,
  illegal,
  onReturn,
  onTrap,
  rejects,
  trapSets,
} from "./system-bug.js";

const allows = (name: string, when: (next: Instruction, core: FaultyCore) => boolean): Bug =>
  executes(name, (core, next) => core.inUserMode && when(next, core) && core.stepAsMachine());

const isMachineCsr = (number: number | undefined): boolean => privilegeOfCsr(number ?? 0) === Privilege.machine;
const usesCounter = (next: Instruction): boolean => isUserCounter(csrOf(next) ?? 0);

export const USER_MODE: Bug[] = [
  ideaFrom(
    "CV32E40P",
    allows(
      "user code can write machine CSRs",
      (next) => csrWrittenBy(next) === Csr.mscratch || csrWrittenBy(next) === Csr.mie,
    ),
  ),
  allows("user code can read machine CSRs", (next) => isMachineCsr(csrOf(next)) && csrWrittenBy(next) === undefined),
  allows("user code can read mhartid", (next) => csrOf(next) === Csr.mhartid),
  allows("user code can read mcycle", (next) => csrOf(next) === Csr.mcycle),
  allows(
    "user code can read the PMP's CSRs",
    (next) => (csrOf(next) ?? 0) >> 5 === Csr.pmpcfg0 >> 5 && csrWrittenBy(next) === undefined,
  ),
  allows("mcounteren is ignored", usesCounter),
  allows(
    "mcounteren does not cover the upper halves",
    (next) => usesCounter(next) && (csrOf(next) as number) >= Csr.cycleh,
  ),
  allows(
    "any bit of mcounteren enables every counter",
    (next, core) => usesCounter(next) && core.csr(Csr.mcounteren) !== 0n,
  ),
  executes(
    "mcounteren reads as set, but user code cannot read a counter",
    (core, next) => core.inUserMode && usesCounter(next) && illegal(core),
  ),
  executes("user code can run mret", (core, { name }) => {
    if (name !== "mret" || !core.inUserMode) return false;
    core.privilege = Privilege.machine;
    return core.step();
  }),
  onTrap("a CSR write from user code traps, and takes effect", causedBy(Cause.illegalInstruction), (core, finished) => {
    if (finished.privilege === Privilege.user && csrWrittenBy(finished) === Csr.mscratch)
      core.leak(finished.pc, Privilege.machine);
  }),
  // With TW set, wfi may also complete within a bounded time. It may not wait for ever.
  allows("wfi in user mode waits though mstatus.TW is set", ({ name }) => name === "wfi"),
  rejects(
    "mstatus.TW traps wfi in machine mode too",
    ({ base }, core) => base.name === "wfi" && core.hasStatus(Status.tw),
  ),
  ideaFrom(
    "Ibex",
    rejects("ebreak is illegal in user mode", ({ base }, core) => base.name === "ebreak" && core.inUserMode),
  ),
  trapSets("ecall in user mode has machine mode's cause", causedBy(Cause.userCall), Csr.mcause, () =>
    BigInt(Cause.machineCall),
  ),
  onTrap("a trap from user mode records machine mode", anyTrap, (core) => core.setStatus(Status.mpp, -1n)),
  onTrap("an interrupt from user mode records machine mode", anInterrupt, (core) => core.setStatus(Status.mpp, -1n)),
  onTrap("a trap clears mstatus.MPRV", anyTrap, (core) => core.setStatus(Status.mprv, 0n)),
  onReturn("mret stays in machine mode", (core) => {
    core.privilege = Privilege.machine;
  }),
  onReturn("mret leaves MPP as it was", (core) => core.setStatus(Status.mpp, core.earlier.mstatus)),
  ideaFrom(
    "RV12",
    onReturn("mret to user mode leaves MPRV set", (core) => core.setStatus(Status.mprv, core.earlier.mstatus)),
  ),
  ideaFrom(
    "CVA6",
    onReturn("mret to machine mode clears MPRV", (core) => core.setStatus(Status.mprv, 0n)),
  ),
  allows(
    "the first instruction after mret keeps machine mode's rights",
    ({ kind }, { before }) => before[0]?.name === "mret" && (kind === "csr" || kind === "load" || kind === "store"),
  ),
  ideaFrom(
    "Hazard3",
    faulty("mstatus.MIE masks interrupts in user mode too", {
      interrupt: (core, due) => (due && core.hasStatus(Status.mie) ? due : undefined),
    }),
  ),
];
