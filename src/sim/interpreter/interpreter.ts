import type { BaseInstruction, Decoded } from "../../isa/instruction.js";
import type { CompiledCore } from "../codegen.js";
import type { Host } from "../host.js";
import { DecodeCache } from "../layout.js";
import type { Memory } from "../memory.js";
import { BASE_GROUP, groupOf, LOOP, moduleFor, PROFILING_LOOP, slotOf } from "./modules.js";

/** The entries of sequences' steps lie past the end of the decode cache. Zcmp's 312 encodings take 45 KB. */
const FIRST_STEP_ENTRY = DecodeCache.entryBytes << DecodeCache.indexBits;

export class Interpreter {
  /** What the interpreter's modules import and export. Translated code imports from it too. */
  readonly env: WebAssembly.ModuleImports;
  private readonly loaded = new Set<string>();
  private readonly stepEntries = new Map<number, number>();
  private nextStepEntry = FIRST_STEP_ENTRY;

  constructor(
    private readonly core: CompiledCore,
    private readonly memory: Memory,
    host: Host,
    private readonly profiling: boolean,
  ) {
    const handlers = new WebAssembly.Table({ element: "anyfunc", initial: core.set.bases.length + 1 });
    this.env = { ...host, memory: memory.wasm, handlers };
    this.prepare(core.set.bases.find((each) => groupOf(each) === BASE_GROUP) as BaseInstruction);
  }

  /** Starts a loop that hands control to the regions in this table. Returns `runSlice`. */
  connect(regions: WebAssembly.Table): (budget: number) => number {
    this.env.regions = regions;
    this.instantiate(this.profiling ? PROFILING_LOOP : LOOP);
    return this.env.runSlice as (budget: number) => number;
  }

  /** Loads an instruction's handler, and the helpers that it calls. */
  prepare(instruction: BaseInstruction): void {
    const group = groupOf(instruction);
    if (!this.loaded.has(group)) this.instantiate(group);
    this.loaded.add(group);
  }

  fillDecodeEntry(entry: number, bits: number, decoded = this.core.decode(bits)): void {
    const { view } = this.memory;
    const at = DecodeCache.start + entry;
    view.setUint32(at + DecodeCache.bits, bits, true);
    view.setUint16(at + DecodeCache.handler, decoded ? slotOf(decoded.base, this.core.set) : 0, true);
    if (!decoded) return;
    this.prepare(decoded.base);
    const { steps } = decoded;
    view.setInt32(at + DecodeCache.imm, steps ? this.entriesFor(bits, steps) : decoded.imm, true);
    view.setUint8(at + DecodeCache.rm, steps ? steps.length : decoded.rm);
    view.setUint8(at + DecodeCache.rd, decoded.rd * 8);
    view.setUint8(at + DecodeCache.rs1, decoded.rs1 * 8);
    view.setUint8(at + DecodeCache.rs2, decoded.rs2 * 8);
    view.setUint8(at + DecodeCache.rs3, decoded.rs3 * 8);
  }

  private entriesFor(bits: number, steps: readonly Decoded[]): number {
    let first = this.stepEntries.get(bits);
    if (first === undefined) {
      first = this.nextStepEntry;
      this.stepEntries.set(bits, first);
      for (const step of steps) {
        this.fillDecodeEntry(this.nextStepEntry, step.bits, step);
        this.nextStepEntry += DecodeCache.entryBytes;
      }
    }
    return first;
  }

  private instantiate(part: string): void {
    Object.assign(this.env, new WebAssembly.Instance(moduleFor(this.core, part), { env: this.env }).exports);
  }
}
