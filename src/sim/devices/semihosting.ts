// RISC-V semihosting on the built-in simulator.
import type { Elf } from "../../image/elf.js";
import { State } from "../layout.js";
import type { DeviceHost } from "./device.js";
import { SemihostingCalls } from "./semihosting-calls.js";

/** `slli x0, x0, 0x1f`, `ebreak`, `srai x0, x0, 7`. */
const CALL_SEQUENCE = Buffer.from(Uint32Array.of(0x01f01013, 0x00100073, 0x40705013).buffer);
/** Thumb's `bkpt 0xab`. */
const ARM_CALL = Buffer.of(0xab, 0xbe);
const [A0, A1] = [State.x + 8 * 10, State.x + 8 * 11];
const USUAL_CLOCK_HZ = 100_000_000;

/** The address of each instruction that traps to the host, in a RISC-V or an Arm image. */
export function semihostingCallsIn({ machine, segments }: Elf): number[] {
  if (machine !== "riscv" && machine !== "arm") return [];
  const [pattern, trapAt] = machine === "arm" ? [ARM_CALL, 0] : [CALL_SEQUENCE, 4];
  return segments.flatMap(({ bytes, virtualAddress, executable }) => {
    const code = Buffer.from(bytes.buffer, bytes.byteOffset, executable ? bytes.length : 0);
    const found: number[] = [];
    for (let at = code.indexOf(pattern); at >= 0; at = code.indexOf(pattern, at + 1))
      found.push(virtualAddress + at + trapAt);
    return found.filter((address) => address % 2 === 0);
  });
}

export class Semihosting extends SemihostingCalls {
  /** Its clock is the simulated one, so that a run repeats. */
  constructor(
    private readonly board: DeviceHost,
    clockHz = USUAL_CLOCK_HZ,
  ) {
    const { hart, memory, console } = board;
    super({
      wordBytes: hart.xlen / 8,
      peek: (address, length) =>
        length > 0 && memory.admitsDevice(address, length) ? memory.read(address, length) : new Uint8Array(),
      poke: (address, bytes) => memory.admitsDevice(address, bytes.length) && memory.write(address, bytes, true),
      print: (bytes) => console.write(bytes),
      input: (length) => Uint8Array.from(console.input.splice(0, length)),
      microseconds: () => (BigInt(Math.floor(hart.cycles)) * 1_000_000n) / BigInt(Math.ceil(clockHz)),
      exit: (code) => board.exit(code),
    });
  }

  /** Serves the `ebreak` at the pc, if it is a semihosting call. */
  serve(): boolean {
    const { memory, hart } = this.board;
    const at = memory.locateForDevice(hart.address(State.pc) - 4 + memory.codeOffset, CALL_SEQUENCE.length);
    if (at === undefined || CALL_SEQUENCE.some((byte, index) => memory.view.getUint8(at + index) !== byte))
      return false;
    hart.setWord(A0, BigInt(this.call(hart.address(A0), hart.address(A1))));
    return true;
  }
}
