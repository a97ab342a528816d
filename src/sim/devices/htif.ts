import type { Device, DeviceHost } from "./device.js";

const Call = { write: 64n, exit: 93n } as const;
const Errno = { badFile: 9n, badAddress: 14n, noSuchCall: 38n } as const;
const PUT_CHARACTER = 0x0101n;
const BOTH_HALVES = 3;

/**
 * RV32 writes `tohost` in two stores, or writes only its low word. A request is taken once both halves are written,
 * or after this many instructions: taken at once, the first half of an odd character would read as an exit.
 */
const HALF_WRITTEN_GRACE = 16;

/** For whoever else plays the host. */
export const HTIF = { ...Call, ...Errno, putCharacter: PUT_CHARACTER, halfWrittenGrace: HALF_WRITTEN_GRACE };

/** Spike's host-target interface: exit, console characters, and the write and exit calls. */
export class Htif implements Device {
  readonly size = 8;
  /** `request` mirrors tohost, for the case where that is not in RAM. */
  state = { request: 0n, halvesWritten: 0, dueAt: Infinity };

  constructor(
    readonly address: number,
    private readonly fromhost: number | undefined,
    private readonly board: DeviceHost,
  ) {}

  read(offset: number): bigint {
    return this.state.request >> BigInt(8 * offset);
  }

  write(offset: number, bytes: number, value: bigint): void {
    const { state, board } = this;
    const shift = BigInt(8 * offset);
    this.setRequest(
      BigInt.asUintN(64, (state.request & ~(((1n << BigInt(8 * bytes)) - 1n) << shift)) | (value << shift)),
    );
    state.halvesWritten |= bytes === 8 ? BOTH_HALVES : offset < 4 ? 1 : 2;
    if (state.halvesWritten === BOTH_HALVES) {
      this.serve();
      return;
    }
    state.dueAt = Math.min(state.dueAt, board.hart.retired + HALF_WRITTEN_GRACE);
    board.hart.yield();
  }

  /** Takes whatever request is in tohost. */
  serve(): void {
    const { request } = this.state;
    Object.assign(this.state, { halvesWritten: 0, dueAt: Infinity });
    if (request === 0n) return;
    this.setRequest(0n);
    const [command, payload] = [request >> 48n, BigInt.asUintN(48, request)];
    if (command === PUT_CHARACTER) this.board.console.put(Number(payload & 0xffn));
    else if (command === 0n && payload & 1n) this.board.exit(Number(payload >> 1n));
    else if (command === 0n) this.systemCall(Number(payload));
  }

  private systemCall(block: number): void {
    const { memory } = this.board;
    const at = memory.locateForDevice(block, 32);
    if (at === undefined) return;
    const word = (index: number): bigint => memory.view.getBigUint64(at + 8 * index, true);
    if (word(0) === Call.exit) {
      this.board.exit(Number(BigInt.asIntN(32, word(1))));
      return;
    }
    this.poke(block, word(0) === Call.write ? this.writeCall(word(1), word(2), word(3)) : -Errno.noSuchCall);
    if (this.fromhost !== undefined) this.poke(this.fromhost, 1n);
  }

  private writeCall(file: bigint, buffer: bigint, length: bigint): bigint {
    const { memory, console, hart } = this.board;
    if (file !== 1n && file !== 2n) return -Errno.badFile;
    // RV32 programs often sign-extend the pointer as they widen it.
    const address = Number(BigInt.asUintN(hart.xlen, buffer));
    if (!memory.admitsDevice(address, Number(length))) return -Errno.badAddress;
    console.write(memory.read(address, Number(length)));
    return length;
  }

  private setRequest(request: bigint): void {
    this.state.request = request;
    this.poke(this.address, request);
  }

  private poke(address: number, value: bigint): void {
    const { memory } = this.board;
    if (memory.admitsDevice(address, 8)) memory.write(address, new Uint8Array(BigInt64Array.of(value).buffer), true);
  }
}
