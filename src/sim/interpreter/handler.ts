import { modelsPipeline, sequenceCycles, stallCycles } from "../../isa/costs.js";
import { traitsOf } from "../../isa/effects.js";
import {
  choose,
  type Float,
  type FloatType,
  type Int,
  type IntType,
  i32,
  int,
  select,
  type Value,
  type ValueOf,
  type ValueType,
} from "../../isa/expression.js";
import { FLOAT_FORMATS, Rounding } from "../../isa/float-format.js";
import {
  type Access,
  type CsrOperation,
  SYSTEM_OPERATIONS,
  type SystemHart,
  type SystemOperation,
} from "../../isa/hart.js";
import type { BaseInstruction } from "../../isa/instruction.js";
import { addStall, type CompiledCore, FloatHart, LINK_REGISTERS, pcTableEntry } from "../codegen.js";
import { floatHelper } from "../float/emit.js";
import type { FloatOperation } from "../float/operations.js";
import { CSR_OPERATIONS, HOST } from "../host.js";
import {
  AccessKind,
  ARENA,
  Atomicity,
  Control,
  DecodeCache,
  Entry,
  Event,
  FLOAT_OFF,
  GRANULE_BITS,
  STORE_MAP,
  State,
  Tlb,
} from "../layout.js";
import { spanFor, tlbLookup } from "../tlb-lookup.js";
import { type Callee, FunctionBuilder, loadAt, loadFrom, type Signature } from "../wasm/function.js";
import { type Operands, PipelineTiming } from "./pipeline.js";
import { throughWindow } from "./window.js";

/** A handler takes its decode-cache entry. */
export const HANDLER_SIGNATURE: Signature = { params: ["i32"], results: [] };

/** Turns a meaning into code that takes its operands from a decode-cache entry and keeps all state in memory. */
class HandlerHart extends FloatHart implements SystemHart, Operands {
  isTaken: Int | undefined;
  readonly xType: IntType;
  readonly floatOperations: FloatOperation[] = [];
  private readonly entry: Int;

  constructor(
    f: FunctionBuilder,
    private readonly core: CompiledCore,
  ) {
    super(f);
    this.xType = core.xType;
    this.entry = f.params[0] as Int;
  }

  get pc(): Int {
    return loadAt(this.xType, State.pc);
  }
  get rs1(): Int {
    return loadFrom(this.xType, this.field("rs1"), State.x);
  }
  get rs2(): Int {
    return loadFrom(this.xType, this.field("rs2"), State.x);
  }
  get imm(): Int {
    return loadFrom(this.xType, this.entry, DecodeCache.start + DecodeCache.imm, 4, false);
  }
  get zimm(): Int {
    return this.field("rs1").shr(3).unsignedTo(this.xType);
  }

  hold<T extends Value>(value: T): T {
    return this.f.hold(value);
  }

  setRd(value: Int): void {
    this.f.storeTo(this.field("rd"), State.x, value.signedTo(this.xType));
    this.f.storeAt(State.x, int(this.xType, 0));
  }

  load<T extends ValueType>(type: T, address: Int, access: Access): ValueOf<T> {
    const { f } = this;
    const at = this.beginAccess(address, AccessKind.load);
    const { inside, offset } = throughWindow(f, Control.loadWindow, at);
    const source = f.local("i32");
    f.if(
      access.atomic || this.core.trapsMisaligned ? inside.and(isAligned(at, access)) : inside,
      () => f.set(source, offset.add(ARENA)),
      () => {
        // The load of an atomic operation needs the right to store.
        this.lookInTlb(at, access, access.atomic === "modify", source);
        f.if(source.isZero(), () => this.askHost(HOST.load, accessArguments(access), [source]));
      },
    );
    return loadFrom(type, source, 0, access.bytes, access.unsigned ?? false);
  }

  store(address: Int, value: Value, access: Access): void {
    const { f } = this;
    const at = this.beginAccess(address, AccessKind.store);
    const stored = f.hold(value);
    f.storeAt(Control.accessValue, stored);
    const { inside, offset } = throughWindow(f, Control.storeWindow, at);
    f.if(
      choose(inside.and(isAligned(at, access)), loadFrom("i32", offset.shr(GRANULE_BITS), STORE_MAP, 1), i32(0)),
      () => f.storeTo(offset, ARENA, stored, access.bytes),
      () => {
        const place = f.local("i32");
        this.lookInTlb(at, access, true, place);
        f.if(
          place,
          () => f.storeTo(place, 0, stored, access.bytes),
          () => this.askHost(HOST.store, accessArguments(access)),
        );
      },
    );
  }

  reserve(address: Int): void {
    this.f.storeAt(State.reservation, address.add(1));
  }

  storeConditional(address: Int, value: Int, access: Access): Int {
    const failed = this.hold(loadAt(this.xType, State.reservation).ne(address.add(1)));
    // A misaligned one traps whether or not it would have stored.
    this.f.if(failed.and(isAligned(address, access)).isZero(), () => this.store(address, value, access));
    this.f.storeAt(State.reservation, int(this.xType, 0));
    return failed;
  }

  branch(condition: Int, target: Int): void {
    const { costs } = this.core;
    this.isTaken = this.hold(condition);
    const entry = this.hold(pcTableEntry(this.pc));
    const outcomes = loadFrom("i32", entry, Entry.start + Entry.outcomes, 1);
    this.f.storeTo(entry, Entry.start + Entry.outcomes, outcomes.shl(1).or(this.isTaken), 1);
    this.f.if(this.isTaken, () => {
      this.goTo(target);
      addStall(this.f, stallCycles(costs, "taken_branch") - stallCycles(costs, "branch"));
    });
    this.f.storeTo(pcTableEntry(loadAt(this.xType, Control.nextPc)), Entry.start + Entry.reached, i32(1), 1);
  }

  jumpAndLink(target: Int): void {
    const link = this.hold(loadAt(this.xType, Control.nextPc));
    this.goTo(target);
    this.setRd(link);
  }

  csr(operation: CsrOperation, operand: Int): Int {
    this.f.storeAt(Control.operands, operand.unsignedTo("i64"));
    const writes = operation === "write" ? i32(1) : this.field("rs1");
    this.askHost(HOST.csr, [this.imm.low32(), i32(CSR_OPERATIONS.indexOf(operation)), writes]);
    return loadAt(this.xType, Control.operands);
  }

  system(operation: SystemOperation): void {
    this.askHost(HOST.system, [i32(SYSTEM_OPERATIONS.indexOf(operation))]);
  }

  rawFrs(index: 1 | 2 | 3, type: FloatType): Float {
    return loadFrom(type, this.field(`rs${index}`), this.core.floatsInX ? State.x : State.f);
  }

  frs(index: 1 | 2 | 3, type: FloatType): Float {
    const raw = this.rawFrs(index, type);
    if (type === "f64" || !this.core.hasDouble) return raw;
    const boxed = loadFrom("i32", this.field(`rs${index}`), State.f + 4).eq(-1);
    return this.hold(select(boxed, raw, i32(FLOAT_FORMATS.f32.canonicalNan).asFloat()));
  }

  setFrd(value: Float): void {
    if (this.core.floatsInX) {
      this.setRd(value.asInt());
      return;
    }
    this.f.storeTo(this.field("rd"), State.f, value);
    if (value.type === "f32" && this.core.hasDouble) this.f.storeTo(this.field("rd"), State.f + 4, i32(-1));
    this.f.storeAt(State.floatCleanliness, i32(0), 1);
  }

  requireFloatUnit(): void {
    const badMode = this.field("rm")
      .eq(Rounding.dynamic)
      .and(loadAt("i32", State.frm, 1).geUnsigned(Rounding.nearestAway + 1));
    this.f.if(loadAt("i32", State.floatCleanliness, 1).eq(FLOAT_OFF).or(badMode), () => this.askHost(HOST.illegal, []));
  }

  /** Tells the translator where a jump through a table goes, or a call through a pointer. */
  noteIndirectJump(): void {
    const { f } = this;
    const isComputed = LINK_REGISTERS.map((link) => this.field("rs1").ne(link * 8)).reduce((a, b) => a.and(b));
    f.if(isComputed.and(loadAt("i32", Control.translating)), () => {
      const entry = f.hold(pcTableEntry(loadAt(this.xType, Control.nextPc)));
      f.if(loadFrom("i32", entry, Entry.start + Entry.source, 2).ne(this.pc.low32().and(0xffff)), () => {
        f.storeTo(entry, Entry.start + Entry.source, this.pc.low32(), 2);
        f.call(HOST.noteJump);
      });
    });
  }

  protected apply(operation: FloatOperation, operands: readonly Value[]): Value {
    const result = this.f.local(operation.result);
    this.floatOperations.push(operation);
    this.f.call(floatHelper(operation), [...operands, this.field("rm")], [result]);
    return result;
  }

  field(name: "rd" | "rs1" | "rs2" | "rs3" | "rm"): Int {
    return loadFrom("i32", this.entry, DecodeCache.start + DecodeCache[name], 1);
  }

  private beginAccess(address: Int, kind: number): Int {
    const at = this.hold(address);
    this.f.storeAt(Control.accessAddress, at);
    this.f.storeAt(Control.accessKinds, loadAt("i32", Control.accessKinds).or(kind));
    return at;
  }

  /** `place` must be a new local. It stays 0 unless the TLB has the access. */
  private lookInTlb(address: Int, access: Access, isStore: boolean, place: Int): void {
    const args = [address, i32(isStore ? Tlb.stores : 0), i32(spanFor(access.bytes))];
    const look = (): void => this.f.call(tlbLookup(this.core), args, [place]);
    if (access.atomic || this.core.trapsMisaligned) this.f.if(isAligned(address, access), look);
    else look();
  }

  private goTo(target: Int): void {
    this.f.storeAt(Control.nextPc, target);
    if (!this.core.hasCompressed)
      this.f.if(loadAt("i32", Control.nextPc).and(2), () => this.askHost(HOST.misalignedJump, []));
  }

  private askHost(callee: Callee, args: readonly Value[], into?: readonly Value[]): void {
    this.f.call(callee, args, into);
    this.f.if(loadAt("i32", Control.event).eq(Event.abort), () => this.f.return());
  }
}

const isAligned = (address: Int, { bytes }: Access): Int =>
  address
    .low32()
    .and(bytes - 1)
    .isZero();
const accessArguments = ({ bytes, atomic }: Access): Int[] => [i32(bytes), i32(Atomicity[atomic ?? "plain"])];

/** A sequence's entry has the place of its steps' entries as its immediate, and their number as its rounding mode. */
function runSteps(f: FunctionBuilder, { costs }: CompiledCore): void {
  const [entry, step, left] = [f.params[0] as Int, f.local("i32"), f.local("i32")];
  f.set(step, loadFrom("i32", entry, DecodeCache.start + DecodeCache.imm));
  f.set(left, loadFrom("i32", entry, DecodeCache.start + DecodeCache.rm, 1));
  f.loop((next) => {
    const slot = loadFrom("i32", step, DecodeCache.start + DecodeCache.handler, 2);
    f.call({ table: 0, signature: HANDLER_SIGNATURE, slot }, [step]);
    f.set(left, left.sub(1));
    f.if(loadAt("i32", Control.event).eq(Event.abort).or(left.isZero()), () => f.return());
    f.set(step, step.add(DecodeCache.entryBytes));
    addStall(f, sequenceCycles(costs, 2));
    f.br(next);
  });
}

/** The function that executes one instruction, and the floating-point operations that it calls. */
export function buildHandler(
  instruction: BaseInstruction,
  core: CompiledCore,
): { builder: FunctionBuilder; floatOperations: FloatOperation[] } {
  const handler = new FunctionBuilder(`do ${instruction.name}`, HANDLER_SIGNATURE);
  if (instruction.steps) {
    runSteps(handler, core);
    return { builder: handler, floatOperations: [] };
  }
  const hart = new HandlerHart(handler, core);
  const { float, kind } = traitsOf(instruction);
  if (float) hart.requireFloatUnit();
  const pipeline = modelsPipeline(core.costs) ? new PipelineTiming(handler, core.costs, instruction, hart) : undefined;
  instruction.meaning(hart);
  if (kind === "indirect-jump") hart.noteIndirectJump();
  addStall(handler, stallCycles(core.costs, instruction.cost));
  pipeline?.retire();
  return { builder: handler, floatOperations: hart.floatOperations };
}
