// Every way in which one instruction can trap in machine mode.
import { Cause } from "../../../isa/csrs.js";
import { CLINT_BYTES } from "../../../target/riscv.js";
import { type Code, catching, put, skipIfMisaHas, type Value } from "../code.js";
import type { SystemCore } from "../core.js";
import { when } from "../rule.js";

export interface Fault {
  readonly name: string;
  /** It may use a1 and a2. */
  readonly setup?: Code;
  /** Four bytes. If it has a destination, that is a0; if it stores, that is at s0. */
  readonly instruction: Code;
  readonly cause: number;
  /** What mtval holds unless it is zero. */
  readonly value: Value;
  /** A core may carry the access out, or may take an access fault, whose cause is one higher. */
  readonly isMisalignedAccess?: boolean;
  /** For a misaligned access that no core may carry out. */
  readonly mustTrap?: boolean;
  /** Its setup locks the first PMP entry, which user mode needs. */
  readonly locksPmp?: boolean;
}

export const ECALL: Fault = { name: "ecall", instruction: "ecall", cause: Cause.machineCall, value: 0 };

export const UNKNOWN_ENCODING: Fault = {
  name: "an illegal encoding",
  instruction: ".4byte 0xffffffff",
  cause: Cause.illegalInstruction,
  value: 0xffffffff,
};

const WRITE_TO_CYCLE = 0xc0159573;
export const ILLEGAL_WRITE: Fault = {
  name: "an illegal csrrw",
  instruction: `.4byte ${WRITE_TO_CYCLE} /* csrrw a0, cycle, a1 */`,
  cause: Cause.illegalInstruction,
  value: WRITE_TO_CYCLE,
};

export function breakpoints(core: SystemCore): Fault[] {
  const fault = (name: string, instruction: Code): Fault => ({
    name,
    instruction,
    cause: Cause.breakpoint,
    value: "$fault",
  });
  return [
    fault("ebreak", "ebreak"),
    ...(core.hasCompressed ? [fault("c.ebreak", [core.raw("c.ebreak"), core.raw("c.addi a5, 1")])] : []),
  ];
}

export function misalignedAccess(name: string, instruction: Code, offset: number, isStore: boolean): Fault {
  return {
    name: `${name} at an address ending in ${offset}`,
    setup: `addi a2, s0, ${offset}; li a1, 0x11223344`,
    instruction,
    cause: isStore ? Cause.misalignedStore : Cause.misalignedLoad,
    value: "a2",
    isMisalignedAccess: true,
  };
}

export const MISALIGNED_LOAD = misalignedAccess("lw", "lw a0, 1(s0)", 1, false);
export const MISALIGNED_STORE = misalignedAccess("sw", "sw a1, 1(s0)", 1, true);

/** Each aims at the middle of the instruction after the next. */
export function misalignedJumps(core: SystemCore): Fault[] {
  if (core.mayHave("zca")) return [];
  const fault = (name: string, assembly: string): Fault => ({
    name: `${name} to an address that is not a multiple of 4`,
    setup: [skipIfMisaHas("c"), "lla a2, $fault; addi a2, a2, 6; addi a1, a2, 1"],
    instruction: core.raw(assembly),
    cause: Cause.misalignedFetch,
    value: "a2",
  });
  return [
    fault("jalr", "jalr a0, 0(a2)"),
    fault("jalr, which also clears bit 0,", "jalr a0, 0(a1)"),
    fault("jal", "jal a0, 6"),
    fault("a taken beq", "beq a1, a1, 6"),
    fault("a taken bltu", "bltu zero, a1, 6"),
  ];
}

/** A block that a locked PMP entry denies. It needs no memory behind it, but must not hide any, or a device. */
const DENIED = { bytes: 1 << 16, bases: [0x7ffe_0000, 0x3ffe_0000, 0x0ffe_0000] };

function deniedBlock({ target, pmpEntries, startsFromReset }: SystemCore): number | undefined {
  if (pmpEntries === 0 || !startsFromReset || target.port.hooks) return undefined;
  const { memory, console, exit, timer, devices } = target;
  const registers = [console, exit, timer, ...devices].flatMap((each) =>
    "address" in each ? [{ base: each.address, size: CLINT_BYTES }] : [],
  );
  const taken = [memory.ram, ...(memory.rom ? [memory.rom] : []), ...registers];
  return DENIED.bases.find((first) =>
    taken.every(({ base, size }) => base + size <= first || base >= first + DENIED.bytes),
  );
}

/** Where every access from machine mode faults, and the code that makes that so. */
export function faultingPlace(core: SystemCore): { address: number; name: string; setup?: Code } | undefined {
  const { unmapped_address } = core.target.core;
  if (unmapped_address !== undefined) return { address: unmapped_address, name: "core.unmapped_address" };
  const address = deniedBlock(core);
  if (address === undefined) return undefined;
  return {
    address,
    name: "a range that PMP locks",
    setup: `li t1, ${(address + DENIED.bytes / 2 - 1) >> 2}; jal lock_range`,
  };
}

export function accessFaults(core: SystemCore): Fault[] {
  const place = faultingPlace(core);
  if (!place) return [];
  const fault = (name: string, instruction: Code, cause: number, offset = 4): Fault => ({
    name: `${name} at ${place.name}`,
    setup: [place.setup, `li a1, ${place.address}; addi a2, a1, ${offset}`],
    instruction,
    cause,
    value: "a2",
    locksPmp: place.setup !== undefined,
  });
  return [
    fault("lw", "lw a0, 4(a1)", Cause.loadFault),
    fault("sw", "sw a0, 4(a1)", Cause.storeFault),
    fault("lbu", "lbu a0, 5(a1)", Cause.loadFault, 5),
    fault("lw to x0", "lw zero, 4(a1)", Cause.loadFault),
    fault("sh", "sh a0, 6(a1)", Cause.storeFault, 6),
  ];
}

/** One of each kind, since a pipeline finds each kind at another stage. */
export function faultKinds(core: SystemCore): Fault[] {
  const [load, store] = accessFaults(core);
  const kinds = [
    ECALL,
    UNKNOWN_ENCODING,
    ILLEGAL_WRITE,
    MISALIGNED_LOAD,
    MISALIGNED_STORE,
    misalignedJumps(core)[0],
    load,
    store,
  ];
  return kinds.filter((fault) => fault !== undefined);
}

/** Sets the fault up, and leaves the case if this core carries the instruction out. */
export function prepare({ setup, instruction, isMisalignedAccess, mustTrap }: Fault): Code {
  return [
    setup,
    when(isMisalignedAccess && !mustTrap, catching([instruction, "j $next"], "$traps"), "jal forget_trap"),
  ];
}

/** Checks the trap of an instruction at `$fault`. */
export function expectFault({ cause, value, isMisalignedAccess }: Fault, checksValue = true): Code {
  const orAccessFault = `LOAD t0, CAUSE; addi t0, t0, ${-cause - 1}; seqz t0, t0; add t1, t1, t0`;
  // An access that is split may fault in its second part.
  const orSecondPart = `LOAD t0, CAUSE; andi t0, t0, 1; beqz t0, 1f; LOAD t0, TVAL; sub t2, t0, t1; sltiu t2, t2, 8; beqz t2, 1f; mv t1, t0; 1:`;
  return [
    [`li t1, ${cause}`, isMisalignedAccess && orAccessFault, "lla t0, $fault; jal expect_trap"],
    checksValue && [put("t1", value), isMisalignedAccess && orSecondPart, "jal expect_trap_value"],
  ];
}
