import { EXTEND_POSITIVE, type Int, int, type Value } from "../../isa/expression.js";
import { addStall, type CompiledCore } from "../codegen.js";
import { Control, State, UNRESTRICTED_KEY } from "../layout.js";
import { FunctionBuilder, loadAt, type Odds } from "../wasm/function.js";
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
  /** Holds `Control.ramOrigin`, where that is of use. */
  readonly ramOrigin: Int | undefined;
  known = new Knowledge();
  private readonly registerLocals: Record<View | "word", Value[]> = { x: [], word: [], f32: [], f64: [] };
  private readonly locals = new Map<string, Value>();

  constructor(
    name: string,
    readonly core: CompiledCore,
    /** The TLB's bank, for code that runs under paging or PMP. */
    readonly bank: number | undefined,
  ) {
    this.f = new FunctionBuilder(name, core.regionSignature);
    [this.budget, this.depth] = this.f.params as [Int, Int];
    this.ramOrigin = core.xType === "i64" && bank === undefined ? this.f.local("i64") : undefined;
    this.startAfresh();
  }

  get regionKey(): Int {
    return this.bank === undefined ? this.address(UNRESTRICTED_KEY) : loadAt(this.core.xType, Control.regionKey);
  }

  /** For the entry, and after a call. */
  startAfresh(): void {
    this.known = new Knowledge();
    if (this.ramOrigin) this.f.set(this.ramOrigin, loadAt("i64", Control.ramOrigin));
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
    return view === "x" ? (this.known.facts.get(register)?.constant ?? this.cachedX(register)) : local;
  }

  writeX(register: number, value: Int): void {
    if (register === 0) return;
    const { known } = this;
    const bit = 1 << register;
    const word = value.constant === undefined ? value.word : undefined;
    this.f.set(word ? this.wordLocal(register) : this.localFor("x", register), word ?? value);
    known.narrow = word ? known.narrow | bit : known.narrow & ~bit;
    known.cached.x |= bit;
    known.unsaved |= bit;
    known.dropped &= ~bit;
    if (value.op === EXTEND_POSITIVE) known.facts.set(register, { isPositive: true });
    else if (value.constant === undefined) known.facts.delete(register);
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
      this.f.storeAt(State.x + 8 * register, this.cachedX(register)),
    );
    this.known.unsaved &= keep;
  }

  /** Forgets the changes to registers that are sure to be written again before anything can look at them. */
  drop(registers: number): void {
    const { known } = this;
    const dropped = registers & known.unsaved;
    known.dropped |= dropped;
    known.unsaved &= ~dropped;
    known.cached.x &= ~dropped;
    known.narrow &= ~dropped;
    forEachRegister(dropped, (register) => known.facts.delete(register));
  }

  /** Leaves exactly these cached registers in 32-bit locals. They must hold sign-extended words. */
  narrowOnly(words: number): void {
    const { f, known } = this;
    forEachRegister(known.narrow & ~words, (register) => f.set(this.localFor("x", register), this.cachedX(register)));
    forEachRegister(words & ~known.narrow, (register) =>
      f.set(this.wordLocal(register), this.cachedX(register).low32()),
    );
    known.narrow = words;
  }

  /** Puts by all of the budget but this much, until `settle`. */
  withholdAllBut(instructions: number): void {
    this.f.set(this.withheld, this.budget.add(-instructions));
    this.f.set(this.budget, int("i32", instructions));
    this.known.isWithholding = true;
  }

  /** Brings the counters up to date, but for `owed` instructions. */
  settle(owed = 0, keepsWithholding = false): void {
    const { known } = this;
    if (!keepsWithholding) {
      if (known.isWithholding) this.f.set(this.budget, this.budget.add(this.withheld));
      known.isWithholding = false;
    }
    if (known.retired !== owed) this.f.set(this.budget, this.budget.add(owed - known.retired));
    addStall(this.f, known.stall);
    known.retired = owed;
    known.stall = 0;
  }

  /** Emits code that runs only if the condition holds. If it comes back, it must have changed no register. */
  divert(condition: Int, emit: () => void, odds?: Odds): void {
    if (condition.constant === 0n) return;
    const before = this.known;
    this.known = before.fork();
    this.f.if(condition, emit, undefined, odds);
    this.known = before;
  }

  leave(pc: Int): void {
    if (this.known.dropped !== 0) throw new Error(`${this.f.name} would leave without the value of a register`);
    this.save();
    this.settle();
    this.f.return(pc, this.budget);
  }

  /** Hands the instruction at this pc, not yet executed, to the interpreter. */
  interpretIf(condition: Int, pc: number): void {
    this.divert(condition, () => this.leave(this.address(pc + 1)), "rare");
  }

  private get withheld(): Int {
    return this.namedLocal("withheld", "i32") as Int;
  }

  private cachedX(register: number): Int {
    if (!(this.known.narrow & (1 << register))) return this.localFor("x", register) as Int;
    const word = this.wordLocal(register);
    return this.known.facts.get(register)?.isPositive ? word.extendPositive() : word.signedTo("i64");
  }

  private wordLocal(register: number): Int {
    return this.registerLocal("word", register, "i32") as Int;
  }

  private localFor(view: View, register: number): Value {
    return this.registerLocal(view, register, view === "x" ? this.core.xType : view);
  }

  private registerLocal(form: View | "word", register: number, type: Value["type"]): Value {
    const locals = this.registerLocals[form];
    locals[register] ??= this.f.local(type);
    return locals[register];
  }
}
