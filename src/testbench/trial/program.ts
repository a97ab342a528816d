// The few instructions of a trial run. They are far apart, so that only the memory's timing can upset them, and not a
// pipeline that lacks forwarding. The encodings are those of the unprivileged ISA manual's base formats.
import type { Region } from "../../target/schema.js";
import type { MemoryMap } from "../memory-map.js";

const iType = (opcode: number, funct3: number) => (rd: number, rs1: number, immediate: number) =>
  (immediate << 20) | (rs1 << 15) | (funct3 << 12) | (rd << 7) | opcode;
const store = (funct3: number) => (rs2: number, rs1: number, offset: number) =>
  ((offset >> 5) << 25) | (rs2 << 20) | (rs1 << 15) | (funct3 << 12) | ((offset & 31) << 7) | 0x23;
const [addi, lw, lbu, sw, sb] = [iType(0x13, 0), iType(0x03, 2), iType(0x03, 4), store(2), store(0)];
const jal = (rd: number, offset: number): number => (offset << 20) | (rd << 7) | 0x6f;
const [LUI, AUIPC] = [0x37, 0x17];
const NOP = addi(0, 0, 0);
const GAP = [NOP, NOP, NOP];

const [LINK, FIRST, SECOND, BASE, LOADED] = [1, 5, 6, 8, 9];
const [FIRST_VALUE, SECOND_VALUE] = [0x11, 0x22];

export interface TrialProgram {
  readonly words: readonly number[];
  /** All that it loads and stores. */
  readonly data: Region;
  /** The word that is stored last at each address, when fetches, loads and stores all work. */
  readonly wordResults: ReadonlyMap<number, number>;
  /** The same for a byte store and a byte load, which come after all else. */
  readonly byteResults: ReadonlyMap<number, number>;
  /** Where the link of a jump is stored. It is off by one instruction if fetches come at the wrong time. */
  readonly link: { readonly address: number; readonly value: number };
}

export function trialProgram({ reset, ram, rom }: MemoryMap, xlen: number, hasBytes: boolean): TrialProgram {
  const data = rom ? ram.base + 0x40 : Math.min(reset + 0x200, ram.base + ram.size - 0x20) - (reset % 4);
  // On RV64, lui cannot make an address from 2 GB up.
  const [opcode, offset] = xlen === 64 ? [AUIPC, data - reset] : [LUI, data];
  const upper = data < 0x7e0 ? addi(BASE, 0, 0) : ((offset + 0x800) & ~0xfff) | (BASE << 7) | opcode;
  const start = [
    upper,
    addi(FIRST, 0, FIRST_VALUE),
    addi(SECOND, 0, SECOND_VALUE),
    NOP,
    addi(BASE, BASE, data < 0x7e0 ? data : offset & 0xfff),
  ];
  const words = [
    ...[...start, jal(LINK, 16), ...GAP, ...GAP],
    ...[sw(FIRST, BASE, 0), sw(SECOND, BASE, 4), sw(LINK, BASE, 8), ...GAP],
    ...[lw(LOADED, BASE, 0), lw(LOADED + 1, BASE, 4), ...GAP, NOP, sw(LOADED, BASE, 12), sw(LOADED + 1, BASE, 16)],
    ...(hasBytes ? [sb(SECOND, BASE, 1), ...GAP, lbu(LOADED, BASE, 1), ...GAP, NOP, sw(LOADED, BASE, 20)] : []),
    ...[jal(0, 0), ...GAP],
  ];
  return {
    words,
    data: { base: data, size: 24 },
    wordResults: new Map([
      [data + 12, FIRST_VALUE],
      [data + 16, SECOND_VALUE],
    ]),
    byteResults: new Map(
      hasBytes
        ? [
            [data, (SECOND_VALUE << 8) | FIRST_VALUE],
            [data + 20, SECOND_VALUE],
          ]
        : [],
    ),
    link: { address: data + 8, value: reset + 4 * start.length + 4 },
  };
}
