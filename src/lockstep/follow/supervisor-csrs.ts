// What sets supervisor mode's CSRs apart from machine mode's: satp takes or refuses a write whole.
import { Csr, Status } from "../../isa/csrs.js";
import { addressSpaceOf, SATP_FIELDS } from "../../isa/paging.js";
import type { Twin } from "./twin.js";

export const SUPERVISOR_STACK = BigInt(Status.sie | Status.spie | Status.spp);

/** Any core with supervisor mode has these. */
export const SUPERVISOR_CSRS: readonly number[] = [
  ...[Csr.sstatus, Csr.sie, Csr.stvec, Csr.scounteren, Csr.sscratch, Csr.sepc, Csr.scause, Csr.stval, Csr.sip],
  ...[Csr.satp, Csr.medeleg, Csr.mideleg],
];

export class SatpChoices {
  /** The last write, until a read has shown what came of it. `before` is undefined if the core may have held anything. */
  private pending: { readonly asked: bigint; readonly before: bigint | undefined } | undefined;

  constructor(private readonly twin: Twin) {}

  noteWrite(asked: bigint | undefined, before: bigint | undefined): void {
    this.pending = asked === undefined ? undefined : { asked, before };
  }

  /** What was written, if the value shown can be no outcome of that. A core may have fewer modes, and a shorter ASID. */
  requiredInPlaceOf(shown: bigint): bigint | undefined {
    const { pending, twin } = this;
    if (!pending) return undefined;
    const { xlen, machine, described, core } = twin;
    const { asked, before } = pending;
    const [wanted, got] = [addressSpaceOf(asked, xlen), addressSpaceOf(shown, xlen)];
    const sameMode = (asked ^ shown) >> SATP_FIELDS[xlen].mode === 0n;
    const keepsRoot = got.root === wanted.root || !wanted.mode || !machine.isMemory(wanted.root, 1);
    const isTaken = sameMode && keepsRoot && (got.asid & ~wanted.asid) === 0;
    const { pagingIsStated, pagingModes = [] } = core.privileged.supervisor ?? {};
    const mustBeTaken =
      asked === 0n || (described && pagingIsStated && pagingModes.some((each) => each === wanted.mode));
    // What a write of Bare with other bits leaves is unspecified.
    const isFree = asked !== 0n && asked >> SATP_FIELDS[xlen].mode === 0n;
    if (!isTaken && !isFree && (mustBeTaken || (before !== undefined && shown !== before))) return asked;
    this.pending = undefined;
    return undefined;
  }
}
