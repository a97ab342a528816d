import { familiarName } from "../../isa/extensions.js";
import type { BaseInstruction, Decoded } from "../../isa/instruction.js";
import type { InstructionSet } from "../../isa/instruction-set.js";
import type { CompiledCore } from "../codegen.js";
import { buildFloatHelper } from "../float/emit.js";
import { HOST, type Host } from "../host.js";
import { DecodeCache } from "../layout.js";
import type { Memory } from "../memory.js";
import { FunctionBuilder } from "../wasm/function.js";
import { compileModule } from "../wasm/module.js";
import { buildHandler, HANDLER_SIGNATURE } from "./handler.js";
import { buildLoop, buildRunSlice } from "./loop.js";

/** Handlers are generated a group at a time, on first use, because most programs need few and start-up time matters. */
const groupOf = ({ needs }: BaseInstruction): string => (needs[0] ? familiarName(needs[0]) : "base");

/** The entries of sequences' steps lie past the end of the decode cache. Zcmp's 312 encodings take 45 KB. */
const FIRST_STEP_ENTRY = DecodeCache.entryBytes << DecodeCache.indexBits;

/** Slot 0 is for illegal instructions, so that an untouched decode-cache entry is right for the all-zero one. */
const slotOf = (instruction: BaseInstruction, set: InstructionSet): number => set.bases.indexOf(instruction) + 1;

function compileHandlers(core: CompiledCore, group: string): WebAssembly.Module {
  const built = core.set.bases
    .filter((instruction) => groupOf(instruction) === group)
    .map((instruction) => ({ slot: slotOf(instruction, core.set), ...buildHandler(instruction, core) }));
  const helpers = [...new Set(built.flatMap(({ floatOperations }) => floatOperations))].map(buildFloatHelper);
  const illegal = new FunctionBuilder("do illegal", HANDLER_SIGNATURE);
  illegal.call(HOST.illegal);
  const elements = group === "base" ? [{ slot: 0, builder: illegal }, ...built] : built;
  return compileModule({
    functions: [...helpers, ...elements.map(({ builder }) => builder)],
    exports: helpers,
    tables: ["handlers"],
    elements,
  });
}

function compileLoop(core: CompiledCore, profiling: boolean): WebAssembly.Module {
  const functions = [buildRunSlice(core), buildLoop(core, profiling)];
  return compileModule({ functions, exports: functions, tables: ["regions", "handlers"] });
}

/** The interpreter knows nothing of the memory map, so machines with the same core share its modules. */
const compiled = new WeakMap<InstructionSet, Map<string, WebAssembly.Module>>();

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
    this.prepare(core.set.bases.find((each) => groupOf(each) === "base") as BaseInstruction);
  }

  /** Starts a loop that hands control to the regions in this table. Returns `runSlice`. */
  connect(regions: WebAssembly.Table): (budget: number) => number {
    this.env.regions = regions;
    this.instantiate(`loop ${this.profiling}`, () => compileLoop(this.core, this.profiling));
    return this.env.runSlice as (budget: number) => number;
  }

  /** Loads an instruction's handler, and the helpers that it calls. */
  prepare(instruction: BaseInstruction): void {
    const group = groupOf(instruction);
    if (!this.loaded.has(group)) this.instantiate(group, () => compileHandlers(this.core, group));
    this.loaded.add(group);
  }

  fillDecodeEntry(entry: number, bits: number, decoded = this.core.set.decode(bits)): void {
    const [{ view }, { set }] = [this.memory, this.core];
    const at = DecodeCache.start + entry;
    view.setUint32(at + DecodeCache.bits, bits, true);
    view.setUint16(at + DecodeCache.handler, decoded ? slotOf(decoded.base, set) : 0, true);
    if (!decoded) return;
    this.prepare(decoded.base);
    const { steps } = decoded;
    view.setInt32(at + DecodeCache.imm, steps ? this.entriesFor(bits, steps) : decoded.imm, true);
    view.setUint8(at + DecodeCache.rm, steps ? steps.length : decoded.rm);
    for (const register of ["rd", "rs1", "rs2", "rs3"] as const)
      view.setUint8(at + DecodeCache[register], decoded[register] * 8);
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

  private instantiate(part: string, compile: () => WebAssembly.Module): void {
    const { set, trapsMisaligned, costs } = this.core;
    const modules = compiled.get(set) ?? new Map<string, WebAssembly.Module>();
    const key = JSON.stringify([part, trapsMisaligned, costs]);
    const module = modules.get(key) ?? compile();
    compiled.set(set, modules.set(key, module));
    Object.assign(this.env, new WebAssembly.Instance(module, { env: this.env }).exports);
  }
}
