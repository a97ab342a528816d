import type { Decoded } from "../../isa/instruction.js";
import type { CompiledCore } from "../codegen.js";
import type { Interpreter } from "../interpreter/interpreter.js";
import { CaseTables, Entry, pcTableOffset } from "../layout.js";
import type { Memory } from "../memory.js";
import type { Protection } from "../protection.js";
import type { Callee, FunctionBuilder } from "../wasm/function.js";
import { compileModule } from "../wasm/module.js";
import { enableV8Features } from "../wasm/v8-features.js";
import { type Assumptions, CodeReader } from "./code-reader.js";
import { emitRegion } from "./emit.js";
import { type CodeSource, findRegion } from "./region.js";
import { structureRegion } from "./structure.js";
import type { Linker } from "./transfers.js";

/** A module costs about as much as a few hundred instructions, so warm callees join their caller's, up to this many. */
const MAX_BATCH_INSTRUCTIONS = 3000;
const MAX_REGIONS = 8000;
const NEVER_HOT = -0x8000;
/** A pc that is hot under another mapping is translated for this one too, once it has displaced that this often. */
const MOST_DISPLACEMENTS = 8;

interface Region {
  readonly slot: number;
  readonly assumptions: Assumptions;
}

const entryOf = (pc: number): number => Entry.start + pcTableOffset(pc);
const nameOf = (pc: number, slot: number): string => `region ${slot} at ${pc.toString(16)}`;

/** All the translated code of one machine. When any of it goes stale, the whole translator is replaced. */
export class Translator implements CodeSource, Linker {
  regionCount = 0;
  /** By pc, which is virtual, and negative in the upper half of RV64's. It has a region for each way of mapping it. */
  private readonly regions = new Map<number, Region[]>();
  private readonly displacements = new Map<number, number>();
  private readonly jumpTargets = new Map<number, number[]>();
  private reader!: CodeReader;
  /** The slot of each pc that is being translated. */
  private batch = new Map<number, number>();
  private batchInstructions = 0;
  private tableBytes = 0;
  /** The regions' functions by name, for later modules to import. */
  private readonly exported: WebAssembly.Exports = {};

  constructor(
    private readonly core: CompiledCore,
    private readonly memory: Memory,
    private readonly protection: Protection,
    private readonly interpreter: Interpreter,
    private readonly table: WebAssembly.Table,
    private readonly hotThreshold: number,
  ) {}

  get isFull(): boolean {
    return this.regionCount > MAX_REGIONS || this.tableBytes > CaseTables.size / 2;
  }

  noteJump(from: number, to: number): void {
    const targets = this.jumpTargets.get(from) ?? [];
    const { memory } = this;
    const mayBeCode =
      this.protection.bank === undefined ? memory.regionAt(to + memory.codeOffset, 2) : Math.abs(to) < 2 ** 52;
    if (targets.length < 256 && !targets.includes(to) && this.core.isAligned(to) && mayBeCode) targets.push(to);
    this.jumpTargets.set(from, targets);
  }

  /** For a pc that has become hot, or whose entry has another key. Returns false if there was nothing new to compile. */
  translate(pc: number): boolean {
    const { view } = this.memory;
    const region = this.regionThatHolds(pc);
    if (region) {
      this.publish(pc, region.slot);
      return false;
    }
    view.setBigUint64(entryOf(pc) + Entry.tag, 0n, true);
    if (this.heatOf(pc) < this.hotThreshold) {
      const count = (this.displacements.get(pc) ?? 0) + 1;
      this.displacements.set(pc, count % MOST_DISPLACEMENTS);
      if (count < MOST_DISPLACEMENTS) return false;
    }
    this.reader = new CodeReader(this.core, this.memory, this.protection);
    if (!this.instructionAt(pc)) {
      view.setInt16(entryOf(pc) + Entry.heat, NEVER_HOT, true);
      return false;
    }
    this.compileBatch(pc);
    return true;
  }

  instructionAt(pc: number): Decoded | undefined {
    return this.reader.instructionAt(pc);
  }

  targetsOf(pc: number): readonly number[] {
    return this.jumpTargets.get(pc) ?? [];
  }

  hasRun(pc: number): boolean {
    const heat = this.heatOf(pc);
    return this.regions.has(pc) || heat < 0 || heat >= this.hotThreshold >> 4;
  }

  isReached(pc: number): boolean {
    return this.nothingIsInterpreted || this.memory.bytes[entryOf(pc) + Entry.reached] === 1;
  }

  timesTaken(pc: number): number | undefined {
    if (this.nothingIsInterpreted) return undefined;
    let count = 0;
    for (let outcomes = this.memory.bytes[entryOf(pc) + Entry.outcomes] as number; outcomes; outcomes >>= 1)
      count += outcomes & 1;
    return count;
  }

  regionAt(pc: number): Callee | undefined {
    const slot = this.batch.get(pc) ?? this.earlierOrNewSlot(pc);
    return slot === undefined ? undefined : { name: nameOf(pc, slot), signature: this.core.regionSignature };
  }

  storeTable(bytes: Uint8Array): number {
    // Past the end lies the TLB, which an overflow would corrupt.
    if (this.tableBytes + bytes.length > CaseTables.size)
      throw new RangeError("The jump tables have outgrown their space");
    const offset = CaseTables.start + this.tableBytes;
    this.memory.bytes.set(bytes, offset);
    this.tableBytes += bytes.length;
    return offset;
  }

  /** Takes every region out of the entry table. */
  withdraw(): void {
    for (const pc of this.regions.keys()) this.memory.bytes.fill(0, entryOf(pc), entryOf(pc) + Entry.source);
    for (const pc of [...this.jumpTargets.values()].flat()) this.memory.view.setUint16(entryOf(pc) + Entry.source, 0);
  }

  private get nothingIsInterpreted(): boolean {
    return this.hotThreshold === 1;
  }

  private regionThatHolds(pc: number): Region | undefined {
    return this.regions.get(pc)?.findLast(({ assumptions }) => assumptions.holdUnder(this.protection));
  }

  private earlierOrNewSlot(pc: number): number | undefined {
    const earlier = this.regionThatHolds(pc);
    if (earlier) {
      // A direct call looks at no key, so the caller holds only while the callee does.
      this.reader.assumptions.include(earlier.assumptions);
      return earlier.slot;
    }
    const hasRoom = this.batchInstructions <= MAX_BATCH_INSTRUCTIONS;
    if (!hasRoom || !this.hasRun(pc) || !this.core.isAligned(pc) || !this.instructionAt(pc)) return undefined;
    return this.batch.set(pc, this.regionCount++).get(pc);
  }

  private compileBatch(first: number): void {
    enableV8Features();
    const { assumptions } = this.reader;
    this.batch = new Map([[first, this.regionCount++]]);
    this.batchInstructions = 0;
    const functions: FunctionBuilder[] = [];
    // Emitting a region may add its callees to the batch.
    for (const [pc, slot] of this.batch) {
      const nodes = structureRegion(findRegion(pc, this));
      for (const { step } of nodes) if (step.decoded) this.cover(step.pc, step.decoded);
      this.batchInstructions += nodes.length;
      functions.push(emitRegion(nameOf(pc, slot), nodes, this.core, this.memory, assumptions.bank, this));
    }
    const module = compileModule({ functions, exports: functions, tables: ["regions"] });
    const { exports } = new WebAssembly.Instance(module, {
      env: Object.setPrototypeOf(this.exported, this.interpreter.env),
    });
    Object.assign(this.exported, exports);

    const { table } = this;
    if (this.regionCount > table.length) table.grow(this.regionCount);
    for (const [pc, slot] of this.batch) {
      table.set(slot, exports[nameOf(pc, slot)]);
      this.regions.set(pc, [...(this.regions.get(pc) ?? []), { slot, assumptions }]);
      this.publish(pc, slot);
    }
  }

  /** The other jump targets in a region are as hot as its entry, and would each soon get a copy of it. */
  private cover(pc: number, { base, length }: Decoded): void {
    this.interpreter.prepare(base);
    this.reader.relyOn(pc, length);
    this.memory.view.setInt16(entryOf(pc) + Entry.heat, -4 * this.hotThreshold, true);
  }

  private publish(pc: number, slot: number): void {
    const { view } = this.memory;
    view.setBigInt64(entryOf(pc) + Entry.tag, BigInt(pc) ^ BigInt(this.protection.key), true);
    view.setUint16(entryOf(pc) + Entry.slot, slot, true);
    view.setInt16(entryOf(pc) + Entry.heat, 0, true);
  }

  private heatOf(pc: number): number {
    return this.memory.view.getInt16(entryOf(pc) + Entry.heat, true);
  }
}
