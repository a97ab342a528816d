// What QEMU's virt board does for firmware such as OpenSBI before its first instruction.
import { UsageError } from "../errors.js";
import { hex } from "../hex.js";
import { DEVICE_TREE_MAGIC, flattenTree } from "../image/device-tree.js";
import { type Elf, parseElf, requireMachine } from "../image/elf.js";
import { boardTree } from "../sim/board-tree.js";
import type { Machine } from "../sim/machine.js";
import { Privilege } from "../sim/privileged.js";
import type { MemoryRegion } from "../sim/spec.js";

export interface NamedBytes {
  readonly name: string;
  readonly bytes: Uint8Array;
}

export interface FirmwareFiles {
  /** What the firmware goes on to run: an ELF, or a raw image, which is put at the first superpage after the firmware. */
  readonly payload?: NamedBytes;
  /** A flattened device tree, in place of the one that describes the twin. */
  readonly deviceTree?: NamedBytes;
}

interface Piece extends NamedBytes {
  readonly address: number;
  /** With what follows the bytes and starts as zero. */
  readonly size: number;
}

const [A1, A2] = [11, 12];
const TREE_ALIGNMENT = 2 ** 21;
/** OpenSBI's `struct fw_dynamic_info`. */
const NextStage = { magic: 0x4942534f, version: 2, bytes: 48 } as const;

const piecesOf = ({ name, segments }: Elf): Piece[] =>
  segments.map(({ address, bytes, memorySize }) => ({ name, address, bytes, size: memorySize }));
const endOf = (pieces: readonly Piece[]): number => Math.max(...pieces.map(({ address, size }) => address + size));

function placePayload({ name, bytes }: NamedBytes, firmware: Elf): { entry: number; pieces: Piece[] } {
  if (bytes.length === 0) throw new UsageError(`${name} is empty. Give an ELF or a raw image as the payload.`);
  if (Buffer.from(bytes.subarray(0, 4)).toString("latin1") !== "\x7fELF") {
    const superpage = firmware.bits === 32 ? 2 ** 22 : 2 ** 21;
    const address = Math.ceil(endOf(piecesOf(firmware)) / superpage) * superpage;
    return { entry: address, pieces: [{ name, address, bytes, size: bytes.length }] };
  }
  const elf = parseElf(bytes, name);
  requireMachine(elf, "riscv");
  if (elf.bits !== firmware.bits)
    throw new UsageError(`${name} is RV${elf.bits}, and ${firmware.name} is RV${firmware.bits}. Build both alike.`);
  // A kernel may give its entry as a virtual address.
  const home = elf.segments.find(
    ({ virtualAddress, memorySize }) => elf.entry >= virtualAddress && elf.entry < virtualAddress + memorySize,
  );
  return { entry: home ? home.address + (elf.entry - home.virtualAddress) : elf.entry, pieces: piecesOf(elf) };
}

function treeOf(machine: Machine, given: NamedBytes | undefined): NamedBytes {
  if (!given) return { name: "The device tree", bytes: flattenTree(boardTree(machine.spec)) };
  if (given.bytes.length >= 4 && Buffer.from(given.bytes).readUInt32BE() === DEVICE_TREE_MAGIC) return given;
  throw new UsageError(`${given.name} is not a flattened device tree. Compile its source with \`dtc -O dtb\`.`);
}

function nextStage(entry: number, xlen: number): Uint8Array {
  const words = [NextStage.magic, NextStage.version, entry, Privilege.supervisor, 0, 0];
  return new Uint8Array((xlen === 32 ? Uint32Array.from(words) : BigUint64Array.from(words, BigInt)).buffer);
}

function load(machine: Machine, piece: Piece, loaded: readonly Piece[]): void {
  const { name, address, size, bytes } = piece;
  const where = `${name} would lie at ${hex(address)}-${hex(address + size - 1)}`;
  const other = loaded.find((each) => each.address < address + size && address < each.address + each.size);
  if (other) throw new UsageError(`${where}, over ${other.name}. Link the payload after the firmware, or add RAM.`);
  if (size > 0 && !machine.isMemory(address, size))
    throw new UsageError(`${where}, outside the target's memory. Link it elsewhere, or give a --target with more RAM.`);
  machine.writeMemory(address, bytes);
}

/** Loads the files. a0 is left as the hart's number, a1 points at the device tree, and a2 says what to run next. */
export function prepareFirmware(machine: Machine, firmware: Elf, { payload, deviceTree }: FirmwareFiles): void {
  const own = piecesOf(firmware);
  const { entry = 0, pieces = [] } = payload ? placePayload(payload, firmware) : {};
  for (const piece of pieces) load(machine, piece, own);

  const { name, bytes } = treeOf(machine, deviceTree);
  const { base, size } = machine.spec.memory.find(({ writable }) => writable) as MemoryRegion;
  const stageAt = 8 * Math.ceil(bytes.length / 8);
  const block = new Uint8Array(stageAt + NextStage.bytes);
  block.set(bytes);
  block.set(nextStage(entry, firmware.bits), stageAt);
  // Firmware adds to the tree where it lies, so it gets room where RAM has that.
  const highest = base + size - block.length;
  const roomy = highest - (highest % TREE_ALIGNMENT);
  const address = roomy >= endOf([...own, ...pieces]) ? roomy : highest - (highest % 8);
  load(machine, { name, address, bytes: block, size: block.length }, [...own, ...pieces]);
  machine.writeRegister("x", A1, BigInt(address));
  machine.writeRegister("x", A2, BigInt(address + stageAt));
}
