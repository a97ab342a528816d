// sstatus, sie and sip, which hold nothing of their own: each shows some bits of a machine-mode register.
import { Csr, Status } from "../../isa/csrs.js";
import type { Delegation } from "./delegation.js";
import type { CsrWrite, Settled, WarlLedger } from "./warl.js";

/** The fields of mstatus that sstatus reads as zero. The highest are SXL, SBE and MBE. */
const MACHINE_STATUS =
  BigInt(Status.mie | Status.mpie | Status.mpp | Status.mprv | Status.tvm | Status.tw | Status.tsr) | (0xfn << 34n);

const WHOLES = new Map<number, number>([
  [Csr.sstatus, Csr.mstatus],
  [Csr.sie, Csr.mie],
  [Csr.sip, Csr.mip],
]);

/** The register beneath a view; undefined for any other CSR. */
export const wholeOf = (number: number): number | undefined => WHOLES.get(number);

export class CsrViews {
  constructor(
    private readonly xlen: number,
    private readonly warl: WarlLedger,
    private readonly delegation: Delegation,
  ) {}

  /** The bits that a view must show. */
  surelyShownBy(view: number): bigint {
    return view === Csr.sstatus ? ~MACHINE_STATUS : this.warl.settled(Csr.mideleg).value;
  }

  /** A write through a view, as writes to the register beneath it. */
  writesFor(view: number, { operation, operand }: CsrWrite): CsrWrite[] {
    const shown = this.maybeShownBy(view);
    if (operation !== "write") return [{ operation, operand: operand & shown }];
    return [
      { operation: "clear", operand: ~operand & shown },
      { operation: "set", operand: operand & shown },
    ];
  }

  /** What is certain of a view, from what is certain of the register beneath it. */
  restrict(view: number, { bits, value }: Settled): Settled {
    const shown = this.surelyShownBy(view);
    return {
      bits: BigInt.asUintN(this.xlen, (bits & (shown | ~value)) | ~this.maybeShownBy(view)),
      value: value & shown,
    };
  }

  /** What the register beneath must hold, if a view shows this. Any other CSR holds what it shows. */
  beneath(number: number, shown: bigint): bigint {
    const whole = wholeOf(number);
    return whole === undefined ? shown : shown | (this.warl.settled(whole).value & ~this.surelyShownBy(number));
  }

  private maybeShownBy(view: number): bigint {
    return view === Csr.sstatus ? ~MACHINE_STATUS : this.delegation.mayBeSet(Csr.mideleg);
  }
}
