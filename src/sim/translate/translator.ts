import { isRelative, kindOf } from "../../isa/effects.js";
import type { Decoded } from "../../isa/instruction.js";
import type { CompiledCore } from "../codegen.js";
import type { Interpreter } from "../interpreter/interpreter.js";
import { CaseTables, Entry, pcTableOffset } from "../layout.js";
import type { Memory } from "../memory.js";
import type { Callee, FunctionBuilder } from "../wasm/function.js";
import { compileModule } from "../wasm/module.js";
import { emitRegion } from "./emit.js";
import { type CodeSource, findRegion } from "./region.js";
import { structureRegion } from "./structure.js";
import type { Linker } from "./transfers.js";

/** A module costs about as much as a few hundred instructions, so warm callees join their caller's, up to this many. */
const MAX_BATCH_INSTRUCTIONS = 3000;
const MAX_REGIONS = 8000;
const NEVER_HOT = -0x8000;

const nameOf = (pc: number): string => `region ${pc.toString(16)}`;

/** All the translated code of one machine. When any of it goes stale, the whole translator is replaced. */
export class Translator implements CodeSource, Linker {
  private readonly slots = new Map<number, number>();
  private readonly jumpTargets = new Map<number, number[]>();
  private readonly decoded = new Map<number, Decoded | undefined>();
  private batch = new Set<number>();
  private batchInstructions = 0;
  private tableBytes = 0;
  /** The regions' functions by name, for later modules to import. */
  private readonly exported: WebAssembly.Exports = {};

  constructor(
    private readonly core: CompiledCore,
    private readonly memory: Memory,
    private readonly interpreter: Interpreter,
    private readonly table: WebAssembly.Table,
    private readonly hotThreshold: number,
  ) {}

  get regionCount(): number {
    return this.slots.size;
  }

  get isFull(): boolean {
    return this.slots.size > MAX_REGIONS || this.tableBytes > CaseTables.size / 2;
  }

  noteJump(from: number, to: number): void {
    const targets = this.jumpTargets.get(from) ?? [];
    const { memory } = this;
    if (
      targets.length < 256 &&
      !targets.includes(to) &&
      this.isAligned(to) &&
      memory.regionAt(to + memory.codeOffset, 2)
    )
      targets.push(to);
    this.jumpTargets.set(from, targets);
  }

  /** Translates from a pc that has become hot. Returns false if there was nothing new to compile. */
  translate(pc: number): boolean {
    // A pc far away in the code may have taken the entry over.
    if (this.slots.has(pc)) this.publish(pc);
    else if (!this.instructionAt(pc)) this.memory.view.setInt16(this.entryOf(pc) + Entry.heat, NEVER_HOT, true);
    else {
      this.compileBatch(pc);
      return true;
    }
    return false;
  }

  instructionAt(pc: number): Decoded | undefined {
    const bits = this.memory.stableCodeAt(pc);
    if (bits === undefined) return undefined;
    if (!this.decoded.has(bits)) this.decoded.set(bits, this.core.set.decode(bits));
    const decoded = this.decoded.get(bits);
    if (!decoded || decoded.base.interpretOnly) return undefined;
    // The interpreter notices a spin, and raises the trap for a misaligned target.
    return isRelative(kindOf(decoded)) && (decoded.imm === 0 || !this.isAligned(pc + decoded.imm))
      ? undefined
      : decoded;
  }

  targetsOf(pc: number): readonly number[] {
    return this.jumpTargets.get(pc) ?? [];
  }

  hasRun(pc: number): boolean {
    const heat = this.heatOf(pc);
    return this.slots.has(pc) || heat < 0 || heat >= this.hotThreshold >> 4;
  }

  isReached(pc: number): boolean {
    const nothingIsInterpreted = this.hotThreshold === 1;
    return nothingIsInterpreted || this.memory.bytes[this.entryOf(pc) + Entry.reached] === 1;
  }

  regionAt(pc: number): Callee | undefined {
    if (!this.slots.has(pc) && !this.batch.has(pc)) {
      if (
        this.batchInstructions > MAX_BATCH_INSTRUCTIONS ||
        !this.hasRun(pc) ||
        !this.isAligned(pc) ||
        !this.instructionAt(pc)
      )
        return undefined;
      this.batch.add(pc);
    }
    return { name: nameOf(pc), signature: this.core.regionSignature };
  }

  storeTable(bytes: Uint8Array): number {
    // Past the end lies the store map, which an overflow would corrupt.
    if (this.tableBytes + bytes.length > CaseTables.size)
      throw new RangeError("The jump tables have outgrown their space");
    const offset = CaseTables.start + this.tableBytes;
    this.memory.bytes.set(bytes, offset);
    this.tableBytes += bytes.length;
    return offset;
  }

  private compileBatch(first: number): void {
    this.batch = new Set([first]);
    this.batchInstructions = 0;
    const functions: FunctionBuilder[] = [];
    // Emitting a region may add its callees to the batch.
    for (const pc of this.batch) {
      const nodes = structureRegion(findRegion(pc, this));
      for (const { step } of nodes) if (step.decoded) this.cover(step.pc, step.decoded);
      this.batchInstructions += nodes.length;
      functions.push(emitRegion(nameOf(pc), nodes, this.core, this.memory.regions, this));
    }
    const module = compileModule({ functions, exports: functions, tables: ["regions"] });
    const { exports } = new WebAssembly.Instance(module, {
      env: Object.setPrototypeOf(this.exported, this.interpreter.env),
    });
    Object.assign(this.exported, exports);

    const { table } = this;
    const missing = this.slots.size + this.batch.size - table.length;
    if (missing > 0) table.grow(table.length + missing);
    for (const pc of this.batch) {
      table.set(this.slots.size, exports[nameOf(pc)]);
      this.slots.set(pc, this.slots.size);
      this.publish(pc);
    }
  }

  /** Takes every region out of the entry table. */
  withdraw(): void {
    for (const pc of this.slots.keys()) this.memory.bytes.fill(0, this.entryOf(pc), this.entryOf(pc) + Entry.source);
    for (const pc of [...this.jumpTargets.values()].flat())
      this.memory.view.setUint16(this.entryOf(pc) + Entry.source, 0);
  }

  /** The other jump targets in a region are as hot as its entry, and would each soon get a copy of it. */
  private cover(pc: number, { base, length }: Decoded): void {
    this.interpreter.prepare(base);
    this.memory.watchCode(pc + this.memory.codeOffset, length);
    this.memory.view.setInt16(this.entryOf(pc) + Entry.heat, -4 * this.hotThreshold, true);
  }

  private publish(pc: number): void {
    const { view } = this.memory;
    view.setBigUint64(this.entryOf(pc) + Entry.tag, BigInt(pc + 1), true);
    view.setUint16(this.entryOf(pc) + Entry.slot, this.slots.get(pc) as number, true);
    view.setInt16(this.entryOf(pc) + Entry.heat, 0, true);
  }

  private heatOf(pc: number): number {
    return this.memory.view.getInt16(this.entryOf(pc) + Entry.heat, true);
  }

  private entryOf(pc: number): number {
    return Entry.start + pcTableOffset(pc);
  }

  private isAligned(pc: number): boolean {
    return pc % (this.core.hasCompressed ? 2 : 4) === 0;
  }
}
