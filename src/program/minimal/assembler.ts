// Encodes straight-line code for a core that may have only a few instructions, and tracks what its registers hold.
import type { Operands } from "../../isa/encoding.js";
import type { InstructionSet } from "../../isa/instruction-set.js";
import type { Region } from "../../target/schema.js";

/** The core lacks what it takes. The message goes on from "needs". */
export class Unbuildable extends Error {}

/** It is not meant for minimal programs, and so is not missed. */
export class Inapplicable extends Unbuildable {}

export interface Line {
  readonly bits: number;
  readonly note?: string;
}

export interface AssemblerSetting {
  readonly set: InstructionSet;
  /** The address of the first instruction. */
  readonly origin: number;
  /** The registers that it may take for its own use. The default is all. */
  readonly spares?: readonly number[];
  /** Memory that `allocate` hands out. */
  readonly data?: Region;
  /** Whether the image can give that memory its first contents. */
  readonly isPreloaded?: boolean;
}

export const lengthOf = (bits: number): 2 | 4 => ((bits & 3) === 3 ? 4 : 2);

export class Assembler {
  readonly set: InstructionSet;
  lines: Line[] = [];
  pc: number;
  /** Each register's signed value, where other values may be made from it. */
  known: (bigint | undefined)[] = [0n];
  /** The words that the image must place, by address. Each is as wide as a register. */
  literals = new Map<number, bigint>();
  private dataBytes = 0;
  /** The spare registers, least recently used first. */
  private spares: number[];
  /** Registers that are in use until `release`. */
  private held = new Set<number>();
  /** Registers that are in use to the end, by what they are for. */
  private pins = new Map<string, number>();

  constructor(readonly setting: AssemblerSetting) {
    const { set, origin, spares } = setting;
    this.set = set;
    this.pc = origin;
    this.spares = [...(spares ?? Array.from({ length: set.isa.embedded ? 15 : 31 }, (_, index) => index + 1))];
  }

  /** A copy, in which to try something that may not fit. */
  fork(): Assembler {
    const { lines, pc, known, literals, dataBytes, spares, held, pins } = this;
    return Object.assign(new Assembler(this.setting), {
      ...{ pc, dataBytes, lines: [...lines], known: [...known], spares: [...spares] },
      ...{ literals: new Map(literals), held: new Set(held), pins: new Map(pins) },
    });
  }

  get codeBytes(): number {
    return this.pc - this.setting.origin;
  }

  signed(value: bigint): bigint {
    return BigInt.asIntN(this.set.isa.xlen, value);
  }

  /** The first of these instructions that the core has. */
  choose(...names: string[]): string {
    const name = names.find((each) => this.set.has(each));
    if (name) return name;
    throw new Unbuildable(names.length > 1 ? `${names.slice(0, -1).join(", ")} or ${names.at(-1)}` : names[0]);
  }

  /** Unless `result` says what rd then holds, nothing more is made from that register. */
  emit(name: string, operands: Partial<Operands>, result?: bigint): void {
    this.emitBits(this.set.encode(name, operands));
    if (operands.rd) this.known[operands.rd] = result === undefined ? undefined : this.signed(result);
  }

  emitBits(bits: number, note?: string): void {
    this.lines.push({ bits, note });
    this.pc += lengthOf(bits);
  }

  /** One instruction. */
  move(rd: number, rs1: number): void {
    this.emit(this.choose("addi", "ori", "xori", "add", "or", "xor", "sub"), { rd, rs1 }, this.known[rs1]);
  }

  nop(): void {
    this.move(0, 0);
  }

  /** Two bytes long. */
  shortNop(): void {
    this.emit(this.choose("c.addi"), {});
  }

  isFree(register: number): boolean {
    return this.spares.includes(register) && !this.held.has(register) && ![...this.pins.values()].includes(register);
  }

  get hasSpare(): boolean {
    return this.spares.some((register) => this.isFree(register));
  }

  /** Marks a register as just used, so that it is the last to be taken. */
  touch(register: number): void {
    const index = this.spares.indexOf(register);
    if (index >= 0) this.spares.push(...this.spares.splice(index, 1));
  }

  hold(register: number): number {
    this.held.add(register);
    this.touch(register);
    return register;
  }

  /** Holds a register that is free. */
  spare(): number {
    const register = this.spares.find((each) => this.isFree(each));
    if (register === undefined) throw new Unbuildable("more registers");
    return this.hold(register);
  }

  /** Holds these very registers. What is pinned in one moves to another. */
  claim(registers: readonly number[]): void {
    for (const register of registers) this.hold(register);
    for (const [purpose, register] of this.pins)
      if (registers.includes(register)) this.move(this.pin(purpose), register);
  }

  /** Frees one held register, or all. */
  release(register?: number): void {
    if (register === undefined) this.held.clear();
    else this.held.delete(register);
  }

  pin(purpose: string): number {
    const register = this.spare();
    this.pins.set(purpose, register);
    return register;
  }

  pinned(purpose: string): number | undefined {
    return this.pins.get(purpose);
  }

  /** Returns an address that is a multiple of `bytes`. */
  allocate(bytes: number): number {
    const { base = 0, size = 0 } = this.setting.data ?? {};
    const offset = Math.ceil(this.dataBytes / bytes) * bytes;
    if (offset + bytes > size) throw new Unbuildable("more RAM");
    this.dataBytes = offset + bytes;
    return base + offset;
  }
}
