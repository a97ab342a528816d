// The cases of an instruction that does the work of several, such as `cm.push`. What each should leave behind follows
// from its steps, which only load, store, add and return.
import { disassemble } from "../../isa/disassemble.js";
import { effectsOf, isJump, kindOf } from "../../isa/effects.js";
import { fieldRange, type Operands } from "../../isa/encoding.js";
import type { Decoded } from "../../isa/instruction.js";
import { type RegisterRef, registerNameOf } from "../../isa/registers.js";
import { upTo } from "../../whole-numbers.js";
import type { CaseCode } from "./case-code.js";
import { type Datum, Draft, Messages } from "./draft.js";
import { shortJump } from "./operand-cases.js";
import { layPath } from "./path.js";
import { Random } from "./random.js";
import type { TestedInstruction } from "./subject.js";

const [RA, SP, A0, A1] = [1, 2, 10, 11];
/** The frame ends here, with room above it for a word that must not change. */
const TOP = "__stack_top - 16";
/** Small enough for `addi`, which keeps the record within reach of a message's one-byte offsets. */
const UNTOUCHED = -0x5a3n;

const DEPENDENCES = {
  none: "",
  sourceJustWritten: "its last source written by the instruction before",
  firstSourceJustWritten: "its first source written by the instruction before",
  resultReadAtOnce: "its last result read by the next instruction",
  skipped: "jumped over, so it must do nothing",
} as const;
type Dependence = keyof typeof DEPENDENCES;

const x = (index: number): RegisterRef => ({ file: "x", index });
const onStack = (offset: number): string => `${TOP} + ${offset}`;

/** Every value of the first field, with the second's in turn; and every value of the second at both ends of the first. */
function encodingsOf(subject: TestedInstruction): Decoded[] {
  const [wide = [], narrow = []] = [...subject.fields.values()]
    .map((field) => {
      const { min, max, step } = fieldRange(field);
      return upTo((max - min) / step + 1).map((index): Partial<Operands> => ({ [field.name]: min + index * step }));
    })
    .sort((a, b) => b.length - a.length);
  const legal = wide
    .map((first) => narrow.flatMap((second) => subject.decode({ ...first, ...second }) ?? []))
    .filter((row) => row.length > 0);
  return legal.flatMap((row, index) =>
    index === 0 || index === legal.length - 1 ? row : [row[(index + 1) % row.length] as Decoded],
  );
}

class SequenceCase {
  private readonly draft: Draft;
  private readonly scratch: RegisterRef;
  private readonly pointer: RegisterRef;
  /** What each register and each word of the stack holds, the words by their distance from the top. */
  private readonly registers = new Map<number, Datum>();
  private readonly words = new Map<number, Datum>();
  /** Where sp points, as a distance from the top. */
  private sp: number;

  constructor(
    private readonly subject: TestedInstruction,
    private readonly decoded: Decoded,
    /** Every register that some encoding of the instruction uses. */
    private readonly reachable: readonly number[],
    private readonly random: Random,
    messages: Messages,
  ) {
    this.draft = new Draft(subject, messages, [A0, A1, ...reachable].map(x), true);
    [this.scratch, this.pointer] = [this.draft.spare("x"), this.draft.spare("x")];
    const [highest] = effectsOf(decoded).accesses;
    this.sp = highest ? -highest.offset - highest.bytes : 0;
  }

  write(dependence: Dependence): CaseCode {
    const { draft, decoded, subject } = this;
    const { reads, writes, accesses } = effectsOf(decoded);
    const stores = accesses.some(({ from }) => from);
    const returns = isJump(kindOf(decoded.steps?.at(-1) as Decoded));
    const runs = dependence !== "skipped";
    const bystander = [A0, A1, ...this.reachable]
      .filter((index) => !writes.some((each) => each.index === index))
      .slice(0, stores ? 1 : 3);
    const watched = [...writes.map(({ index }) => index), ...bystander];
    this.setStack(returns);
    this.setRegisters(watched);

    const before: string[] = runs ? [] : [`beq zero, zero, . + ${4 + subject.length}`];
    const late =
      dependence === "sourceJustWritten" ? reads.at(-1) : dependence === "firstSourceJustWritten" && reads[0];
    if (late) {
      draft.emit(draft.move(this.scratch, late), `addi ${registerNameOf(late)}, ${registerNameOf(late)}, -16`);
      before.push(draft.move(late, this.scratch));
    }
    // sp comes last of all, and a loaded register is the likelier to be late.
    const result = writes.findLast(({ index }) => index !== SP && index !== A0) ?? (writes.at(-1) as RegisterRef);
    const copy = dependence === "resultReadAtOnce" ? draft.spare("x") : undefined;
    const after = copy ? [draft.move(copy, result)] : [];
    const path = returns ? layPath(draft, shortJump(subject), runs, after) : undefined;
    const assembly = disassemble(decoded);
    draft.settle();
    draft.emit(...before, `1: .2byte 0x${decoded.bits.toString(16)} /* ${assembly} */`, ...(path?.trail ?? after));
    draft.settle();

    if (runs) for (const step of decoded.steps ?? []) this.follow(step);
    draft.describe(dependence === "none" ? assembly : `${assembly} (${DEPENDENCES[dependence]})`);
    if (path) draft.check(path.what, path.marker, path.expected);
    if (copy) draft.check(`${registerNameOf(result)}, as read`, copy, this.registers.get(result.index) as Datum);
    for (const index of copy ? [] : watched)
      draft.check(registerNameOf(x(index)), x(index), this.registers.get(index) as Datum);
    if (stores) this.checkStack();
    draft.finish();
    return {
      code: draft.code,
      record: draft.record,
      free: registerNameOf(draft.spare("x")),
      messages: draft.texts,
      jumpsFar: false,
    };
  }

  private anyValue(): bigint {
    return this.random.bits(8 * this.subject.widths.x);
  }

  private put(register: RegisterRef, value: Datum): void {
    if (value === UNTOUCHED) this.draft.emit(`addi ${registerNameOf(register)}, zero, ${value}`);
    else this.draft.set(register, value);
  }

  /** A word for each load; and before stores, the words that they replace and one on either side. */
  private setStack(returns: boolean): void {
    const { draft, pointer, scratch, words } = this;
    const { accesses } = effectsOf(this.decoded);
    for (const { offset, bytes, into } of accesses) {
      const landing = `1b + ${shortJump(this.subject)}`;
      if (into) words.set(this.sp + offset, returns && into.index === RA ? landing : this.anyValue());
      else for (const beside of [bytes, 0, -bytes]) words.set(this.sp + offset + beside, UNTOUCHED);
    }
    if (words.size > 0) draft.set(pointer, TOP);
    for (const [offset, value] of words) {
      this.put(scratch, value);
      draft.settle();
      draft.emit(draft.store(scratch, `${offset}(${registerNameOf(pointer)})`));
    }
  }

  private setRegisters(watched: readonly number[]): void {
    const { registers } = this;
    for (const index of watched) registers.set(index, UNTOUCHED);
    for (const { index } of effectsOf(this.decoded).reads)
      registers.set(index, index === SP ? onStack(this.sp) : this.anyValue());
    for (const [index, value] of registers) this.put(x(index), value);
    this.draft.settle();
  }

  private follow(step: Decoded): void {
    const { registers, words } = this;
    const [kind, { rd, rs1, rs2, imm }] = [kindOf(step), step];
    if (kind === "load") registers.set(rd, words.get(this.sp + imm) as Datum);
    else if (kind === "store") words.set(this.sp + imm, registers.get(rs2) as Datum);
    else if (rd === SP) {
      this.sp += imm;
      registers.set(SP, onStack(this.sp));
    } else if (kind === "compute") registers.set(rd, registers.get(rs1) ?? 0n);
  }

  private checkStack(): void {
    const { draft, pointer, scratch } = this;
    for (const [offset, value] of this.words) {
      draft.emit(`LOAD ${registerNameOf(scratch)}, ${offset}(${registerNameOf(pointer)})`);
      draft.check(`the word at the old sp ${offset < 0 ? "-" : "+"} ${Math.abs(offset)}`, scratch, value);
    }
  }
}

export function sequenceCases(subject: TestedInstruction): CaseCode[] {
  const [random, messages, encodings] = [new Random(subject.instruction.name), new Messages(), encodingsOf(subject)];
  const used = encodings.map(effectsOf).flatMap(({ reads, writes }) => [...reads, ...writes]);
  const reachable = [...new Set(used.map(({ index }) => index))]
    .filter((index) => index !== A0 && index !== A1)
    .sort((a, b) => a - b);
  const write = (decoded: Decoded, dependence: Dependence): CaseCode =>
    new SequenceCase(subject, decoded, reachable, random, messages).write(dependence);
  const short = encodings.filter((decoded) => (decoded.steps?.length ?? 0) <= 6);
  const dependences = (Object.keys(DEPENDENCES) as Dependence[]).filter((each) => each !== "none");
  return [
    ...encodings.map((decoded) => write(decoded, "none")),
    ...[short[0], short.at(-1)].flatMap((decoded) => dependences.map((each) => write(decoded as Decoded, each))),
  ];
}
