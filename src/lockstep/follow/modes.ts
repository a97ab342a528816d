// The privilege mode. Where `mret` goes is certain only if the core is known to have the mode that mstatus.MPP asks for.
import { Csr, Status } from "../../isa/csrs.js";
import { Privilege } from "../../sim/privileged.js";
import type { Twin } from "./twin.js";
import { type CsrWrite, requested } from "./warl.js";

const MPP = BigInt(Status.mpp);
export const MPP_SUPERVISOR = 1n << 11n;
const [USER_CALL, SUPERVISOR_CALL, MACHINE_CALL] = [8n, 9n, 11n];

export class Modes {
  /** Whether the core is in the twin's mode. */
  isCertain = true;
  /** The program has asked for supervisor mode, and the target has none. */
  lacksSupervisor = false;
  /** From the target, or from the cause of an `ecall`. */
  hasUserMode: boolean | undefined;
  /** From the target, or from the core's having done what only a core with that mode does. */
  hasSupervisorMode: boolean;
  /** Some simple cores let an instruction on any CSR retire, so this alone shows little. */
  hasAcceptedSupervisorCsr = false;
  /** What software last asked of MPP, until a trap or `mret` changes it. */
  private asked: bigint | undefined;
  /** What it had asked when the last `mret` ran. */
  private entered: bigint | undefined;

  constructor(private readonly twin: Twin) {
    this.hasUserMode = twin.described ? twin.spec.userMode : undefined;
    this.hasSupervisorMode = twin.described && twin.core.privileged.supervisor !== undefined;
  }

  get isSurelyMachine(): boolean {
    return this.isCertain && this.twin.machine.privilege === Privilege.machine;
  }

  /** The values that MPP is known to hold. */
  get knownModes(): bigint[] {
    return [MPP, ...(this.hasUserMode ? [0n] : []), ...(this.hasSupervisorMode ? [MPP_SUPERVISOR] : [])];
  }

  noteSupervisorMode(): void {
    if (!this.twin.described) this.hasSupervisorMode = this.hasUserMode = true;
  }

  noteStatusWrite(write: CsrWrite | undefined): void {
    const old = this.asked ?? (write?.operation === "set" ? 0n : MPP);
    if (!write || write.operation === "write" || write.operand & MPP) this.asked = write && requested(write, MPP, old);
  }

  /** `previous` is MPP, if its value is known. */
  noteReturn(previous: bigint | undefined): void {
    const { twin } = this;
    this.entered = previous ?? this.asked;
    this.asked = undefined;
    if (this.entered === MPP_SUPERVISOR) {
      this.lacksSupervisor = !twin.core.privileged.supervisor;
      if (this.hasAcceptedSupervisorCsr) this.noteSupervisorMode();
    }
    if (this.hasUserMode === false) twin.core.privilege = Privilege.machine;
    const mode =
      this.hasSupervisorMode && BigInt(twin.machine.privilege << 11) === this.entered ? this.entered : previous;
    this.isCertain = this.hasUserMode === false || (mode !== undefined && this.knownModes.includes(mode));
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
    const maySupervise = this.entered === MPP_SUPERVISOR || this.hasSupervisorMode;
    return [USER_CALL, MACHINE_CALL, ...(maySupervise ? [SUPERVISOR_CALL] : [])].filter(
      (cause) => cause !== USER_CALL || this.twin.machine.readCsr(Csr.mcause) !== MACHINE_CALL,
    );
  }

  /** The core has chosen among `callCauses`. */
  noteCallCause(cause: bigint): void {
    if (cause === SUPERVISOR_CALL) this.noteSupervisorMode();
    else if (cause === USER_CALL) this.hasUserMode ??= true;
    else if (cause === MACHINE_CALL && this.entered === 0n) this.hasUserMode ??= false;
  }
}
