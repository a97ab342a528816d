// Ways to describe a system bug, which several kinds share.
import { writesCsr } from "../../../src/isa/effects.js";
import type { Decoded } from "../../../src/isa/instruction.js";
import { Cause, type Trap } from "../../../src/sim/stop.js";
import type { Bug } from "../bug.js";
import type { Fault, FaultyCore, Finished, Instruction, Outcome } from "./faulty-core.js";

export const withState = (name: string, fault: () => Fault): Bug => ({ name, instructions: [], fault });
export const faulty = (name: string, fault: Fault): Bug => withState(name, () => fault);

/** Credits the public core whose history gave the idea. The bug is not a copy of that core's. */
export const ideaFrom = (source: string, bug: Bug): Bug => ({ ...bug, source });

/** No C, no user mode and no PMP; misaligned accesses trap. */
export const onPlainCore = (bug: Bug): Bug => ({ ...bug, target: "rv32-plain" });
/** Zicntr, and no machine mode. */
export const onCountersCore = (bug: Bug): Bug => ({ ...bug, target: "rv32-counters" });

export const executes = (name: string, execute: (core: FaultyCore, next: Instruction) => Outcome | false): Bug =>
  faulty(name, { execute: (core) => execute(core, core.next) || undefined });

export const illegal = (core: FaultyCore): Outcome => core.raise(Cause.illegalInstruction, BigInt(core.next.bits ?? 0));

export const rejects = (name: string, when: (decoded: Decoded, core: FaultyCore) => boolean): Bug =>
  executes(name, (core, { decoded }) => decoded !== undefined && when(decoded, core) && illegal(core));

export type TrapTest = (trap: Trap, finished: Finished, core: FaultyCore) => boolean;
export const anyTrap: TrapTest = () => true;
export const anException: TrapTest = ({ interrupt }) => !interrupt;
export const anInterrupt: TrapTest = ({ interrupt }) => interrupt;
export const causedBy =
  (...causes: number[]): TrapTest =>
  ({ interrupt, cause }) =>
    !interrupt && causes.includes(cause);

export const onTrap = (
  name: string,
  when: TrapTest,
  spoil: (core: FaultyCore, finished: Finished, trap: Trap) => void,
): Bug =>
  faulty(name, {
    after(core, finished) {
      if (finished.trap && when(finished.trap, finished, core)) spoil(core, finished, finished.trap);
    },
  });

/** The trap leaves a wrong value in one CSR. */
export const trapSets = (
  name: string,
  when: TrapTest,
  number: number,
  value: (core: FaultyCore, finished: Finished, trap: Trap) => bigint,
): Bug => onTrap(name, when, (core, finished, trap) => core.setCsr(number, value(core, finished, trap)));

export const onReturn = (name: string, spoil: (core: FaultyCore, finished: Finished) => void): Bug =>
  faulty(name, {
    after(core, finished) {
      if (finished.retired && finished.name === "mret") spoil(core, finished);
    },
  });

export const csrOf = (instruction: Instruction | undefined): number | undefined =>
  instruction?.kind === "csr" ? instruction.decoded?.imm : undefined;

export const csrWrittenBy = (instruction: Instruction | undefined): number | undefined =>
  instruction?.kind === "csr" && writesCsr(instruction.decoded as Decoded) ? csrOf(instruction) : undefined;

/** What the next instruction, a CSR instruction, asks its CSR to hold. */
export function valueToWrite(core: FaultyCore, old = core.csr(csrOf(core.next) as number)): bigint {
  const { base, rs1 } = core.next.decoded as Decoded;
  const operand = base.name.endsWith("i") ? BigInt(rs1) : core.x(rs1);
  if (base.name.startsWith("csrrw")) return operand;
  return base.name.startsWith("csrrs") ? old | operand : old & ~operand;
}

export interface CsrWrite {
  readonly number: number;
  readonly old: bigint;
  readonly wanted: bigint;
}

export function afterWrite(numbers: readonly number[], spoil: (core: FaultyCore, write: CsrWrite) => void): Fault {
  return {
    execute(core) {
      const number = csrWrittenBy(core.next);
      if (number === undefined || !numbers.includes(number)) return undefined;
      const write = { number, old: core.csr(number), wanted: valueToWrite(core) };
      const outcome = core.step();
      if (outcome.retired) spoil(core, write);
      return outcome;
    },
  };
}

export const keeps = (name: string, number: number, value: (write: CsrWrite, core: FaultyCore) => bigint): Bug =>
  faulty(
    name,
    afterWrite([number], (core, write) => core.setCsr(number, value(write, core))),
  );

export function afterRead(
  numbers: readonly number[],
  value: (right: bigint, core: FaultyCore, number: number) => bigint,
): Required<Pick<Fault, "after">> {
  return {
    after(core, finished) {
      const [number, { write }] = [csrOf(finished), finished];
      if (write && number !== undefined && numbers.includes(number))
        core.setX(write.index, value(write.value, core, number));
    },
  };
}

export const reads = (name: string, ...read: Parameters<typeof afterRead>): Bug => faulty(name, afterRead(...read));

export const isDivide = (instruction: Instruction | undefined): boolean => instruction?.decoded?.base.cost === "divide";
