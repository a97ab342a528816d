import { isFloatCsr, Status } from "../isa/csrs.js";
import { SYSTEM_OPERATIONS } from "../isa/hart.js";
import type { Bus } from "./bus.js";
import { mayAccessCsr } from "./csr-file.js";
import type { CsrParts, CsrRegister } from "./csr-register.js";
import type { Semihosting } from "./devices/semihosting.js";
import type { System } from "./engine.js";
import { FLOAT_OPERATIONS, type FloatOperation } from "./float/operations.js";
import { CSR_OPERATIONS } from "./host.js";
import { Control } from "./layout.js";
import { Permission } from "./pmp.js";
import { Privilege } from "./privileged.js";
import { Cause } from "./stop.js";

export interface SystemParts extends CsrParts {
  readonly bus: Bus;
  readonly csrs: ReadonlyMap<number, CsrRegister>;
  readonly semihosting: Semihosting | undefined;
  onCsrWrite(number: number): void;
  onWait(): void;
  onJumpToSelf(): void;
}

function accessCsr(parts: SystemParts, number: number, operation: number, writes: number): void {
  const { hart, csrs, privileged } = parts;
  const register = csrs.get(number);
  if (!register || !mayAccessCsr(parts, number, writes !== 0)) {
    privileged.raiseIllegal();
    return;
  }
  const [old, operand] = [register.read(), hart.word(Control.operands)];
  if (writes !== 0) {
    const kind = CSR_OPERATIONS[operation];
    const base = register.readForUpdate?.() ?? old;
    register.write?.(kind === "write" ? operand : kind === "set" ? base | operand : base & ~operand);
    parts.onCsrWrite(number);
    // Any of the other registers may have changed what is pending or what is protected.
    if (!isFloatCsr(number)) hart.yield();
  }
  hart.setWord(Control.operands, old);
}

/** The manual lets `wfi` time out below machine mode. Where it must then trap, the twin's limit is zero. */
function mayWait({ spec, privileged }: SystemParts): boolean {
  if (privileged.supervisor) return privileged.supervisorMay(Status.tw);
  return spec.privileged && (privileged.inMachineMode || !(privileged.state.status & Status.tw));
}

/** Semihosting takes physical addresses, and is not for user mode. */
function servesCall({ privileged, bus, semihosting }: SystemParts): boolean {
  if (privileged.state.privilege === Privilege.user || bus.mmu.isPaged(Permission.execute)) return false;
  return semihosting?.serve() ?? false;
}

function runSystemInstruction(parts: SystemParts, operation: number): void {
  const { hart, privileged } = parts;
  switch (SYSTEM_OPERATIONS[operation]) {
    case "ecall":
      privileged.raise(Cause.userCall + privileged.state.privilege, 0n);
      break;
    case "ebreak":
      if (servesCall(parts)) hart.yield();
      else privileged.raise(Cause.breakpoint, hart.pc);
      break;
    case "mret":
      privileged.returnFromTrap(Privilege.machine);
      break;
    case "sret":
      privileged.returnFromTrap(Privilege.supervisor);
      break;
    case "sfence.vma":
      if (!privileged.supervisorMay(Status.tvm)) privileged.raiseIllegal();
      break;
    case "wfi":
      if (!mayWait(parts)) privileged.raiseIllegal();
      else if (!parts.spec.wfiIsNop) parts.onWait();
  }
}

function computeFloat({ hart }: SystemParts, index: number, mode: number): void {
  const { params, soft } = FLOAT_OPERATIONS[index] as FloatOperation;
  const operands = params.map((type, position) => {
    const at = Control.operands + 8 * position;
    return type.endsWith("32") ? BigInt(hart.view.getUint32(at, true)) : hart.view.getBigUint64(at, true);
  });
  const { bits, flags } = soft(operands, mode);
  hart.view.setBigUint64(Control.operands, bits, true);
  if (flags !== 0) hart.setFloatControl(hart.fflags | flags, hart.frm);
}

/** The instructions, and the parts of instructions, that the interpreter leaves to the host. */
export function createSystem(parts: SystemParts): System {
  const { bus, hart, privileged } = parts;
  return {
    fetch: () => bus.fetch(),
    load: (bytes, atomicity) => bus.load(bytes, atomicity),
    store: (bytes, atomicity) => bus.store(bytes, atomicity),
    illegal: () => privileged.raiseIllegal(),
    misalignedJump: () => privileged.raise(Cause.misalignedFetch, hart.word(Control.nextPc)),
    csr: (number, operation, writes) => accessCsr(parts, number, operation, writes),
    system: (operation) => runSystemInstruction(parts, operation),
    float: (operation, mode) => computeFloat(parts, operation, mode),
    jumpedToSelf: parts.onJumpToSelf,
  };
}
