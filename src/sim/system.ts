import { isFloatCsr, Status } from "../isa/csrs.js";
import { SYSTEM_OPERATIONS } from "../isa/hart.js";
import type { Bus } from "./bus.js";
import { type CsrParts, type CsrRegister, mayAccessCsr } from "./csr-file.js";
import type { Semihosting } from "./devices/semihosting.js";
import type { System } from "./engine.js";
import { FLOAT_OPERATIONS, type FloatOperation } from "./float/operations.js";
import { CSR_OPERATIONS } from "./host.js";
import { Control } from "./layout.js";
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
    register.write?.(kind === "write" ? operand : kind === "set" ? old | operand : old & ~operand);
    parts.onCsrWrite(number);
    // Any of the machine-level registers may have changed what is pending or what is protected.
    if (!isFloatCsr(number)) hart.yield();
  }
  hart.setWord(Control.operands, old);
}

function runSystemInstruction(parts: SystemParts, operation: number): void {
  const { hart, privileged, semihosting } = parts;
  const name = SYSTEM_OPERATIONS[operation];
  const mayWait = parts.spec.privileged && (privileged.inMachineMode || !(privileged.state.status & Status.tw));
  if (name === "ecall") privileged.raise(privileged.inMachineMode ? Cause.machineCall : Cause.userCall, 0n);
  else if (name === "mret") privileged.returnFromTrap();
  else if (name === "ebreak") {
    if (privileged.inMachineMode && semihosting?.serve()) hart.yield();
    else privileged.raise(Cause.breakpoint, hart.pc);
  } else if (!mayWait) privileged.raiseIllegal();
  else if (!parts.spec.wfiIsNop) parts.onWait();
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
