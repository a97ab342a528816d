// Traps and interrupts, which many traces show only as a jump to the handler.
import { Csr } from "../../isa/csrs.js";
import { Privilege } from "../../sim/privileged.js";
import { Cause, type Trap } from "../../sim/stop.js";
import type { CsrLedger } from "./csrs.js";
import type { ResetPmp } from "./reset-pmp.js";
import type { Shape } from "./shape.js";
import type { Twin } from "./twin.js";

/** Ibex has a non-maskable interrupt in the last slot of its vector table. */
const NON_MASKABLE = 31;
const CAUSES = Array.from({ length: 32 }, (_, cause) => cause);

export class Traps {
  /** The low half of the handler's address, kept for a quick test on every line. */
  handlerLow = 0;

  constructor(
    private readonly twin: Twin,
    private readonly csrs: CsrLedger,
    private readonly pmp: ResetPmp,
  ) {
    this.refresh();
  }

  /** Undefined until the program sets mtvec, unless the target gives its reset value. */
  get handler(): number | undefined {
    const vector = this.twin.machine.readCsr(Csr.mtvec);
    return vector !== undefined && this.csrs.isKnown(Csr.mtvec) ? Number(vector & ~3n) : undefined;
  }

  /** To be called after mtvec may have changed. */
  refresh(): void {
    this.handlerLow = (this.handler ?? -1) | 0;
  }

  /** The interrupts that could be taken now, and whose handler satisfies `leadsThere`. */
  interruptsLeading(leadsThere: (address: number) => boolean): number[] {
    const { handler } = this;
    if (handler === undefined) return [];
    const { machine, spec } = this.twin;
    const enabled = this.csrs.enabledInterrupts | (spec.vectoredOnly ? 1 << NON_MASKABLE : 0);
    const causes = CAUSES.filter((cause) => enabled & (1 << cause));
    if ((machine.readCsr(Csr.mtvec) as bigint) & 1n) return causes.filter((cause) => leadsThere(handler + 4 * cause));
    return causes.length > 0 && leadsThere(handler) ? causes : [];
  }

  /** `shape` is the instruction that it comes before, if an exception there would have gone to the same place. */
  interrupt([cause = 0, ...interrupts]: readonly number[], shape: Shape | undefined): void {
    const exception = shape && this.optionalException(shape);
    this.twin.machine.interrupt(cause);
    this.twin.leniency.interrupts++;
    this.csrs.noteTrap({ cause, interrupt: true }, { interrupts, exception });
  }

  /** The exception that a correct core may take at this instruction, although the twin would not. */
  optionalException(shape: Shape): [cause: number, value: bigint] | undefined {
    const { twin, csrs } = this;
    if (
      (shape.kind === "csr" && csrs.mayTrap(shape)) ||
      // Outside machine mode, `wfi` may time out.
      (shape.name === "wfi" && twin.machine.privilege !== Privilege.machine) ||
      (shape.float && !csrs.floatStateIsKnown && !twin.described)
    )
      return [Cause.illegalInstruction, BigInt(shape.bits >>> 0)];
    if (shape.name === "ebreak") return twin.spec.semihosting ? [Cause.breakpoint, BigInt(twin.pc)] : undefined;
    // The first access of a sequence stands for them all: they are as aligned as each other, and side by side.
    const [first] = shape.decoded?.steps ?? [];
    if (first) return this.optionalException(twin.shapes.of(first.bits | 0));
    if (shape.bytes === 0) return undefined;
    const address = twin.accessAddress(shape);
    const value = BigInt.asUintN(twin.xlen, twin.value(shape.rs1) + BigInt(shape.imm));
    const mayTrap = twin.described
      ? twin.spec.misaligned === "trap"
      : !twin.misaligned.contradicts(shape, address, true);
    if (value % BigInt(shape.bytes) !== 0n && mayTrap)
      return [shape.stores ? Cause.misalignedStore : Cause.misalignedLoad, value];
    if (twin.machine.isMemory(address, shape.bytes)) return undefined;
    return [shape.stores ? Cause.storeFault : Cause.loadFault, value];
  }

  /** The exception that the next instruction must take. Nothing changes. */
  get forcedException(): Trap | undefined {
    return this.twin.tentatively(() => this.twin.core.step());
  }

  /** Takes the exception that the next instruction must or may take. With none, nothing changes. */
  takeException(shape: Shape | undefined, optionalToo: boolean): Trap | undefined {
    const { twin } = this;
    if (shape?.kind === "csr" && this.csrs.contradicts(shape, true)) return undefined;
    const step = (): Trap | undefined => twin.tentatively(() => twin.core.step(), Boolean);
    const forced = step() ?? (optionalToo ? this.pmp.close(step) : undefined);
    const optional = !forced && optionalToo && shape && this.optionalException(shape);
    return optional ? twin.core.raise(...optional) : forced;
  }
}
