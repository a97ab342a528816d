import type { Device, DeviceHost, Wire } from "./device.js";

const Register = { data: 0, interruptEnable: 1, interruptId: 2, lineControl: 3, lineStatus: 5, scratch: 7 } as const;
const DIVISOR_LATCH = 0x80;
const TRANSMITTER_EMPTY = 0x60;
const DATA_READY = 0x01;
const Enable = { received: 1, sent: 2, all: 0xf } as const;
const InterruptId = { none: 1, sent: 2, received: 4 } as const;
const FIFOS_ON = 0xc0;

/** A 16550 that is always ready to send. It has interrupts only if it has a wire to raise. */
export class Uart16550 implements Device {
  readonly size = 8;
  /** `hasSent` is the transmitter's interrupt, which a read of the interrupt's identity clears. */
  state = { lineControl: 0, scratch: 0, enables: 0, hasSent: false, usesFifos: false };

  constructor(
    readonly address: number,
    private readonly board: DeviceHost,
    private readonly wire?: Wire,
  ) {}

  read(offset: number): bigint {
    const value = this.readRegister(offset);
    this.noticeInput();
    return BigInt(value);
  }

  write(offset: number, _bytes: number, value: bigint): void {
    const { state } = this;
    const byte = Number(value & 0xffn);
    // While the latch is open, the first two registers set the baud rate.
    if (offset <= Register.interruptEnable && state.lineControl & DIVISOR_LATCH) return;
    if (offset === Register.data) this.board.console.put(byte);
    else if (offset === Register.lineControl) state.lineControl = byte;
    else if (offset === Register.scratch) state.scratch = byte;
    if (!this.wire) return;
    if (offset === Register.data) state.hasSent = true;
    else if (offset === Register.interruptId) state.usesFifos = (byte & 1) !== 0;
    else if (offset === Register.interruptEnable) {
      state.hasSent ||= (byte & ~state.enables & Enable.sent) !== 0;
      state.enables = byte & Enable.all;
    }
    this.noticeInput();
  }

  noticeInput(): void {
    this.wire?.set(this.interruptId !== InterruptId.none);
  }

  private get interruptId(): number {
    const { enables, hasSent } = this.state;
    if (enables & Enable.received && this.board.console.input.length > 0) return InterruptId.received;
    return enables & Enable.sent && hasSent ? InterruptId.sent : InterruptId.none;
  }

  private readRegister(offset: number): number {
    const { state, interruptId } = this;
    const { input } = this.board.console;
    switch (offset) {
      case Register.data:
        return state.lineControl & DIVISOR_LATCH ? 0 : (input.shift() ?? 0);
      case Register.interruptEnable:
        return state.lineControl & DIVISOR_LATCH ? 0 : state.enables;
      case Register.interruptId:
        if (interruptId === InterruptId.sent) state.hasSent = false;
        return interruptId | (state.usesFifos ? FIFOS_ON : 0);
      case Register.lineControl:
        return state.lineControl;
      case Register.lineStatus:
        return TRANSMITTER_EMPTY | (input.length > 0 ? DATA_READY : 0);
      default:
        return offset === Register.scratch ? state.scratch : 0;
    }
  }
}
