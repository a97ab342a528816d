// A platform may reset its PMP to allow everything, as Spike does with entry 0 (privileged manual, section 3.4).
import { Csr } from "../../isa/csrs.js";
import { Privilege } from "../../sim/privileged.js";
import type { Trap } from "../../sim/stop.js";
import type { Twin } from "./twin.js";

/** Read, write and execute, over a power of two. */
const ALLOW_ALL = 0x1fn;

export class ResetPmp {
  /** The twin's entry 0 allows everything, and the trace has not shown whether the core's does. */
  private isInDoubt = false;

  constructor(private readonly twin: Twin) {}

  /** To be called before the first instruction. */
  open(isCertain: boolean): void {
    if (this.twin.spec.pmpEntries === 0) return;
    this.set(true);
    this.isInDoubt = !isCertain;
  }

  /** The core has trapped where the twin does not. Returns the trap, if `step` takes one with the entry off. */
  close(step: () => Trap | undefined): Trap | undefined {
    if (!this.isInDoubt || this.twin.machine.privilege === Privilege.machine) return undefined;
    this.set(false);
    const trap = step();
    if (trap) this.isInDoubt = false;
    else this.set(true);
    return trap;
  }

  /** The program is about to use a PMP register. With no sign of an open entry so far, there is none. */
  settle(): void {
    if (this.isInDoubt) this.set(false);
    this.isInDoubt = false;
  }

  private set(isOpen: boolean): void {
    this.twin.machine.writeCsr(Csr.pmpaddr0, isOpen ? BigInt.asUintN(this.twin.xlen, -1n) : 0n);
    this.twin.machine.writeCsr(Csr.pmpcfg0, isOpen ? ALLOW_ALL : 0n);
  }
}
