// Masking, priority, wfi, and what becomes of the instruction that an interrupt lands on.
import { Csr, Interrupt, Status } from "../../../src/isa/csrs.js";
import { type Bug, wide } from "../bug.js";
import { accessBytes, type FaultyCore, type Finished, firstOf, following, type Instruction } from "./faulty-core.js";
import {
  anInterrupt,
  csrWrittenBy,
  executes,
  faulty,
  ideaFrom,
  isDivide,
  onTrap,
  reads,
  trapSets,
  withState,
} from "./system-bug.js";

const bitOf = (cause: number): bigint => 1n << BigInt(cause);
const [SOFTWARE, TIMER] = [bitOf(Interrupt.software), bitOf(Interrupt.timer)];

const takes = (name: string, choose: (core: FaultyCore, due: number | undefined) => number | undefined | false): Bug =>
  faulty(name, { interrupt: (core, due) => choose(core, due) || undefined });

/** `enabled` gives the interrupts that get through, from mie. */
const masksWith = (name: string, enabled: (mie: bigint) => bigint): Bug =>
  takes(name, (core) => core.takesInterrupts && firstOf(core.csr(Csr.mip) & enabled(core.earlier.mie)));

/** The manual has the conditions for an interrupt evaluated at once after mret, and after a write to mstatus or mie. */
const lateAfter = (name: string, test: (earlier: Finished) => boolean): Bug =>
  takes(name, ({ before: [earlier] }, due) => !(earlier?.retired && test(earlier)) && due);

/** The interrupt that was due before the last instruction is taken, though that instruction masked it. */
const masksLate = (name: string, number: number): Bug =>
  withState(name, () => {
    let held: number | undefined;
    return {
      interrupt(core, due) {
        const late = held;
        // It arrives while the write is under way, so the write goes first.
        held = late === undefined && csrWrittenBy(core.next) === number ? due : undefined;
        return late ?? (held === undefined ? due : undefined);
      },
    };
  });

const MASKING: Bug[] = [
  takes(
    "the timer ignores mstatus.MIE",
    (core, due) => due ?? (core.before[0]?.trap ? undefined : firstOf(core.requests & TIMER)),
  ),
  masksWith("the timer ignores mie", (mie) => mie | TIMER),
  masksWith("the software interrupt ignores mie", (mie) => mie | SOFTWARE),
  masksWith("any bit of mie enables every interrupt", (mie) => (mie ? -1n : 0n)),
  masksWith("the software interrupt is never taken", (mie) => mie & ~SOFTWARE),
  ideaFrom(
    "Hazard3",
    takes(
      "the timer wins over the software interrupt",
      (core, due) => due && firstOf(core.requests, [Interrupt.external, Interrupt.timer, Interrupt.software]),
    ),
  ),
  takes(
    "a masked software interrupt holds up the timer",
    (core, due) => due === firstOf(due ? core.csr(Csr.mip) : 0n) && due,
  ),
  ideaFrom(
    "Ibex",
    lateAfter(
      "setting mstatus.MIE takes effect one instruction late",
      (earlier) => csrWrittenBy(earlier) === Csr.mstatus,
    ),
  ),
  lateAfter("setting a bit of mie takes effect one instruction late", (earlier) => csrWrittenBy(earlier) === Csr.mie),
  lateAfter("one instruction runs after mret before a pending interrupt", ({ name }) => name === "mret"),
  masksLate("an interrupt is taken just after mstatus.MIE is cleared", Csr.mstatus),
  masksLate("an interrupt is taken just after its bit of mie is cleared", Csr.mie),
  ideaFrom(
    "CV32E40P",
    reads("mip shows only what mie enables", [Csr.mip], (right, core) => right & core.earlier.mie),
  ),
  ideaFrom(
    "PicoRV32",
    withState("an interrupt that stays pending is taken only once", () => {
      let taken = 0n;
      return {
        interrupt(core, due) {
          if (taken) taken &= core.csr(Csr.mip);
          const cause = due && firstOf(core.requests & ~taken);
          if (cause) taken |= bitOf(cause);
          return cause;
        },
      };
    }),
  ),
  withState("an interrupt that came and went while masked is still taken", () => {
    let latched = 0n;
    return {
      interrupt(core) {
        latched |= core.csr(Csr.mip);
        const cause = core.takesInterrupts ? firstOf(latched & core.earlier.mie) : undefined;
        if (cause) latched = 0n;
        return cause;
      },
      after(core, { trap }) {
        // What the handler itself clears is not latched.
        if (trap?.interrupt || (core.next.name === "mret" && core.earlier.mcause >> 31n)) latched = 0n;
      },
    };
  }),
];

const isVectored = (core: FaultyCore): boolean => (core.csr(Csr.mtvec) & 1n) === 1n;
const goesTo = (name: string, vectored: boolean, offset: (cause: number) => number): Bug =>
  onTrap(name, anInterrupt, (core, _, { cause }) => {
    if (isVectored(core) === vectored) core.machine.pc = (core.csr(Csr.mtvec) & ~3n) + BigInt(offset(cause));
  });

const ENTRY: Bug[] = [
  trapSets("an interrupt does not set mcause's top bit", anInterrupt, Csr.mcause, (_core, _finished, { cause }) =>
    BigInt(cause),
  ),
  wide(
    trapSets(
      "an interrupt sets bit 31 of mcause",
      anInterrupt,
      Csr.mcause,
      (_core, _finished, { cause }) => BigInt(cause) | (1n << 31n),
    ),
  ),
  ideaFrom(
    "Hazard3",
    trapSets(
      "mcause names the first pending interrupt, though it is masked",
      anInterrupt,
      Csr.mcause,
      (core) => BigInt(firstOf(core.csr(Csr.mip)) ?? 0) | (1n << 31n),
    ),
  ),
  trapSets("an interrupt leaves mtval as it was", anInterrupt, Csr.mtval, (core) => core.earlier.mtval),
  trapSets(
    "an interrupt clears its bit of mie",
    anInterrupt,
    Csr.mie,
    (core, _, { cause }) => core.earlier.mie & ~bitOf(cause),
  ),
  goesTo("mtvec reads as vectored, but interrupts go to its base", true, () => 0),
  goesTo("vectors are 8 bytes apart", true, (cause) => 8 * cause),
  goesTo("mtvec reads as direct, but interrupts are vectored", false, (cause) => 4 * cause),
];

const sleepsUnless = (name: string, wakes: (core: FaultyCore) => boolean): Bug =>
  executes(
    name,
    (core, next) =>
      next.name === "wfi" && !core.inUserMode && !wakes(core) && { stop: { kind: "asleep", pc: next.pc } },
  );

const WAITING: Bug[] = [
  ideaFrom(
    "NEORV32",
    sleepsUnless("wfi does not wake while mstatus.MIE is clear", (core) => core.takesInterrupts),
  ),
  ideaFrom(
    "CV32E40P",
    sleepsUnless("wfi does not wake for an interrupt that is already pending", (core) => core.requests === 0n),
  ),
  sleepsUnless("only the timer wakes wfi", (core) => (core.earlier.mie & TIMER) !== 0n),
  takes(
    "the interrupt that wakes wfi is taken though mstatus.MIE is clear",
    (core, due) => due ?? (core.before[0]?.name === "wfi" && core.before[0].retired && firstOf(core.requests)),
  ),
  trapSets(
    "mepc of the interrupt that wakes wfi is wfi's own",
    ({ interrupt }, _, { before }) => interrupt && before[0]?.name === "wfi",
    Csr.mepc,
    (core) => (core.before[0] as Finished).pc,
  ),
];

export const INTERRUPTS: Bug[] = [...MASKING, ...ENTRY, ...WAITING];

type Test = (instruction: Instruction) => boolean;
const ofKind =
  (...kinds: Instruction["kind"][]): Test =>
  ({ kind }) =>
    kinds.includes(kind);

const landingOn = (name: string, test: Test, spoil: (core: FaultyCore, victim: Finished) => void): Bug =>
  onTrap(name, ({ interrupt }, victim) => interrupt && test(victim), spoil);
const landingAfter = (name: string, test: Test, spoil: (core: FaultyCore, earlier: Finished) => void): Bug =>
  onTrap(
    name,
    ({ interrupt }, _, { before: [earlier] }) => interrupt && earlier?.retired === true && test(earlier),
    (core) => spoil(core, core.before[0] as Finished),
  );

const skipIt = (core: FaultyCore, victim: Finished): void => core.setCsr(Csr.mepc, following(victim));
const runIt = (core: FaultyCore, { pc, privilege }: Finished): void => core.leak(pc, privilege);
const loseResult = (core: FaultyCore, { write, overwritten }: Finished): void => {
  if (write?.file === "x") core.setX(write.index, overwritten);
};
const isMultiply: Test = ({ name }) => name?.startsWith("mul") ?? false;

export const LANDING: Bug[] = [
  landingOn("an interrupted load is skipped", ofKind("load"), skipIt),
  landingOn("an interrupted store is skipped", ofKind("store"), skipIt),
  landingOn("an interrupted branch is skipped", ofKind("branch"), skipIt),
  landingOn("an interrupted divide is skipped", isDivide, skipIt),
  ideaFrom(
    "Ibex",
    landingOn("an interrupted illegal instruction is skipped", ({ decoded }) => !decoded, skipIt),
  ),
  landingOn("an interrupted ecall is skipped", ({ name }) => name === "ecall", skipIt),
  ideaFrom("Hazard3", landingOn("an interrupted load runs twice", ofKind("load"), runIt)),
  landingOn("an interrupted store runs before the handler, and again", ofKind("store"), runIt),
  landingOn("an interrupted multiply runs twice", isMultiply, runIt),
  landingOn("an interrupted divide runs twice", isDivide, runIt),
  landingOn("an interrupted jalr links before the handler", ofKind("indirect-jump"), runIt),
  ideaFrom(
    "CV32E40P",
    landingOn("an interrupted CSR instruction runs twice", (victim) => csrWrittenBy(victim) === Csr.mscratch, runIt),
  ),
  wide(landingOn("an interrupted AMO runs twice", ofKind("atomic"), runIt)),
  landingOn(
    "mepc of an interrupted compressed instruction loses bit 1",
    ({ length }) => length === 2,
    (core, { pc }) => core.setCsr(Csr.mepc, pc & ~3n),
  ),
  landingOn(
    "mepc of an interrupted instruction across two words is its second half",
    ({ length, pc }) => length === 4 && (pc & 2n) > 0n,
    (core, { pc }) => core.setCsr(Csr.mepc, pc + 2n),
  ),
  landingAfter(
    "an interrupt just after a taken branch returns to the fall-through address",
    ofKind("branch"),
    (core, branch) => core.setCsr(Csr.mepc, following(branch)),
  ),
  landingAfter("an interrupt just after a jump returns behind the jump", ofKind("jump"), (core, jump) =>
    core.setCsr(Csr.mepc, following(jump)),
  ),
  landingAfter(
    "an interrupt just after mret returns behind the mret",
    ({ name }) => name === "mret",
    (core, mret) => core.setCsr(Csr.mepc, following(mret)),
  ),
  landingAfter(
    "an interrupt just after a compressed instruction returns 4 past it",
    ({ length, kind }) => length === 2 && kind === "compute",
    (core, { pc }) => core.setCsr(Csr.mepc, pc + 4n),
  ),
  ideaFrom(
    "Ibex",
    landingAfter("an interrupt just after a load loses its result", (earlier) => accessBytes(earlier) > 0, loseResult),
  ),
  landingAfter("an interrupt just after a divide loses its result", isDivide, loseResult),
  landingAfter("an interrupt just after jal loses the link", ofKind("jump"), loseResult),
  ideaFrom(
    "CV32E40P",
    landingAfter(
      "an interrupt just after a write to mstatus saves the old MIE",
      (earlier) => csrWrittenBy(earlier) === Csr.mstatus,
      (core) => core.setStatus(Status.mpie, 0n),
    ),
  ),
];
