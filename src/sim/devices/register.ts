import type { RegisterSpec, StatusBits } from "../spec.js";
import type { Device, DeviceHost } from "./device.js";

/** Moves bits of the register at `from` to where a read at `to` sees them. */
function seenAt(to: number, from: number, bits: number): bigint {
  return Math.abs(from - to) < 8 ? BigInt(bits) << BigInt(8 * (from - to)) : 0n;
}

/** A register that a target file describes. One address may have several jobs, as on many small UARTs. */
export class DescribedRegister implements Device {
  readonly address: number;
  readonly size: number;
  state = { setupWrites: 0, hasShownInput: false };

  constructor(
    private readonly spec: RegisterSpec,
    private readonly board: DeviceHost,
  ) {
    this.address = spec.address;
    this.size = spec.bytes;
  }

  read(offset: number): bigint {
    const { status = [], counts, value = 0 } = this.spec;
    let word = BigInt(value);
    if (counts) {
      const ticks = this.board.timer.time / BigInt(counts.divider);
      word = counts.down ? ~ticks : ticks;
    }
    const shown = status.map((bits) => this.holds(bits));
    if (this.spec.receives && offset === 0) word = BigInt(this.receive());
    for (const [index, { address, mask, value }] of status.entries()) {
      const place = (bits: number): bigint => seenAt(this.address, address, bits >>> 0);
      word = (word & ~place(mask)) | place((shown[index] ? value : ~value) & mask);
    }
    return BigInt.asUintN(64, word) >> BigInt(8 * offset);
  }

  write(offset: number, _bytes: number, value: bigint): void {
    if (offset !== 0) return;
    const { prints, exit, restartsTimer, setup = [] } = this.spec;
    const word = Number(BigInt.asUintN(32, value));
    // On a 16550, for one, the baud rate is set through the data register.
    if (setup[this.state.setupWrites] === word) this.state.setupWrites++;
    else if (exit && (!prints || word === exit.success || word === exit.failure))
      this.board.exit(word === exit.success ? 0 : word || 1);
    else if (prints) {
      this.state.setupWrites = setup.length;
      this.board.console.put(word & 0xff);
    }
    if (!restartsTimer) return;
    this.board.timer.time = 0n;
    this.board.hart.yield();
  }

  private holds({ when }: StatusBits): boolean {
    if (when === "input") return this.board.console.input.length > 0;
    return when === "always" || this.board.timer.time >= when.ticks;
  }

  /** Where the same address is polled, a character stays until the read after the one that announced it. */
  private receive(): number {
    const { input } = this.board.console;
    const isPolled = this.spec.status?.some(({ address, when }) => address === this.address && when === "input");
    this.state.hasShownInput = Boolean(isPolled) && !this.state.hasShownInput && input.length > 0;
    return (this.state.hasShownInput ? input[0] : input.shift()) ?? 0;
  }
}
