// The privilege mode. Where `mret` goes is certain only if the core is known to have the mode that mstatus.MPP asks for.
import { Csr, Status } from "../../isa/csrs.js";
import { Privilege } from "../../sim/privileged.js";
import type { Twin } from "./twin.js";
import { type CsrWrite, requested } from "./warl.js";

const MPP = BigInt(Status.mpp);
const SUPERVISOR = 1n << 11n;
const [USER_CALL, SUPERVISOR_CALL, MACHINE_CALL] = [8n, 9n, 11n];

export class Modes {
  /** Whether the core is in the twin's mode. */
  isCertain = true;
  /** The program has asked for supervisor mode. The twin has none, and uses user mode in its place. */
  usesSupervisor = false;
  /** From the target, or from the cause of an `ecall`. */
  hasUserMode: boolean | undefined;
  /** What software last asked of MPP, until a trap or `mret` changes it. */
  private asked: bigint | undefined;
  /** What it had asked when the last `mret` ran. */
  private entered: bigint | undefined;

  constructor(private readonly twin: Twin) {
    this.hasUserMode = twin.described ? twin.spec.userMode : undefined;
  }

  get isSurelyMachine(): boolean {
    return this.isCertain && this.twin.machine.privilege === Privilege.machine;
  }

  noteStatusWrite(write: CsrWrite | undefined): void {
    const old = this.asked ?? (write?.operation === "set" ? 0n : MPP);
    if (!write || write.operation === "write" || write.operand & MPP) this.asked = write && requested(write, MPP, old);
  }

  /** `previous` is MPP, if its value is known. */
  noteReturn(previous: bigint | undefined): void {
    this.entered = previous ?? this.asked;
    this.asked = undefined;
    this.usesSupervisor ||= this.entered === SUPERVISOR;
    if (this.hasUserMode === false) this.twin.core.privilege = Privilege.machine;
    this.isCertain = this.hasUserMode === false || previous === MPP || (previous === 0n && this.hasUserMode === true);
  }

  noteTrap(): void {
    this.asked = undefined;
    this.isCertain = true;
  }

  /** The core has done what only machine mode may. */
  doubt(): void {
    if (!this.isCertain) this.twin.core.privilege = Privilege.machine;
  }

  /** The causes that an `ecall` may have now. */
  get callCauses(): bigint[] {
    if (this.isCertain) return [];
    return [USER_CALL, MACHINE_CALL, ...(this.entered === SUPERVISOR ? [SUPERVISOR_CALL] : [])].filter(
      (cause) => cause !== USER_CALL || this.twin.machine.readCsr(Csr.mcause) === USER_CALL,
    );
  }

  /** The core has chosen among `callCauses`. */
  noteCallCause(cause: bigint): void {
    if (cause === USER_CALL) this.hasUserMode ??= true;
    else if (cause === MACHINE_CALL && this.entered === 0n) this.hasUserMode ??= false;
  }
}
