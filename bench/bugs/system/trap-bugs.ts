// What a trap records and where it goes, mret, and precision.
import { Csr, Status } from "../../../src/isa/csrs.js";
import type { Decoded } from "../../../src/isa/instruction.js";
import { Cause } from "../../../src/sim/stop.js";
import { type Bug, wide } from "../bug.js";
import { accessBytes, type FaultyCore, type Finished, following, type Instruction } from "./faulty-core.js";
import {
  anException,
  anyTrap,
  causedBy,
  csrWrittenBy,
  executes,
  faulty,
  ideaFrom,
  isDivide,
  onPlainCore,
  onReturn,
  onTrap,
  type TrapTest,
  trapSets,
} from "./system-bug.js";

const isIllegal = causedBy(Cause.illegalInstruction);
const isCall = causedBy(Cause.machineCall);
const accessFault = causedBy(Cause.loadFault, Cause.storeFault);
const misalignedAccess = causedBy(Cause.misalignedLoad, Cause.misalignedStore);
const misalignedJump = causedBy(Cause.misalignedFetch);

const both =
  (first: TrapTest, second: TrapTest): TrapTest =>
  (...trap) =>
    first(...trap) && second(...trap);
const justAfter =
  (test: (earlier: Finished, finished: Finished) => boolean): TrapTest =>
  (_, finished, { before: [earlier] }) =>
    earlier?.retired === true && test(earlier, finished);
const last = (core: FaultyCore): Finished => core.before[0] as Finished;

const reportsAs = (name: string, right: number, wrong: number): Bug =>
  trapSets(name, causedBy(right), Csr.mcause, () => BigInt(wrong));
const pointsPast = (name: string, when: TrapTest): Bug =>
  trapSets(name, when, Csr.mepc, (_, finished) => following(finished));

const RECORDS: Bug[] = [
  ideaFrom("CV32E40P", pointsPast("mepc of ecall is the next instruction's", isCall)),
  ideaFrom("CV32E40P", pointsPast("mepc of ebreak is the next instruction's", causedBy(Cause.breakpoint))),
  pointsPast("mepc of a store fault is the next instruction's", causedBy(Cause.storeFault)),
  trapSets("mepc of an exception loses bit 1", anException, Csr.mepc, (_, { pc }) => pc & ~3n),
  ideaFrom(
    "Hazard3",
    trapSets(
      "mepc of a fetch fault is the jump's",
      both(
        causedBy(Cause.fetchFault),
        justAfter(({ kind }) => kind === "indirect-jump"),
      ),
      Csr.mepc,
      (core) => last(core).pc,
    ),
  ),
  trapSets(
    "mepc of an exception at a branch's target is the fall-through address",
    both(
      anException,
      justAfter((branch) => branch.kind === "branch"),
    ),
    Csr.mepc,
    (core) => following(last(core)),
  ),
  trapSets(
    "mepc of an exception just after a load is the load's",
    both(
      anException,
      justAfter(({ kind }) => kind === "load"),
    ),
    Csr.mepc,
    (core) => last(core).pc,
  ),
  reportsAs("ecall in machine mode has user mode's cause", Cause.machineCall, Cause.userCall),
  reportsAs("a store fault has a load's cause", Cause.storeFault, Cause.loadFault),
  reportsAs("a fetch fault is reported as an illegal instruction", Cause.fetchFault, Cause.illegalInstruction),
  onPlainCore(reportsAs("a misaligned store has a load's cause", Cause.misalignedStore, Cause.misalignedLoad)),
  wide(
    trapSets(
      "an AMO that faults has a load's cause",
      both(anException, (_, { kind }) => kind === "atomic"),
      Csr.mcause,
      (_core, _finished, { cause }) => BigInt(cause >= Cause.misalignedStore ? cause - 2 : cause),
    ),
  ),
  trapSets(
    "an exception leaves mcause's interrupt bit set",
    anException,
    Csr.mcause,
    (core, _, { cause }) => BigInt(cause) | (core.earlier.mcause & (1n << 31n)),
  ),
  trapSets("ecall leaves mtval as it was", isCall, Csr.mtval, (core) => core.earlier.mtval),
  trapSets("mtval of an illegal instruction is its address", isIllegal, Csr.mtval, (_, { pc }) => pc),
  trapSets("mtval of an illegal word has only its low half", isIllegal, Csr.mtval, (_, { bits = 0 }) =>
    BigInt(bits & 0xffff),
  ),
  trapSets(
    "mtval of an illegal halfword has the next one too",
    both(isIllegal, (_, { length }) => length === 2),
    Csr.mtval,
    (core, { pc, bits = 0 }) => BigInt(bits) | (BigInt(core.instructionAt(pc + 2n).bits ?? 0) << 16n),
  ),
  trapSets("mtval of ebreak is its bits", causedBy(Cause.breakpoint), Csr.mtval, (_, { bits = 0 }) => BigInt(bits)),
  trapSets("mtval of an access fault lacks the offset", accessFault, Csr.mtval, (core, { decoded }) =>
    core.x(decoded?.rs1 ?? 0),
  ),
  trapSets(
    "mtval of an access fault is rounded down to a word",
    accessFault,
    Csr.mtval,
    (_core, _finished, { value }) => value & ~3n,
  ),
  ideaFrom(
    "Ibex",
    onPlainCore(
      trapSets(
        "mtval of a misaligned access is rounded down",
        misalignedAccess,
        Csr.mtval,
        (_core, _finished, { value }) => value & ~3n,
      ),
    ),
  ),
  ideaFrom(
    "Ibex",
    trapSets(
      "mtval of a fault in an instruction's second half is its start",
      causedBy(Cause.fetchFault),
      Csr.mtval,
      (_, { pc }) => pc,
    ),
  ),
  onPlainCore(
    trapSets("mtval of a misaligned jump is the jump's address", misalignedJump, Csr.mtval, (_, { pc }) => pc),
  ),
  ideaFrom(
    "Hazard3",
    onPlainCore(
      trapSets(
        "a misaligned jump traps at its target",
        misalignedJump,
        Csr.mepc,
        (_core, _finished, { value }) => value,
      ),
    ),
  ),
];

const STACK: Bug[] = [
  onTrap("an exception leaves MIE set", anException, (core) => core.setStatus(Status.mie, core.earlier.mstatus)),
  onTrap("a trap always sets MPIE", anyTrap, (core) => core.setStatus(Status.mpie, -1n)),
  ideaFrom(
    "CV32E40P",
    onTrap(
      "a trap with MIE clear leaves MPIE as it was",
      (_trap, _finished, core) => !(core.earlier.mstatus & BigInt(Status.mie)),
      (core) => core.setStatus(Status.mpie, core.earlier.mstatus),
    ),
  ),
  onTrap("a trap leaves MPP as it was", anyTrap, (core) => core.setStatus(Status.mpp, core.earlier.mstatus)),
  onTrap("exceptions are vectored too", anException, (core, _, { cause }) => {
    if (core.csr(Csr.mtvec) & 1n) core.machine.pc += BigInt(4 * cause);
  }),
  onReturn("mret does not set MPIE", (core) => core.setStatus(Status.mpie, core.earlier.mstatus)),
  onReturn("mret clears MPIE", (core) => core.setStatus(Status.mpie, 0n)),
  onReturn("mret always sets MIE", (core) => core.setStatus(Status.mie, -1n)),
  onReturn("mret never clears MIE", (core) => core.setStatus(Status.mie, core.earlier.mstatus | core.csr(Csr.mstatus))),
  onReturn("mret drops bit 1 of mepc", (core) => {
    core.machine.pc &= ~3n;
  }),
  ideaFrom(
    "CVE2",
    onReturn("mret clears mcause", (core) => core.setCsr(Csr.mcause, 0n)),
  ),
  ideaFrom(
    "CVE2",
    onReturn("mret writes its own address to mepc", (core, { pc }) => core.setCsr(Csr.mepc, pc)),
  ),
];

const misses = (name: string, when: TrapTest): Bug =>
  executes(name, (core, next) => {
    const mayTrap = accessBytes(next) > 0 && !core.machine.isMemory(Number(core.address), 1);
    if (!mayTrap && next.decoded) return false;
    const [snapshot, outcome] = [core.machine.snapshot(), core.step()];
    if (!outcome.trap || next.bits === undefined || !when(outcome.trap, { ...next, overwritten: 0n }, core))
      return outcome;
    core.machine.restore(snapshot);
    return core.skip();
  });

const roundsAddress = (name: string, instruction: string): Bug =>
  executes(name, (core, next) => {
    const excess = next.name === instruction ? core.address % BigInt(accessBytes(next)) : 0n;
    const { rs1, rd } = next.decoded ?? { rs1: 0, rd: 0 };
    if (!excess || !rs1) return false;
    const base = core.x(rs1);
    core.setX(rs1, base - excess);
    const outcome = core.step();
    if (!outcome.write || rd !== rs1) core.setX(rs1, base);
    return outcome;
  });

const DETECTION: Bug[] = [
  ideaFrom(
    "Hazard3",
    misses(
      "an access fault just after another access is lost",
      both(
        accessFault,
        justAfter((earlier) => accessBytes(earlier) > 0),
      ),
    ),
  ),
  misses(
    "a load into x0 does not fault",
    both(accessFault, (_, { kind, decoded }) => kind === "load" && decoded?.rd === 0),
  ),
  ideaFrom("Ibex", misses("an illegal instruction just after a divide is lost", both(isIllegal, justAfter(isDivide)))),
  onPlainCore(roundsAddress("a misaligned lh reads the aligned halfword", "lh")),
  onPlainCore(roundsAddress("a misaligned sw writes the aligned word", "sw")),
  onPlainCore(
    executes("a branch to a misaligned address traps though it is not taken", (core, { kind, decoded, pc }) => {
      if (kind !== "branch" || !decoded || !(decoded.imm & 2)) return false;
      return core.raise(Cause.misalignedFetch, pc + BigInt(decoded.imm));
    }),
  ),
  onPlainCore(
    executes("jalr drops bit 1 of its target without C", (core, { name, decoded }) => {
      if (name !== "jalr" || !(core.address & 2n)) return false;
      const { rd, rs1, imm } = decoded as Decoded;
      return imm > -2047 && core.stepAs(core.machine.instructionSet.encode("jalr", { rd, rs1, imm: imm - 2 }));
    }),
  ),
];

export const TRAPS: Bug[] = [...RECORDS, ...STACK, ...DETECTION];

const rdOf = ({ bits = 0, decoded }: Instruction): number => decoded?.rd ?? (bits >> 7) & 31;

/** The instruction `distance` after one that traps takes effect. */
const youngerLeaks = (name: string, when: TrapTest, leaks: (younger: Instruction) => boolean, distance = 1): Bug =>
  onTrap(name, when, (core, finished) => {
    let younger: Instruction = finished;
    for (let step = 0; step < distance; step++) younger = core.instructionAt(following(younger));
    if (leaks(younger)) core.leak(younger.pc, finished.privilege);
  });

/** The instruction before one that traps loses its result. */
const olderLost = (name: string, test: (older: Finished) => boolean): Bug =>
  onTrap(name, both(anException, justAfter(test)), (core) => {
    const { write, overwritten } = last(core);
    if (write?.file === "x") core.setX(write.index, overwritten);
  });

/** An instruction that was fetched behind a jump still traps. */
const shadowTraps = (
  name: string,
  kinds: Instruction["kind"][],
  causeOf: (shadow: Instruction) => number | false,
): Bug =>
  executes(name, (core, next) => {
    if (!kinds.includes(next.kind)) return false;
    const [shadow, outcome] = [core.instructionAt(following(next)), core.step()];
    const cause = outcome.retired && !outcome.stop && core.machine.pc !== shadow.pc && causeOf(shadow);
    if (typeof cause !== "number") return outcome;
    core.machine.pc = shadow.pc;
    return core.raise(cause, 0n);
  });

const isStore = ({ kind }: Instruction): boolean => kind === "store";
const computes = ({ kind }: Instruction): boolean => kind === "compute";

export const PRECISION: Bug[] = [
  onTrap("a load that faults writes 0", causedBy(Cause.loadFault), (core, load) => core.setX(rdOf(load), 0n)),
  onPlainCore(
    onTrap("a misaligned load traps, and writes 0", causedBy(Cause.misalignedLoad), (core, load) =>
      core.setX(rdOf(load), 0n),
    ),
  ),
  onPlainCore(
    onTrap(
      "a misaligned store traps, and writes its first byte",
      causedBy(Cause.misalignedStore),
      (core, { decoded }, { value }) => {
        if (core.machine.isMemory(Number(value), 1))
          core.machine.writeMemory(Number(value), Uint8Array.of(Number(core.x(decoded?.rs2 ?? 0) & 255n)));
      },
    ),
  ),
  onPlainCore(
    onTrap(
      "a misaligned jump traps, and links",
      both(misalignedJump, (_, { kind }) => kind !== "branch"),
      (core, jump) => core.setX(rdOf(jump), following(jump)),
    ),
  ),
  onTrap(
    "an illegal register operation traps, and writes rd",
    both(isIllegal, (_, { bits = 0 }) => (bits & 0x7f) === 0x33),
    (core, finished) => core.setX(rdOf(finished), 0n),
  ),
  onTrap(
    "a refused CSR write traps, and writes rd",
    both(isIllegal, (_, { kind }) => kind === "csr"),
    (core, finished) => core.setX(rdOf(finished), core.csr(finished.decoded?.imm ?? 0)),
  ),
  youngerLeaks("the store behind ecall takes effect", isCall, isStore),
  youngerLeaks("the store behind an illegal instruction takes effect", isIllegal, isStore),
  ideaFrom(
    "Ibex",
    youngerLeaks("the store behind a load that faults takes effect", causedBy(Cause.loadFault), isStore),
  ),
  youngerLeaks("the arithmetic behind an access that faults takes effect", accessFault, computes),
  youngerLeaks("the arithmetic 2 behind an access that faults takes effect", accessFault, computes, 2),
  youngerLeaks(
    "the CSR write behind an exception takes effect",
    anException,
    (younger) => csrWrittenBy(younger) !== undefined,
  ),
  youngerLeaks("the divide behind an exception takes effect", anException, isDivide),
  youngerLeaks("the jump behind an exception links", anException, ({ kind }) => kind === "jump"),
  olderLost("a load just before an exception loses its result", ({ kind }) => kind === "load"),
  ideaFrom("Ibex", olderLost("a divide just before an exception loses its result", isDivide)),
  shadowTraps(
    "an illegal instruction behind a taken branch traps",
    ["branch"],
    ({ decoded }) => !decoded && Cause.illegalInstruction,
  ),
  ideaFrom(
    "tinyriscv",
    shadowTraps(
      "ecall behind a jump traps",
      ["jump", "indirect-jump"],
      ({ name }) => name === "ecall" && Cause.machineCall,
    ),
  ),
  ideaFrom(
    "CV32E40P",
    shadowTraps(
      "an illegal instruction behind mret traps",
      ["system"],
      ({ decoded }) => !decoded && Cause.illegalInstruction,
    ),
  ),
  ideaFrom(
    "Ibex",
    onTrap("an illegal instruction wins over the access fault before it", accessFault, (core, finished) => {
      if (core.instructionAt(following(finished)).decoded) return;
      core.setCsr(Csr.mepc, following(finished));
      core.setCsr(Csr.mcause, BigInt(Cause.illegalInstruction));
      core.setCsr(Csr.mtval, 0n);
    }),
  ),
  faulty("the instruction behind mret takes effect", {
    after(core, finished) {
      const shadow = finished.retired && finished.name === "mret" && core.instructionAt(following(finished));
      if (shadow && shadow.pc !== core.machine.pc && (computes(shadow) || isStore(shadow)))
        core.leak(shadow.pc, finished.privilege);
    },
  }),
];
