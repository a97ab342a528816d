// Writes small pieces of work with whichever instructions the core has.
import { Recipes } from "../../program/minimal/recipes.js";
import { type Forms, MissingInstruction } from "./forms.js";
import { type Label, type Line, type Op, opOf } from "./lines.js";

const STORES = { 1: "sb", 2: "sh", 4: "sw", 8: "sd" } as const;
const LOADS = { 1: "lbu", 2: "lhu", 4: "lw", 8: "ld" } as const;
export type Width = keyof typeof STORES;

export class Emitter {
  lines: Line[] = [];
  /** The width of an integer register. */
  readonly wordBytes: 4 | 8;
  private readonly recipes: Recipes;

  /** `spacing` is the number of nops after each instruction. Labels are numbered up from `nextLabel`. */
  constructor(
    readonly forms: Forms,
    private readonly spacing = 0,
    private nextLabel = 0,
  ) {
    this.wordBytes = forms.isa.xlen === 32 ? 4 : 8;
    this.recipes = new Recipes(forms.isa.xlen, (name) => forms.has(name));
  }

  newLabel(): number {
    return this.nextLabel++;
  }

  mark(label = this.newLabel(), where?: Pick<Label, "at" | "alignment">): number {
    this.lines.push({ form: undefined, label, at: where?.at, alignment: where?.alignment });
    return label;
  }

  /** With no nops after it. */
  bare(name: string, rd = 0, rs1 = 0, rs2 = 0, imm = 0): Op {
    const op = opOf(this.forms.first(name), rd, rs1, rs2, imm | 0);
    this.lines.push(op);
    return op;
  }

  op(name: string, rd = 0, rs1 = 0, rs2 = 0, imm = 0): Op {
    const op = this.bare(name, rd, rs1, rs2, imm);
    this.nops(this.spacing);
    return op;
  }

  immediate(name: string, rd: number, rs1: number, imm: number): Op {
    return this.op(name, rd, rs1, 0, imm);
  }

  nops(count: number): void {
    for (let index = 0; index < count; index++) this.bare(this.choose("addi", "ori", "xori"));
  }

  /** The first of these that the core has. */
  choose(...names: string[]): string {
    return this.forms.first(...names).name;
  }

  load(bytes: Width, rd: number, base: number, offset: number): Op {
    return this.immediate(this.choose(LOADS[bytes]), rd, base, offset);
  }

  store(bytes: Width, source: number, base: number, offset: number): Op {
    return this.op(STORES[bytes], 0, base, source, offset);
  }

  /** Needs no other register. */
  constant(rd: number, wanted: bigint | number): void {
    const steps = this.recipes.fromNothing(BigInt.asIntN(this.forms.isa.xlen, BigInt(wanted)));
    if (!steps) throw new MissingInstruction(this.forms.has("addi") ? ["lui", "slli", "add"] : ["addi"]);
    for (const { name, from = rd, imm } of steps)
      this.op(name, rd, name === "lui" ? 0 : from, name === "add" ? from : 0, imm);
  }

  shiftLeft(rd: number, count: number): void {
    if (this.choose("slli", "add") === "slli") this.immediate("slli", rd, rd, count);
    else for (let index = 0; index < count; index++) this.op("add", rd, rd, rd);
  }

  /** `scratch` is only changed on a core with no `addi`. */
  increase(rd: number, amount: number, scratch: number): void {
    if (this.choose("addi", "add") === "addi") this.immediate("addi", rd, rd, amount);
    else {
      this.constant(scratch, amount);
      this.op("add", rd, rd, scratch);
    }
  }

  jump(label: number): Op {
    return this.branch(this.choose("jal", "beq"), 0, 0, label);
  }

  branch(name: string, a: number, b: number, label: number): Op {
    const op = this.op(name, 0, a, b);
    op.to = label;
    return op;
  }

  /** With `isFar`, the label may be beyond a branch's reach. */
  jumpIf(condition: "equal" | "different", a: number, b: number, label: number, isFar = false): void {
    const [direct, opposite] = condition === "equal" ? ["beq", "bne"] : ["bne", "beq"];
    const name = isFar ? this.choose(opposite, direct) : this.choose(direct, opposite);
    if (name === direct) {
      this.branch(name, a, b, label);
      return;
    }
    const past = this.newLabel();
    this.branch(name, a, b, past);
    this.jump(label);
    this.mark(past);
  }

  /** Puts a nearby label's address in a register. */
  addressOf(rd: number, label: number, offset = 0): void {
    const here = this.newLabel();
    if (this.choose("auipc", "jal") === "auipc") {
      this.mark(here);
      this.op("auipc", rd);
    } else {
      this.bare("jal", rd).to = here;
      this.mark(here);
    }
    const sum = this.immediate("addi", rd, rd, offset);
    sum.to = label;
    sum.from = here;
  }

  readCsr(rd: number, csr: number): void {
    this.immediate("csrrs", rd, 0, csr);
  }

  writeCsr(csr: number, source: number): void {
    this.immediate("csrrw", 0, source, csr);
  }

  /** Makes what `write` emits one group. */
  together(write: () => void): void {
    const [first, group] = [this.lines.length, this.newLabel()];
    write();
    for (const line of this.lines.slice(first)) if (line.form) line.group = group;
  }
}
