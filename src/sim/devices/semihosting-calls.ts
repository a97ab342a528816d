// Arm's semihosting calls, which RISC-V shares: the console, the clock and the exit. No host file is ever opened.

const Call = {
  open: 0x01,
  close: 0x02,
  writeCharacter: 0x03,
  writeString: 0x04,
  write: 0x05,
  read: 0x06,
  readCharacter: 0x07,
  isError: 0x08,
  isTerminal: 0x09,
  fileLength: 0x0c,
  clock: 0x10,
  time: 0x11,
  errno: 0x13,
  commandLine: 0x15,
  heapInfo: 0x16,
  exit: 0x18,
  exitExtended: 0x20,
  elapsed: 0x30,
  tickFrequency: 0x31,
} as const;

const APPLICATION_EXIT = 0x20026;
const NO_SUCH_FILE = 2;
const Handle = { console: 1, features: 3 } as const;
const HANDLES = new Map<string, number>([
  [":tt", Handle.console],
  [":semihosting-features", Handle.features],
]);
/** The magic bytes, then the bit that says an exit can carry a code. */
const FEATURES = Uint8Array.of(0x53, 0x48, 0x46, 0x42, 0x01);
/** Picolibc's `clock` returns the ticks as they are, and on RISC-V its CLOCKS_PER_SEC is a million. */
const TICKS_PER_SECOND = 1_000_000n;
/** Every run starts at midnight on 1 January 2000, so that it repeats. */
const START_SECONDS = 946_684_800;

export const exitCodeOf = (reason: number, code: number): number => (reason === APPLICATION_EXIT ? code : 1);

/** The program that calls. It is little-endian. */
export interface Caller {
  readonly wordBytes: number;
  /** Empty if the range is not in memory. */
  peek(address: number, length: number): Uint8Array;
  poke(address: number, bytes: Uint8Array): void;
  print(bytes: Uint8Array): void;
  /** Takes up to this many bytes of the console's input. */
  input(length: number): Uint8Array;
  /** Since the program started. */
  microseconds(): bigint;
  exit(code: number): void;
}

export class SemihostingCalls {
  state = { featuresRead: 0 };

  constructor(private readonly caller: Caller) {}

  /** Returns the call's result. Whatever a call reads, it reads before it has any effect. */
  call(number: number, parameter: number): number {
    const { caller } = this;
    const { wordBytes } = caller;
    const field = (index: number): Buffer => Buffer.from(caller.peek(parameter + index * wordBytes, wordBytes));
    const argument = (index: number): number => {
      const bytes = field(index);
      return bytes.length === 0 ? -1 : wordBytes === 4 ? bytes.readUInt32LE() : Number(bytes.readBigUInt64LE());
    };
    const signed = (index: number, otherwise: number): number =>
      field(index).length > 0 ? field(index).readInt32LE() : otherwise;
    switch (number) {
      case Call.open:
        this.state.featuresRead = 0;
        return HANDLES.get(Buffer.from(caller.peek(argument(0), Math.min(argument(2), 32))).toString()) ?? -1;
      case Call.writeCharacter:
        caller.print(caller.peek(parameter, 1));
        return 0;
      case Call.writeString: {
        let length = 0;
        while (caller.peek(parameter + length, 1)[0]) length++;
        caller.print(caller.peek(parameter, length));
        return 0;
      }
      case Call.write: {
        const text = argument(0) === Handle.features ? new Uint8Array() : caller.peek(argument(1), argument(2));
        caller.print(text);
        return argument(2) - text.length;
      }
      case Call.read:
        return argument(2) - this.readInto(argument(0), argument(1), Math.max(0, argument(2)));
      case Call.readCharacter:
        return caller.input(1)[0] ?? -1;
      case Call.isError:
        return Number(signed(0, -1) < 0);
      case Call.isTerminal:
        return argument(0) === Handle.features ? 0 : 1;
      case Call.fileLength:
        return argument(0) === Handle.features ? FEATURES.length : 0;
      case Call.clock:
        return Number((100n * caller.microseconds()) / TICKS_PER_SECOND);
      case Call.time:
        return START_SECONDS + Number(caller.microseconds() / TICKS_PER_SECOND);
      case Call.elapsed:
        caller.poke(parameter, new Uint8Array(BigUint64Array.of(caller.microseconds()).buffer));
        return 0;
      case Call.tickFrequency:
        return Number(TICKS_PER_SECOND);
      case Call.errno:
        return NO_SUCH_FILE;
      case Call.commandLine:
        caller.poke(argument(0), Uint8Array.of(0));
        caller.poke(parameter + wordBytes, new Uint8Array(wordBytes));
        return 0;
      case Call.close:
      case Call.heapInfo:
        return 0;
      case Call.exit:
      case Call.exitExtended:
        caller.exit(
          number === Call.exit && wordBytes === 4 ? exitCodeOf(parameter, 0) : exitCodeOf(argument(0), signed(1, 1)),
        );
        return 0;
      default:
        return -1;
    }
  }

  private readInto(handle: number, buffer: number, length: number): number {
    const { featuresRead } = this.state;
    const data =
      handle === Handle.features ? FEATURES.subarray(featuresRead, featuresRead + length) : this.caller.input(length);
    if (handle === Handle.features) this.state.featuresRead += data.length;
    this.caller.poke(buffer, data);
    return data.length;
  }
}
