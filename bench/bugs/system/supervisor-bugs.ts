// Each breaks one rule of the privileged manual's sections 3.1.6, 3.1.8, 3.1.9 and 12.1, or of Sstc.
import { Cause, Csr, Status } from "../../../src/isa/csrs.js";
import { Privilege } from "../../../src/sim/privileged.js";
import type { Bug } from "../bug.js";
import { type FaultyCore, type Finished, firstOf, type Instruction, type Outcome } from "./faulty-core.js";
import {
  afterWrite,
  anException,
  anInterrupt,
  causedBy,
  csrOf,
  executes,
  faulty,
  illegal,
  keeps,
  onTrap,
  reads,
  type TrapTest,
  trapSets,
} from "./system-bug.js";

export const onSv32 = (bug: Bug): Bug => ({ ...bug, target: "rv32-sv32" });
export const onSv48 = (bug: Bug): Bug => ({ ...bug, target: "rv64-sv48" });

const { user: USER, supervisor: SUPERVISOR, machine: MACHINE } = Privilege;
const ONES = -1n;

const delegated =
  (when: TrapTest = () => true): TrapTest =>
  (trap, finished, core) =>
    core.machine.privilege === SUPERVISOR && when(trap, finished, core);

const onSret = (name: string, spoil: (core: FaultyCore, finished: Finished) => void): Bug =>
  faulty(name, {
    after(core, finished) {
      if (finished.retired && finished.name === "sret") spoil(core, finished);
    },
  });

/** Steps as if a bit of mstatus had another value. */
function stepWithStatus(core: FaultyCore, field: number, value: bigint): Outcome {
  const before = core.csr(Csr.mstatus);
  core.setStatus(field, value);
  const outcome = core.step();
  core.setStatus(field, before);
  return outcome;
}

const ignores = (name: string, field: number, when: (next: Instruction) => boolean): Bug =>
  executes(name, (core, next) => when(next) && stepWithStatus(core, field, 0n));
const refuses = (name: string, when: (next: Instruction, core: FaultyCore) => boolean): Bug =>
  executes(name, (core, next) => when(next, core) && illegal(core));
const allows = (name: string, mode: number, when: (next: Instruction) => boolean): Bug =>
  executes(
    name,
    (core, next) => next.privilege === mode && when(next) && (next.kind === "csr" ? core.stepAsMachine() : core.skip()),
  );
const levelOf = (next: Instruction): number => ((csrOf(next) ?? 0) >> 8) & 3;
const isCounter = (next: Instruction): boolean => (csrOf(next) ?? 0) >> 8 === 0xc;

export const SUPERVISOR_MODE: Bug[] = [
  trapSets("ecall in supervisor mode has user mode's cause", causedBy(Cause.supervisorCall), Csr.mcause, () => 8n),
  onTrap(
    "a trap from supervisor mode leaves user mode in MPP",
    (_, { privilege }, core) => privilege === SUPERVISOR && core.machine.privilege === MACHINE,
    (core) => core.setStatus(Status.mpp, 0n),
  ),
  keeps("MPP cannot hold supervisor mode", Csr.mstatus, ({ wanted }) =>
    (wanted & 0x1800n) === 0x800n ? wanted & ~0x800n : wanted,
  ),
  onSret("sret always goes to user mode", (core) => {
    core.privilege = USER;
  }),
  onSret("sret always stays in supervisor mode", (core) => {
    core.privilege = SUPERVISOR;
  }),
  onSret("sret leaves SPP as it was", (core) => core.setStatus(Status.spp, core.earlier.mstatus)),
  onSret("sret does not set SPIE", (core) => core.setStatus(Status.spie, core.earlier.mstatus)),
  onSret("sret does not restore SIE", (core) => core.setStatus(Status.sie, core.earlier.mstatus)),
  onSret("sret sets MIE too", (core) => core.setStatus(Status.mie, ONES)),
  onSret("sret leaves MPRV set", (core) => core.setStatus(Status.mprv, core.earlier.mstatus)),
  refuses("sret is illegal in machine mode", ({ name, privilege }) => name === "sret" && privilege === MACHINE),
  allows("sret does nothing in user mode", USER, ({ name }) => name === "sret"),
  allows("mret does nothing in supervisor mode", SUPERVISOR, ({ name }) => name === "mret"),
  allows("sfence.vma is allowed in user mode", USER, ({ name }) => name === "sfence.vma"),
  allows("supervisor mode may use machine CSRs", SUPERVISOR, (next) => levelOf(next) === 3),
  allows("user mode may use supervisor CSRs", USER, (next) => levelOf(next) === 1),
  ignores("TSR has no effect", Status.tsr, ({ name }) => name === "sret"),
  ignores("TVM does not trap sfence.vma", Status.tvm, ({ name }) => name === "sfence.vma"),
  ignores("TVM does not trap satp", Status.tvm, (next) => csrOf(next) === Csr.satp),
  ignores("TVM traps only writes of satp", Status.tvm, (next) => csrOf(next) === Csr.satp && next.decoded?.rs1 === 0),
  ignores(
    "TW has no effect in supervisor mode",
    Status.tw,
    ({ name, privilege }) => name === "wfi" && privilege === SUPERVISOR,
  ),
  refuses("TVM traps machine mode too", (next, core) => csrOf(next) === Csr.satp && core.hasStatus(Status.tvm)),
  refuses("TSR traps machine mode too", ({ name }, core) => name === "sret" && core.hasStatus(Status.tsr)),
  refuses("wfi is illegal in supervisor mode", ({ name, privilege }) => name === "wfi" && privilege === SUPERVISOR),
  executes("scounteren has no effect", (core, next) => isCounter(next) && core.stepWithCsr(Csr.scounteren, 7n)),
  executes(
    "scounteren alone opens a counter to user mode",
    (core, next) => isCounter(next) && next.privilege === USER && core.stepWithCsr(Csr.mcounteren, 7n),
  ),
  executes(
    "scounteren closes a counter to supervisor mode too",
    (core, next) =>
      isCounter(next) && core.stepWithCsr(Csr.mcounteren, core.csr(Csr.mcounteren) & core.csr(Csr.scounteren)),
  ),
].map(onSv32);

const alsoWrites = (name: string, number: number, spoil: Parameters<typeof afterWrite>[1]): Bug =>
  faulty(name, afterWrite([number], spoil));

export const SUPERVISOR_CSRS: Bug[] = [
  ...[
    reads("sstatus shows all of mstatus", [Csr.sstatus], (_, core) => core.csr(Csr.mstatus)),
    alsoWrites("a write to sstatus reaches MPIE", Csr.sstatus, (core, { wanted }) =>
      core.setStatus(Status.mpie, wanted),
    ),
    alsoWrites("a write to sstatus reaches TVM", Csr.sstatus, (core, { wanted }) => core.setStatus(Status.tvm, wanted)),
    keeps("sstatus cannot write MXR", Csr.sstatus, ({ old, wanted }) => (wanted & ~0x80000n) | (old & 0x80000n)),
    reads("sie ignores mideleg", [Csr.sie], (_, core) => core.csr(Csr.mie) & 0x222n),
    reads("sip ignores mideleg", [Csr.sip], (_, core) => core.csr(Csr.mip) & 0x222n),
    alsoWrites("a write to sie ignores mideleg", Csr.sie, (core, { wanted }) =>
      core.setCsr(Csr.mie, (core.csr(Csr.mie) & ~0x222n) | (wanted & 0x222n)),
    ),
    alsoWrites("a write to sie replaces all of mie", Csr.sie, (core) => core.setCsr(Csr.mie, core.csr(Csr.sie))),
    alsoWrites("sip can write STIP", Csr.sip, (core, { wanted }) =>
      core.setCsr(Csr.mip, wanted & core.csr(Csr.mideleg)),
    ),
    alsoWrites("sscratch is mscratch", Csr.sscratch, (core, { wanted }) => core.setCsr(Csr.mscratch, wanted)),
    keeps("sscratch lacks its top bit", Csr.sscratch, ({ wanted }) => BigInt.asUintN(31, wanted)),
    reads("sepc's bit 0 is 1", [Csr.sepc], (right) => right | 1n),
    reads("medeleg shows a bit for machine mode's ecall", [Csr.medeleg], (right) =>
      right & 0x200n ? right | 0x800n : right,
    ),
    keeps("mip cannot write STIP", Csr.mip, ({ wanted }) => wanted & ~0x20n),
    keeps("stimecmp's upper half is not written", Csr.stimecmph, ({ old }) => old),
    executes(
      "stimecmp does not need menvcfg.STCE",
      (core, next) => csrOf(next) === Csr.stimecmp && core.stepWithCsr(Csr.menvcfgh, ONES),
    ),
    executes(
      "stimecmp does not need mcounteren.TM",
      (core, next) => csrOf(next) === Csr.stimecmp && core.stepWithCsr(Csr.mcounteren, 7n),
    ),
    reads("stimecmp drives STIP without menvcfg.STCE", [Csr.mip], (right, core) =>
      core.csr(Csr.stimecmp) === 0n && core.csr(Csr.stimecmph) === 0n ? right | 0x20n : right,
    ),
  ].map(onSv32),
  onSv48(
    keeps("satp takes the other fields of a write whose mode it lacks", Csr.satp, ({ old, wanted }, core) =>
      core.csr(Csr.satp) === old ? (old & (15n << 60n)) | BigInt.asUintN(60, wanted) : wanted,
    ),
  ),
];

const takes = (name: string, interrupt: (core: FaultyCore, due: number | undefined) => number | undefined): Bug =>
  faulty(name, { interrupt });
const PRIORITY = [9, 1, 5];
const delegatedRequest = (core: FaultyCore): number | undefined =>
  firstOf(core.requests & core.csr(Csr.mideleg), PRIORITY);

/** medeleg seems to hold another value to every instruction but those that read or write it. */
const delegatesAs = (name: string, change: (right: bigint, next: Instruction) => bigint): Bug =>
  executes(
    name,
    (core, next) => next.privilege !== MACHINE && core.stepWithCsr(Csr.medeleg, change(core.csr(Csr.medeleg), next)),
  );

export const DELEGATION: Bug[] = [
  delegatesAs("an exception in supervisor mode is never delegated", (right, { privilege }) =>
    privilege === USER ? right : 0n,
  ),
  delegatesAs(
    "a store's page fault is delegated by the load's bit",
    (right) => (right & ~0x8000n) | ((right & 0x2000n) << 2n),
  ),
  delegatesAs("an illegal instruction is not delegated", (right) => right & ~4n),
  delegatesAs("a breakpoint is delegated by ecall's bit", (right) => (right & ~8n) | ((right >> 5n) & 8n)),
  onTrap(
    "an exception in machine mode is delegated too",
    ({ cause, interrupt }, { privilege }, core) =>
      !interrupt && privilege === MACHINE && ((core.csr(Csr.medeleg) >> BigInt(cause)) & 1n) === 1n,
    (core) => {
      core.machine.pc = core.csr(Csr.stvec) & ~3n;
      core.privilege = SUPERVISOR;
    },
  ),
  onTrap("a delegated trap runs its handler in machine mode", delegated(), (core) => {
    core.privilege = MACHINE;
  }),
  onTrap("a delegated trap always sets SPP", delegated(), (core) => core.setStatus(Status.spp, ONES)),
  onTrap("a delegated trap does not clear SIE", delegated(), (core) =>
    core.setStatus(Status.sie, core.earlier.mstatus),
  ),
  onTrap("a delegated trap does not save SIE", delegated(), (core) =>
    core.setStatus(Status.spie, core.earlier.mstatus),
  ),
  onTrap("a delegated trap clears MIE", delegated(), (core) => core.setStatus(Status.mie, 0n)),
  trapSets(
    "a delegated exception leaves the next address in sepc",
    delegated(anException),
    Csr.sepc,
    (_, { pc }) => pc + 4n,
  ),
  trapSets("scause lacks its interrupt bit", delegated(anInterrupt), Csr.scause, (_core, _done, { cause }) =>
    BigInt(cause),
  ),
  trapSets("stval takes the pc", delegated(anException), Csr.stval, (_, { pc }) => pc),
  trapSets(
    "a trap to machine mode writes sepc too",
    (_trap, _done, core) => core.machine.privilege === MACHINE,
    Csr.sepc,
    (_, { pc }) => pc,
  ),
  onTrap("stvec's vectored mode is ignored", delegated(anInterrupt), (core) => {
    core.machine.pc = core.csr(Csr.stvec) & ~3n;
  }),
  onTrap("exceptions use stvec's vectors too", delegated(anException), (core, _, { cause }) => {
    if (core.csr(Csr.stvec) & 1n) core.machine.pc += BigInt(4 * cause);
  }),
  takes(
    "a delegated interrupt is taken in machine mode",
    (core, due) => due ?? (core.takesInterrupts ? delegatedRequest(core) : undefined),
  ),
  takes("SIE masks interrupts in user mode too", (core, due) =>
    due === delegatedRequest(core) && !core.hasStatus(Status.sie) ? undefined : due,
  ),
  takes("MIE masks machine mode's interrupts in supervisor mode", (core, due) =>
    core.machine.privilege === SUPERVISOR && due !== delegatedRequest(core) && !core.hasStatus(Status.mie)
      ? undefined
      : due,
  ),
  takes(
    "SIE does not mask an interrupt straight after mret",
    (core, due) =>
      due ??
      (core.machine.privilege === SUPERVISOR && core.before[0]?.name === "mret" ? delegatedRequest(core) : undefined),
  ),
  takes("the supervisor's timer comes before its software interrupt", (core, due) =>
    due === 1 && core.requests & 0x20n ? 5 : due,
  ),
  takes("a delegated interrupt comes before one for machine mode", (core, due) =>
    due !== undefined && core.machine.privilege !== MACHINE && (core.inUserMode || core.hasStatus(Status.sie))
      ? (delegatedRequest(core) ?? due)
      : due,
  ),
].map(onSv32);
