// Loads and stores: what is taken from the core before one runs, and what is compared afterwards.
import { PAGE_BYTES } from "../../isa/paging.js";
import { Permission } from "../../sim/pmp.js";
import { Slot } from "../../sim/stepper.js";
import { type Entry, FIRST_FLOAT, NONE, Shown } from "../trace/entry.js";
import { joinHalves, type Word } from "../trace/word.js";
import { type Mismatch, valueMismatch } from "./finding.js";
import { Writer } from "./memory-ledger.js";
import type { Shape } from "./shape.js";
import { needsOf } from "./translations.js";
import type { Twin } from "./twin.js";

const HTIF_BYTES = 8;
const NO_RIVALS: readonly number[] = [];

/** What a load makes of the low bytes of `word`. A device chooses those, but not how they are extended. */
function extended({ traits, bytes, rd }: Shape, word: Word): bigint {
  const raw = BigInt.asUintN(8 * bytes, word.value);
  if (rd >= FIRST_FLOAT) return bytes === 4 ? raw | (0xffffffffn << 32n) : raw;
  return traits?.access?.unsigned ? raw : BigInt.asIntN(8 * bytes, raw);
}

function showsLoaded({ rd, bytes }: Shape, { wrote, register, provisional, value }: Entry): boolean {
  return wrote === Shown.yes && register === rd && !provisional && value.hasBytes(0, bytes);
}

export class Accesses {
  /** These describe the access under way. Its addresses are physical. */
  address = 0;
  /** Where paging parts it: how many bytes lie in the first page, and where the others start. */
  private split: { readonly first: number; readonly second: number } | undefined;
  /** Every place that a stale translation may have sent it to, if there is more than one. */
  private rivals: readonly number[] = NO_RIVALS;
  private at: number | undefined;
  isDevice = false;
  private dataIsKnown = true;
  private readonly replaced = new Uint8Array(8);
  private readonly tohost: number;
  private readonly fromhost: number;

  constructor(private readonly twin: Twin) {
    this.tohost = twin.elf.symbol("tohost")?.address ?? -HTIF_BYTES;
    this.fromhost = twin.elf.symbol("fromhost")?.address ?? -HTIF_BYTES;
  }

  /** Whether the address is known, from its register or else from the trace. */
  hasAddress({ rs1, imm }: Shape, { address, strobes }: Entry): boolean {
    const { twin } = this;
    if (twin.registers.isKnown(rs1)) return true;
    if (address.digits === 0 || !address.isDefined) return false;
    twin.setValue(rs1, address.value - BigInt(imm));
    twin.registers.setKnown(rs1, strobes === NONE);
    twin.leniency.unwrittenValues++;
    return true;
  }

  /** Before the step. Returns whether the instruction's result will be known. */
  prepare(shape: Shape, entry: Entry): boolean {
    const { twin } = this;
    const isPaged = twin.core.mmu.isPaged(Permission.read);
    this.split = undefined;
    this.rivals = NO_RIVALS;
    const isPlaceKnown = !isPaged || this.placePaged(shape, entry);
    const address = twin.accessAddress(shape);
    this.address = address;
    this.at = twin.core.locate(address, this.bytesInFirstPage(shape));
    if (this.at !== undefined && twin.translations.history.isTable(address)) this.prepareForTable(shape, entry);
    // The host answers through these two whenever it likes.
    this.isDevice =
      this.at === undefined ||
      (address >= this.tohost && address < this.tohost + HTIF_BYTES) ||
      (address >= this.fromhost && address < this.fromhost + HTIF_BYTES);
    const loadIsKnown =
      !shape.loads || (!this.isDevice && isPlaceKnown && (this.isKnown(shape) || this.fillMemory(shape, entry)));
    if (shape.stores) this.prepareStore(shape, entry, loadIsKnown);
    return loadIsKnown;
  }

  /** After the step of a load whose result is not known. Returns whether it now is. */
  takeDeviceValue(shape: Shape, entry: Entry): boolean {
    if (!this.isDevice || !showsLoaded(shape, entry)) return false;
    this.twin.setValue(shape.rd, extended(shape, entry.value));
    this.twin.leniency.deviceReads++;
    return true;
  }

  compare(shape: Shape, entry: Entry): Mismatch | undefined {
    const { twin } = this;
    const { stored } = twin.core;
    const isAccess = stored || shape.loads;
    if (isAccess && entry.address.digits > 0 && !twin.holds(Slot.accessAddress, entry.address)) {
      const expected = twin.value(Slot.accessAddress);
      const busWord = expected - (expected % BigInt(this.busBytes(entry)));
      // Some tracers show the physical address.
      const isPhysical = twin.core.hasPageTables && twin.addressIn(entry.address) === this.address;
      if (
        !isPhysical &&
        (entry.strobes === NONE || !entry.address.isDefined || entry.address.narrowed(twin.xlen) !== busWord)
      )
        return valueMismatch("address", expected, entry.address, twin.xlen);
    }
    if (!stored) return entry.stored === Shown.yes ? strayStore(entry, twin.xlen) : undefined;
    if (entry.stored === Shown.no)
      return { kind: "store-data", expected: this.storedValue(shape.bytes), actual: undefined, bits: 8 * shape.bytes };
    return this.compareStore(shape, entry);
  }

  /** Once the line has been found right. */
  commit(shape: Shape, line: number, pc: number): void {
    const { twin, address } = this;
    if (!twin.core.stored || this.at === undefined) return;
    const writer = this.dataIsKnown ? line : Writer.nobody;
    for (let index = 0; index < shape.bytes; index++)
      twin.memory.record(this.byteAt(index), writer, pc | 0, this.replaced[index]);
    for (const rival of this.rivals) twin.memory.forget(rival, shape.bytes);
    const { history } = twin.translations;
    if (history.isTable(address)) history.afterStore(address);
    // An even value is a system call, and the host leaves its result at that address.
    const request = twin.core.low(Slot.accessValue) >>> 0;
    if (address === this.tohost && request % 2 === 0 && twin.machine.isMemory(request, HTIF_BYTES))
      twin.memory.forget(request, HTIF_BYTES);
  }

  private bytesInFirstPage({ bytes }: Shape): number {
    return this.split?.first ?? bytes;
  }

  private byteAt(index: number): number {
    const { split, address } = this;
    return split && index >= split.first ? split.second + index - split.first : address + index;
  }

  private isKnown({ bytes }: Shape): boolean {
    const { split, address, twin } = this;
    if (!split) return twin.memory.isKnown(address, bytes);
    return twin.memory.isKnown(address, split.first) && twin.memory.isKnown(split.second, bytes - split.first);
  }

  /** Returns whether it is known where a load reads. Of several places, it is one that holds what the line shows. */
  private placePaged(shape: Shape, entry: Entry): boolean {
    const { twin } = this;
    const [virtual, needs] = [twin.virtualAddress(shape), needsOf(shape)];
    const first = PAGE_BYTES - Number(virtual % BigInt(PAGE_BYTES));
    const following = first < shape.bytes ? BigInt.asUintN(twin.xlen, virtual + BigInt(first)) : undefined;
    this.rivals = twin.translations.rivalsOf(virtual, needs);
    if (following !== undefined) {
      this.split = { first, second: twin.physical(following, needs) };
      this.rivals = [...this.rivals, ...twin.translations.rivalsOf(following, needs)];
      return this.rivals.length === 0 && twin.machine.isMemory(this.split.second, 1);
    }
    if (this.rivals.length === 0 || !shape.loads) return true;
    if (!showsLoaded(shape, entry)) return false;
    const holdsIt = (address: number): boolean =>
      twin.machine.readMemory(address, shape.bytes).every((byte, index) => byte === entry.value.byte(index));
    const isKnown = (address: number): boolean =>
      twin.machine.isMemory(address, shape.bytes) && twin.memory.isKnown(address, shape.bytes);
    const found = this.rivals.find((each) => isKnown(each) && holdsIt(each));
    if (found !== undefined) twin.translations.pin(virtual, needs, found);
    return found !== undefined || this.rivals.every(isKnown);
  }

  private prepareForTable(shape: Shape, entry: Entry): void {
    const { translations, xlen } = this.twin;
    if (shape.loads && showsLoaded(shape, entry)) translations.allowEarlyAccessedBit(this.address, entry.value.byte(0));
    // A float store on RV32 may cover two entries.
    for (let done = 0; shape.stores && done < this.bytesInFirstPage(shape); done += xlen / 8)
      translations.history.beforeStore(this.address + done);
  }

  private fillMemory(shape: Shape, entry: Entry): boolean {
    const { twin } = this;
    if (!showsLoaded(shape, entry)) return false;
    for (let index = 0; index < shape.bytes; index++) {
      const address = this.byteAt(index);
      if (twin.memory.isKnown(address, 1)) continue;
      twin.machine.writeMemory(address, Uint8Array.of(entry.value.byte(index)));
      twin.memory.record(address, Writer.core);
    }
    twin.leniency.unwrittenValues++;
    return true;
  }

  private prepareStore(shape: Shape, entry: Entry, loadIsKnown: boolean): void {
    const { twin, at } = this;
    const { bytes, rs2 } = shape;
    if (at !== undefined)
      for (let index = 0; index < bytes; index++) this.replaced[index] = twin.core.bytes[at + index] as number;
    this.dataIsKnown =
      loadIsKnown && (twin.registers.isKnown(rs2) || (!shape.loads && this.fillRegister(shape, entry)));
    // A store-conditional may fail at any time.
    if (shape.kind === "store-conditional") {
      const failed = entry.wrote === Shown.yes ? entry.value.low !== 0 : entry.stored === Shown.no;
      if (failed) {
        twin.core.dropReservation();
        twin.translations.allowFlagsForFailedStore(twin.virtualAddress(shape));
      }
    }
  }

  /** Saving a register that was never written is the first that the trace shows of it. */
  private fillRegister({ bytes, rs2 }: Shape, entry: Entry): boolean {
    const { twin } = this;
    const lane = this.firstLane(entry);
    if (entry.data.digits === 0 || !entry.data.hasBytes(lane, bytes)) return false;
    twin.setValue(rs2, BigInt.asUintN(8 * bytes, entry.data.value >> BigInt(8 * lane)));
    twin.registers.setKnown(rs2, 8 * bytes >= twin.widthOf(rs2));
    twin.leniency.unwrittenValues++;
    return true;
  }

  private compareStore({ bytes }: Shape, entry: Entry): Mismatch | undefined {
    const { data, strobes, storedBytes } = entry;
    const lane = this.firstLane(entry);
    // Of a store that crosses into the next bus word, strobes show the first part.
    const count = strobes === NONE ? bytes : Math.min(bytes, this.busBytes(entry) - lane);
    const lanes = ((1 << count) - 1) << lane;
    const shownLanes = strobes !== NONE ? strobes : storedBytes > 0 ? (1 << storedBytes) - 1 : lanes;
    if (shownLanes !== lanes)
      return { kind: "store-lanes", expected: BigInt(lanes), actual: BigInt(shownLanes), bits: this.twin.xlen / 8 };
    if (data.digits === 0) this.twin.leniency.omittedResults++;
    // A register that was never written may be saved to memory, but a device must not be given it.
    const isOpen = !this.dataIsKnown && (!this.isDevice || data.hasBytes(lane, count));
    if (data.digits === 0 || isOpen) return undefined;
    this.twin.comparedValue = true;

    const { core } = this.twin;
    for (let index = 0; index < count; index++) {
      const half = index < 4 ? core.low(Slot.accessValue) : core.high(Slot.accessValue);
      if (data.byte(lane + index) === ((half >>> (8 * (index & 3))) & 255)) continue;
      const inLanes = (value: bigint): bigint => BigInt.asUintN(8 * count, value >> BigInt(8 * lane));
      return {
        kind: "store-data",
        expected: this.storedValue(count),
        actual: inLanes(data.value),
        undefinedBits: inLanes(data.undefinedBits),
        bits: 8 * count,
        isWhole: 4 * data.digits >= this.twin.xlen,
      };
    }
    return undefined;
  }

  private storedValue(bytes: number): bigint {
    const { core } = this.twin;
    return BigInt.asUintN(8 * bytes, joinHalves(core.low(Slot.accessValue), core.high(Slot.accessValue)));
  }

  private busBytes({ data }: Entry): number {
    return data.digits === 8 || data.digits === 16 ? data.digits >> 1 : this.twin.xlen >> 3;
  }

  private firstLane(entry: Entry): number {
    return entry.strobes === NONE ? 0 : this.address % this.busBytes(entry);
  }
}

export function strayStore({ data }: Entry, xlen: number): Mismatch {
  return { kind: "store-data", expected: undefined, actual: data.digits > 0 ? data.narrowed(xlen) : 0n, bits: xlen };
}
