import {
  type Expr,
  type FloatType,
  type Int,
  i32,
  node,
  operator,
  type Value,
  type ValueOf,
  type ValueType,
} from "../../isa/expression.js";
import { ByteWriter } from "./bytes.js";
import { CONST_OPCODES, FUSED_OPCODES, Op, opcodeOf, TYPE_CODES } from "./opcodes.js";

export interface Signature {
  readonly params: readonly ValueType[];
  readonly results: readonly ValueType[];
}

/** A function that can be called: defined in the module, or imported. Its index is fixed when the module is encoded. */
export interface Callee {
  readonly name: string;
  readonly signature: Signature;
}

export interface TableCall {
  readonly table: number;
  readonly signature: Signature;
  readonly slot: Int;
}

/** A branch target: the end of a block, or the start of a loop. */
export interface Label {
  readonly depth: number;
}

/** Which way a condition nearly always goes. V8 moves the other side out of line, and keeps its spills there. */
export type Odds = "rare" | "usual" | undefined;

const sizeOf = (type: ValueType): number => (type === "i32" || type === "f32" ? 4 : 8);
const ZERO = i32(0);

export function loadFrom<T extends ValueType>(
  type: T,
  address: Int,
  offset: number,
  bytes = sizeOf(type),
  unsigned = true,
): ValueOf<T> {
  const name = bytes < sizeOf(type) ? `load${bytes * 8}_${unsigned ? "u" : "s"}` : "load";
  return node(type, operator(type, name), [address], offset);
}

/** Loads from a fixed place. */
export function loadAt<T extends ValueType>(type: T, offset: number, bytes?: number): ValueOf<T> {
  return loadFrom(type, ZERO, offset, bytes);
}

/** Writes one function's body, statement by statement. */
export class FunctionBuilder implements Callee {
  /** Places in the body that wait for a function's or a signature's index. */
  readonly references: { readonly to: Callee | Signature; readonly fill: (index: number) => void }[] = [];
  private readonly code = new ByteWriter();
  private readonly hints: { readonly at: number; readonly odds: Odds }[] = [];
  private readonly locals: ValueType[] = [];
  private readonly held: Value[] = [];
  private readonly spare: Record<ValueType, Value[]> = { i32: [], i64: [], f32: [], f64: [] };
  private depth = 0;

  constructor(
    readonly name: string,
    readonly signature: Signature,
  ) {}

  get params(): Value[] {
    return this.signature.params.map((type, index) => node(type, "local", [], index));
  }

  local<T extends ValueType>(type: T): ValueOf<T> {
    return node(type, "local", [], this.signature.params.length + this.locals.push(type) - 1);
  }

  set<T extends Value>(local: T, value: T): void {
    this.push(value);
    this.pop(local);
  }

  /** Computes a value once, into a local that is its own until `releaseHeld`. */
  hold<T extends Value>(value: T): T {
    if (value.op === "const") return value;
    const local = (this.spare[value.type].pop() ?? this.local(value.type)) as T;
    this.held.push(local);
    this.set(local, value);
    return local;
  }

  /** Lets `hold` reuse its locals: the engine's compile time grows with their number. */
  releaseHeld(): void {
    for (let local = this.held.pop(); local; local = this.held.pop()) this.spare[local.type].push(local);
  }

  storeTo(address: Int, offset: number, value: Value, bytes = sizeOf(value.type)): void {
    this.push(address);
    this.push(value);
    this.operate(operator(value.type, bytes < sizeOf(value.type) ? `store${bytes * 8}` : "store"), offset);
  }

  /** Stores to a fixed place. */
  storeAt(offset: number, value: Value, bytes?: number): void {
    this.storeTo(ZERO, offset, value, bytes);
  }

  block(body: (end: Label) => void): void {
    this.nest(Op.block, body);
  }

  loop(body: (start: Label) => void): void {
    this.nest(Op.loop, body);
  }

  if(condition: Int, then: () => void, otherwise?: () => void, odds?: Odds): void {
    this.pushCondition(condition, odds);
    this.nest(Op.if, () => {
      then();
      if (!otherwise) return;
      this.code.byte(Op.else);
      otherwise();
    });
  }

  ifRare(condition: Int, then: () => void): void {
    this.if(condition, then, undefined, "rare");
  }

  br(label: Label): void {
    this.code.byte(Op.br);
    this.target(label);
  }

  brIf(condition: Int, label: Label, odds?: Odds): void {
    this.pushCondition(condition, odds);
    this.code.byte(Op.brIf);
    this.target(label);
  }

  /** An index past the end takes the last label. */
  brTable(index: Int, labels: readonly Label[]): void {
    this.push(index);
    this.code.byte(Op.brTable);
    this.code.unsigned(labels.length - 1);
    for (const label of labels) this.target(label);
  }

  return(...values: Value[]): void {
    for (const value of values) this.push(value);
    this.code.byte(Op.return);
  }

  call(callee: Callee | TableCall, args: readonly Value[] = [], into: readonly Value[] = []): void {
    this.invoke("slot" in callee ? Op.callIndirect : Op.call, callee, args);
    for (const local of into.toReversed()) this.pop(local);
  }

  tailCall(callee: TableCall, args: readonly Value[]): void {
    this.invoke(Op.returnCallIndirect, callee, args);
  }

  /** Writes its entry of the code section. */
  encode(out: ByteWriter): void {
    // A function with results always leaves by `return`, but validation cannot see that past a loop.
    const tail = this.signature.results.length > 0 ? [Op.unreachable, Op.end] : [Op.end];
    out.sized(this.declarations().concat(this.code.bytes, tail));
  }

  get hasHints(): boolean {
    return this.hints.length > 0;
  }

  /** Writes its entry of the branch-hint section, whose offsets count from the declarations of the locals. */
  encodeHints(out: ByteWriter): void {
    const start = this.declarations().length;
    out.vector(this.hints, ({ at, odds }) => {
      out.unsigned(start + at);
      const size = 1;
      out.bytes.push(size, odds === "usual" ? 1 : 0);
    });
  }

  private declarations(): number[] {
    const head = new ByteWriter();
    head.vector(this.locals, (type) => head.bytes.push(1, TYPE_CODES[type]));
    return head.bytes;
  }

  private pushCondition(condition: Int, odds: Odds): void {
    this.push(condition);
    if (odds) this.hints.push({ at: this.code.bytes.length, odds });
  }

  private invoke(opcode: number, callee: Callee | TableCall, args: readonly Value[]): void {
    for (const arg of args) this.push(arg);
    if ("slot" in callee) this.push(callee.slot);
    this.code.byte(opcode);
    this.references.push({ to: "slot" in callee ? callee.signature : callee, fill: this.code.placeholder() });
    if ("slot" in callee) this.code.unsigned(callee.table);
  }

  private nest(opcode: number, body: (label: Label) => void): void {
    const noResult = 0x40;
    this.code.byte(opcode);
    this.code.byte(noResult);
    body({ depth: ++this.depth });
    this.depth--;
    this.code.byte(Op.end);
  }

  private target(label: Label): void {
    this.code.unsigned(this.depth - label.depth);
  }

  private pop(local: Expr): void {
    this.code.byte(Op.localSet);
    this.code.unsigned(local.immediate as number);
  }

  private push({ op, type, args, immediate }: Expr): void {
    const { code } = this;
    if (op === "local") {
      code.byte(Op.localGet);
      code.unsigned(immediate as number);
    } else if (op === "const") {
      code.byte(CONST_OPCODES[type]);
      if (typeof immediate === "bigint") code.signed(immediate);
      else
        code.append(new Uint8Array((type === "f32" ? Float32Array : Float64Array).from([immediate as number]).buffer));
    } else if (op === "if") {
      this.push(args[0] as Expr);
      code.append([Op.if, TYPE_CODES[type]]);
      this.push(args[1] as Expr);
      code.byte(Op.else);
      this.push(args[2] as Expr);
      code.byte(Op.end);
    } else if (op === "fused") {
      const { splat, multiplyAdd, firstLane } = FUSED_OPCODES[type as FloatType];
      for (const arg of args) {
        this.push(arg);
        code.append(splat);
      }
      code.append([...multiplyAdd, ...firstLane]);
    } else {
      for (let index = 0; index < args.length; index++) this.push(args[index] as Expr);
      this.operate(op, immediate as number | undefined);
    }
  }

  private operate(op: string, offset: number | undefined): void {
    const { code } = this;
    code.byte(opcodeOf(op));
    if (offset === undefined) return;
    const noAlignmentHint = 0;
    code.byte(noAlignmentHint);
    code.unsigned(offset);
  }
}
