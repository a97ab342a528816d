// RISC-V semihosting, which takes its calls from Arm's. Only the console and the exit exist: no host file is ever opened.
import { State } from "../layout.js";
import type { DeviceHost } from "./device.js";

const Call = {
  open: 0x01,
  close: 0x02,
  writeCharacter: 0x03,
  writeString: 0x04,
  write: 0x05,
  read: 0x06,
  readCharacter: 0x07,
  isTerminal: 0x09,
  fileLength: 0x0c,
  errno: 0x13,
  commandLine: 0x15,
  heapInfo: 0x16,
  exit: 0x18,
  exitExtended: 0x20,
} as const;

/** `slli x0, x0, 0x1f`, `ebreak`, `srai x0, x0, 7`. */
const CALL_SEQUENCE = [0x01f01013, 0x00100073, 0x40705013];
const APPLICATION_EXIT = 0x20026;
const NO_SUCH_FILE = 2;
const Handle = { console: 1, features: 3 } as const;
const HANDLES = new Map<string, number>([
  [":tt", Handle.console],
  [":semihosting-features", Handle.features],
]);
/** The magic bytes, then the bit that says an exit can carry a code. */
const FEATURES = Uint8Array.of(0x53, 0x48, 0x46, 0x42, 0x01);
const [A0, A1] = [State.x + 8 * 10, State.x + 8 * 11];

export class Semihosting {
  state = { featuresRead: 0 };

  constructor(private readonly board: DeviceHost) {}

  /** Serves the `ebreak` at the pc, if it is a semihosting call. */
  serve(): boolean {
    const { memory, hart } = this.board;
    const at = memory.locateForDevice(hart.address(State.pc) - 4 + memory.codeOffset, 12);
    if (at === undefined || CALL_SEQUENCE.some((bits, index) => memory.view.getUint32(at + 4 * index, true) !== bits))
      return false;
    hart.setWord(A0, BigInt(this.call(hart.address(A0), hart.address(A1))));
    return true;
  }

  private call(number: number, parameter: number): number {
    const { console, hart, memory } = this.board;
    const argument = (index: number): number => {
      const at = memory.locateForDevice(parameter + (index * hart.xlen) / 8, hart.xlen / 8);
      return at === undefined ? -1 : hart.address(at);
    };
    switch (number) {
      case Call.open:
        this.state.featuresRead = 0;
        return HANDLES.get(Buffer.from(this.peek(argument(0), Math.min(argument(2), 32))).toString()) ?? -1;
      case Call.writeCharacter:
        console.write(this.peek(parameter, 1));
        return 0;
      case Call.writeString:
        for (let at = parameter, [byte] = this.peek(at, 1); byte; [byte] = this.peek(++at, 1)) console.put(byte);
        return 0;
      case Call.write: {
        const text = argument(0) === Handle.features ? new Uint8Array() : this.peek(argument(1), argument(2));
        console.write(text);
        return argument(2) - text.length;
      }
      case Call.read:
        return argument(2) - this.readInto(argument(0), argument(1), Math.max(0, argument(2)));
      case Call.readCharacter:
        return console.input.shift() ?? -1;
      case Call.isTerminal:
        return argument(0) === Handle.features ? 0 : 1;
      case Call.fileLength:
        return argument(0) === Handle.features ? FEATURES.length : 0;
      case Call.errno:
        return NO_SUCH_FILE;
      case Call.commandLine:
        this.poke(argument(0), Uint8Array.of(0));
        this.poke(parameter + hart.xlen / 8, new Uint8Array(hart.xlen / 8));
        return 0;
      case Call.close:
      case Call.heapInfo:
        return 0;
      case Call.exit:
      case Call.exitExtended: {
        const [reason, code] =
          number === Call.exit && hart.xlen === 32 ? [parameter, 0] : [argument(0), this.exitCode(parameter)];
        this.board.exit(reason === APPLICATION_EXIT ? code : 1);
        return 0;
      }
      default:
        return -1;
    }
  }

  private exitCode(block: number): number {
    const word = Buffer.from(this.peek(block + this.board.hart.xlen / 8, 4));
    return word.length === 4 ? word.readInt32LE() : 1;
  }

  private readInto(handle: number, buffer: number, length: number): number {
    const { featuresRead } = this.state;
    const data =
      handle === Handle.features
        ? FEATURES.subarray(featuresRead, featuresRead + length)
        : Uint8Array.from(this.board.console.input.splice(0, length));
    if (handle === Handle.features) this.state.featuresRead += data.length;
    this.poke(buffer, data);
    return data.length;
  }

  /** Empty if the range is not in memory. */
  private peek(address: number, length: number): Uint8Array {
    const { memory } = this.board;
    return length > 0 && memory.admitsDevice(address, length) ? memory.read(address, length) : new Uint8Array();
  }

  private poke(address: number, data: Uint8Array): void {
    const { memory } = this.board;
    if (memory.admitsDevice(address, data.length)) memory.write(address, data, true);
  }
}
