import type { Device, DeviceHost } from "./device.js";

const Register = { data: 0, interruptId: 2, lineControl: 3, lineStatus: 5, scratch: 7 } as const;
const DIVISOR_LATCH = 0x80;
const TRANSMITTER_EMPTY = 0x60;
const DATA_READY = 0x01;
const NO_INTERRUPT = 0x01;

/** A 16550 that is always ready to send and raises no interrupts. */
export class Uart16550 implements Device {
  readonly size = 8;
  state = { lineControl: 0, scratch: 0 };

  constructor(
    readonly address: number,
    private readonly board: DeviceHost,
  ) {}

  read(offset: number): bigint {
    const { input } = this.board.console;
    switch (offset) {
      case Register.data:
        return BigInt(this.state.lineControl & DIVISOR_LATCH ? 0 : (input.shift() ?? 0));
      case Register.interruptId:
        return BigInt(NO_INTERRUPT);
      case Register.lineControl:
        return BigInt(this.state.lineControl);
      case Register.lineStatus:
        return BigInt(TRANSMITTER_EMPTY | (input.length > 0 ? DATA_READY : 0));
      default:
        return BigInt(offset === Register.scratch ? this.state.scratch : 0);
    }
  }

  write(offset: number, _bytes: number, value: bigint): void {
    const byte = Number(value & 0xffn);
    // While the latch is open, the data register sets the baud rate.
    if (offset === Register.data && !(this.state.lineControl & DIVISOR_LATCH)) this.board.console.put(byte);
    else if (offset === Register.lineControl) this.state.lineControl = byte;
    else if (offset === Register.scratch) this.state.scratch = byte;
  }
}
