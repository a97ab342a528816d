import { type Int, int, type Value } from "../../isa/expression.js";
import { addStall, type CompiledCore } from "../codegen.js";
import { State } from "../layout.js";
import { FunctionBuilder, loadAt } from "../wasm/function.js";
import type { View } from "./analysis.js";
import { forEachRegister, Knowledge } from "./knowledge.js";

/**
 * A region's function while it is being written: its locals, and the ways out of it.
 * Locals cache the register file, which is brought up to date before control leaves.
 */
export class RegionFrame {
  readonly f: FunctionBuilder;
  readonly budget: Int;
  readonly depth: Int;
  known = new Knowledge();
  private readonly locals = new Map<string, Value>();

  constructor(
    name: string,
    readonly core: CompiledCore,
  ) {
    this.f = new FunctionBuilder(name, core.regionSignature);
    [this.budget, this.depth] = this.f.params as [Int, Int];
  }

  address(value: number): Int {
    return int(this.core.xType, value);
  }

  /** A local that lives as long as the function, made on first use. */
  namedLocal(name: string, type: Value["type"]): Value {
    let local = this.locals.get(name);
    if (!local) {
      local = this.f.local(type);
      this.locals.set(name, local);
    }
    return local;
  }

  read(view: View, register: number): Value {
    if (view === "x" && register === 0) return this.address(0);
    const local = this.localFor(view, register);
    if (!(this.known.cached[view] & (1 << register))) {
      this.f.set(local, loadAt(local.type, (view === "x" ? State.x : State.f) + 8 * register));
      this.known.cached[view] |= 1 << register;
    }
    return (view === "x" && this.known.facts.get(register)?.constant) || local;
  }

  writeX(register: number, value: Int): void {
    if (register === 0) return;
    const { known } = this;
    this.f.set(this.localFor("x", register), value);
    known.cached.x |= 1 << register;
    known.unsaved |= 1 << register;
    if (value.constant === undefined) known.facts.delete(register);
    else known.facts.set(register, { constant: value });
  }

  writeFloat(register: number, value: Value & { type: "f32" | "f64" }): void {
    const { f, known } = this;
    const bit = 1 << register;
    const local = this.localFor(value.type, register);
    f.set(local, value);
    f.storeAt(State.f + 8 * register, local);
    if (value.type === "f32" && this.core.hasDouble && !(known.boxed & bit))
      f.storeAt(State.f + 8 * register + 4, int("i32", -1));
    known.boxed = value.type === "f32" ? known.boxed | bit : known.boxed & ~bit;
    known.cached[value.type === "f32" ? "f64" : "f32"] &= ~bit;
    known.cached[value.type] |= bit;
  }

  /** Writes changed registers back, but for those in `keep`. */
  save(keep = 0): void {
    forEachRegister(this.known.unsaved & ~keep, (register) =>
      this.f.storeAt(State.x + 8 * register, this.localFor("x", register)),
    );
    this.known.unsaved &= keep;
  }

  /** Brings the counters up to date, but for `owed` instructions. */
  settle(owed = 0): void {
    const { known } = this;
    if (known.retired !== owed) this.f.set(this.budget, this.budget.add(owed - known.retired));
    addStall(this.f, known.stall);
    known.retired = owed;
    known.stall = 0;
  }

  /** Emits code that runs only if the condition holds, and that never comes back. */
  divert(condition: Int, emit: () => void): void {
    if (condition.constant === 0n) return;
    const before = this.known;
    this.known = before.fork();
    this.f.if(condition, emit);
    this.known = before;
  }

  leave(pc: Int): void {
    this.save();
    this.settle();
    this.f.return(pc, this.budget);
  }

  /** Hands the instruction at this pc, not yet executed, to the interpreter. */
  interpretIf(condition: Int, pc: number): void {
    this.divert(condition, () => this.leave(this.address(pc + 1)));
  }

  private localFor(view: View, register: number): Value {
    return this.namedLocal(`${view}:${register}`, view === "x" ? this.core.xType : view);
  }
}
