// medeleg and mideleg. A core may tie any of their bits to 0, or a supervisor interrupt's to 1, and need not reset them
// (privileged manual, section 3.1.8). So until a read shows a bit, the handler that a trap goes to does.
import { Csr, SupervisorInterrupt } from "../../isa/csrs.js";
import { type HandlerMode, Privilege } from "../../sim/privileged.js";
import type { Trap } from "../../sim/stop.js";
import type { Twin } from "./twin.js";
import { type CsrWrite, requested, type WarlLedger } from "./warl.js";

type Kind = Pick<Trap, "cause" | "interrupt">;

const ALL = -1n;
const MAY_BE_TIED_TO_ONE = Object.values(SupervisorInterrupt).reduce((bits, cause) => bits | (1n << BigInt(cause)), 0n);
const csrFor = ({ interrupt }: Kind): number => (interrupt ? Csr.mideleg : Csr.medeleg);

export const isDelegation = (number: number): boolean => number === Csr.medeleg || number === Csr.mideleg;

export class Delegation {
  /** For each of the two, the bits that may be 1. The twin's own have only the standard causes. */
  private readonly maybeSet = new Map<number, bigint>();

  constructor(
    private readonly twin: Twin,
    private readonly warl: WarlLedger,
  ) {}

  mayBeSet(number: number): bigint {
    const { bits, value } = this.warl.settled(number);
    return ((this.maybeSet.get(number) ?? ALL) & ~bits) | value;
  }

  /** To be called before the ledger hears of the write. */
  noteWrite(number: number, write: CsrWrite | undefined): void {
    const asked = (write && requested(write, ALL, this.mayBeSet(number))) ?? ALL;
    this.maybeSet.set(number, number === Csr.mideleg ? asked | MAY_BE_TIED_TO_ONE : asked);
  }

  /** The modes that this trap may go to now. */
  modesFor(kind: Kind): HandlerMode[] {
    const { supervisor, inMachineMode } = this.twin.core.privileged;
    return supervisor && !inMachineMode ? this.ownersOf(kind) : [Privilege.machine];
  }

  /** The modes that it may be meant for, whichever is running. */
  ownersOf(kind: Kind): HandlerMode[] {
    const [number, bit] = [csrFor(kind), 1n << BigInt(kind.cause)];
    if (!this.twin.core.privileged.supervisor || !(this.mayBeSet(number) & bit)) return [Privilege.machine];
    return this.warl.settled(number).value & bit ? [Privilege.supervisor] : [Privilege.supervisor, Privilege.machine];
  }

  /** Makes the twin send this trap to a mode. */
  route(kind: Kind, mode: HandlerMode): void {
    const { state, inMachineMode } = this.twin.core.privileged;
    if (inMachineMode) return;
    const [name, bit] = [kind.interrupt ? "mideleg" : "medeleg", 1 << kind.cause] as const;
    state[name] = mode === Privilege.supervisor ? state[name] | bit : state[name] & ~bit;
  }

  /** The core has sent this trap to a mode, from one below machine mode. It must keep to that. */
  noteChoice(kind: Kind, mode: HandlerMode, line: number): void {
    const bit = 1n << BigInt(kind.cause);
    this.warl.observe(csrFor(kind), mode === Privilege.supervisor ? bit : 0n, line, bit);
  }
}
