// Writes one case as assembly: set up, run the instruction, check everything that it could have changed.
import { disassemble } from "../../isa/disassemble.js";
import type { Operands } from "../../isa/encoding.js";
import { type RegisterRef, registerNameOf, X_NAMES } from "../../isa/registers.js";
import { upTo } from "../../whole-numbers.js";
import { type Datum, Draft, HARNESS_REGISTERS, Messages, shown } from "./draft.js";
import { shortJump } from "./operand-cases.js";
import { ORACLE_PC } from "./oracle.js";
import { layPath } from "./path.js";
import type { PlannedCase } from "./plan.js";
import type { TestedInstruction } from "./subject.js";
import { type Source, surround } from "./timing.js";

export interface CaseCode {
  readonly code: readonly string[];
  readonly record: readonly string[];
  /** A register that the code leaves alone. */
  readonly free: string;
  /** The text of each message that the code refers to, by its label. */
  readonly messages: ReadonlyMap<string, string>;
  /** Most of its size is the distance that it jumps. */
  readonly jumpsFar: boolean;
}

/** The instruction under test has the label 1, and its records come after it. */
const HERE = "1b";
const UNTOUCHED = 0x0ddba11c_afe5a1adn;
/** The architecture promises only that a store-conditional succeeds in the end. */
const RESERVATION_TRIES = 8;
const FAR_JUMP_BYTES = 256;

const same = (a: RegisterRef | undefined, b: RegisterRef): boolean => a?.file === b.file && a.index === b.index;

class CaseWriter {
  private readonly draft: Draft;
  private readonly destination: RegisterRef | undefined;
  private readonly sourceRegisters: RegisterRef[];
  private readonly bystander: RegisterRef | undefined;
  private readonly pointer: string;
  private readonly scratch: RegisterRef;
  private readonly skipped: boolean;

  constructor(
    private readonly subject: TestedInstruction,
    private readonly test: PlannedCase,
    messages: Messages,
  ) {
    const { decoded, timing } = test;
    this.destination = subject.destination && { file: subject.destination.file, index: decoded.rd };
    this.sourceRegisters = subject.sources.map(({ file, operand }) => ({ file, index: decoded[operand] }));
    this.bystander = this.findBystander();
    const used = [this.destination, this.bystander, ...this.sourceRegisters].filter((each) => each !== undefined);
    this.draft = new Draft(subject, messages, used, timing !== undefined);
    this.pointer = registerNameOf(this.draft.spare("x"));
    this.scratch = this.draft.spare("x");
    this.skipped = timing?.kind === "skipped";
  }

  write(): CaseCode {
    const { draft, subject, test, destination, bystander, skipped } = this;
    const { decoded, outcome } = test;
    const free = registerNameOf(draft.spare("x"));
    const tries =
      subject.isStoreConditional && !test.unreserved && !skipped ? registerNameOf(draft.spare("x")) : undefined;
    if (tries) draft.emit(`addi ${tries}, zero, ${RESERVATION_TRIES}`, "3:");
    const settings = [...this.setMemory(), ...this.setFloatControl()];
    const result = test.followsPc && decoded.rd !== 0 ? this.nearHere(outcome.result) : outcome.result;
    if (destination && (test.timing || test.checksOtherRegister)) draft.set(destination, this.valueBefore(destination));
    if (bystander) draft.set(bystander, this.valueBefore(bystander));
    const sources = this.setSources();

    const assembly = disassemble(decoded);
    const instruction = `.${decoded.length}byte 0x${decoded.bits.toString(16)} /* ${assembly} */`;
    const staleValue = this.staleValue.bind(this);
    const around = surround({ draft, sources, destination, result, instruction, staleValue }, test.timing);
    const { after = [], before = [], copy } = around;
    const offset = subject.hasOffset ? decoded.imm : shortJump(subject);
    const changesNothing = !destination && !subject.windowBytes;
    const path =
      subject.transfersControl || changesNothing ? layPath(draft, offset, outcome.taken && !skipped, after) : undefined;
    this.reserve();
    draft.settle();
    draft.emit(...(path?.lead ?? []), ...before, `1: ${instruction}`, ...(path?.trail ?? after));
    draft.settle();
    if (tries && around.replacement === undefined)
      draft.emit(
        `beq ${registerNameOf(destination as RegisterRef)}, zero, . + 12`,
        `addi ${tries}, ${tries}, -1`,
        `bne ${tries}, zero, 3b`,
      );

    const values = sources.filter((source, index) => sources.findIndex((other) => same(other, source)) === index);
    const operands = values.map(
      (source) => `${registerNameOf(source)}=${shown(source.offset, subject.widths[source.file])}`,
    );
    const given = [...operands, ...settings].join(", ");
    const note = test.unreserved ? "with no reservation" : around.note;
    draft.describe(`${assembly}${given && ` with ${given}`}${note ? ` (${note})` : ""}`);

    if (path) draft.check(path.what, path.marker, path.expected);
    // The copy that a store made is in the place that checking a floating-point register uses.
    if (copy?.spilled) this.checkSpill(copy.what, copy.register, copy.expected);
    if (destination)
      this.checkRegister(destination, skipped ? this.valueBefore(destination) : (around.replacement ?? result));
    if (copy && !copy.spilled) this.checkRegister(copy.register, copy.expected, copy.what);
    if (bystander)
      draft.check(`${registerNameOf(bystander)}, which it must not write`, bystander, this.valueBefore(bystander));
    this.checkMemory();
    if (subject.isFloat) {
      draft.emit(`csrrw ${registerNameOf(this.scratch)}, FCSR, zero`);
      draft.check("fcsr", this.scratch, skipped ? BigInt(test.fcsr ?? 0) : outcome.fcsr);
    }
    draft.finish();
    const jumpsFar = Math.abs(offset) >= FAR_JUMP_BYTES;
    return { code: draft.code, record: draft.record, free, messages: draft.texts, jumpsFar };
  }

  /**
   * A register that a faulty core might write: the one that bits 11 to 7 name or, if that is rd, one a bit away.
   * For a result that goes to x0, it is a source.
   */
  private findBystander(): RegisterRef | undefined {
    const { checksOtherRegister, decoded } = this.test;
    const numberBits = this.subject.core.set.isa.embedded ? 4 : 5;
    const named = { file: "x", index: (decoded.bits >> 7) & 31 } as const;
    const source = this.sourceRegisters.find(({ file, index }) => file === "x" && index > 0);
    const other = (named.index === 0 && source?.index) || named.index ^ (1 << ((decoded.bits % 31) % numberBits));
    const index = same(this.destination, named) ? other : named.index;
    const isFree = index > 0 && index < 2 ** numberBits && !HARNESS_REGISTERS.includes(index);
    return checksOtherRegister && isFree ? { file: "x", index } : undefined;
  }

  private nearHere(address: bigint): string {
    return `${HERE} + ${BigInt.asIntN(8 * this.subject.widths.x, address - BigInt(ORACLE_PC))}`;
  }

  private address(displacement: number): string {
    const { subject, test } = this;
    const origin = subject.windowBytes ? "window" : `${HERE} + ${shortJump(subject)}`;
    return `${origin} + ${(test.lane ?? 0) - test.decoded.imm + displacement}`;
  }

  private staleValue(source: number, suggested: bigint): Datum {
    const { takesAddress, windowBytes } = this.subject;
    return takesAddress && source === 0 ? this.address(windowBytes || -4) : suggested;
  }

  private valueBefore(register: RegisterRef): Datum {
    if (same({ file: "x", index: 0 }, register)) return 0n;
    const source = this.sourceRegisters.findIndex((each) => same(each, register));
    if (source < 0) return UNTOUCHED;
    return source === 0 && this.subject.takesAddress ? this.address(0) : (this.test.outcome.inputs[source] as bigint);
  }

  private setSources(): Source[] {
    return this.sourceRegisters.map((register) => {
      const offset = this.draft.slotFor(register, this.valueBefore(register));
      if (register.file === "f" || register.index !== 0) this.draft.emit(this.draft.load(register, offset));
      return { ...register, offset };
    });
  }

  private wordsOf(value: bigint, bytes: number): bigint[] {
    const { x } = this.subject.widths;
    return upTo(Math.ceil(bytes / x)).map((index) => BigInt.asUintN(8 * x, value >> BigInt(8 * x * index)));
  }

  private setMemory(): string[] {
    const { draft, subject, test, pointer, scratch } = this;
    if (!subject.windowBytes) return [];
    draft.emit(`lla ${pointer}, window`);
    const [start = 0] = this.wordsOf(test.memory ?? 0n, subject.windowBytes).map((word, index) => {
      const offset = draft.set(scratch, word);
      draft.settle();
      draft.emit(draft.store(scratch, `${index * subject.widths.x}(${pointer})`));
      return offset;
    });
    return [
      `memory=${shown(start, subject.windowBytes)}, at its byte ${shown(draft.datum(BigInt(test.lane ?? 0), 4), 1)}`,
    ];
  }

  private setFloatControl(): string[] {
    const { draft, test, scratch } = this;
    if (test.fcsr === undefined) return [];
    const offset = draft.set(scratch, BigInt(test.fcsr));
    draft.settle();
    draft.emit(`csrrw zero, FCSR, ${registerNameOf(scratch)}`);
    return [`fcsr=${shown(offset, 1)}`];
  }

  private reserve(): void {
    const { draft, subject, test, pointer } = this;
    if (!subject.isStoreConditional) return;
    // Encoded here, since an older assembler knows these two only as part of the whole A extension.
    const [rs1, spare] = [X_NAMES.indexOf(pointer), this.scratch.index];
    const encoded = (name: string, operands: Partial<Operands>): string =>
      `.4byte 0x${subject.core.set.encode(name, operands).toString(16)} /* ${name} */`;
    draft.emit(`lla ${pointer}, window + ${test.lane}`, encoded(subject.reserving, { rd: spare, rs1 }));
    if (test.unreserved) draft.emit(encoded(subject.base.name, { rs1, rs2: spare }));
  }

  private checkMemory(): void {
    const { draft, subject, test, pointer, scratch, sourceRegisters } = this;
    if (!subject.windowBytes || subject.kind === "load") return;
    const { x } = subject.widths;
    const storesAddress = same(sourceRegisters[1], sourceRegisters[0] as RegisterRef) && !this.skipped;
    draft.emit(`lla ${pointer}, window`);
    this.wordsOf(this.skipped ? (test.memory ?? 0n) : test.outcome.memory, subject.windowBytes).forEach(
      (word, index) => {
        draft.emit(`LOAD ${registerNameOf(scratch)}, ${index * x}(${pointer})`);
        const expected = storesAddress && index * x === test.lane ? this.address(0) : word;
        draft.check(`memory, bytes ${index * x + x - 1} to ${index * x}`, scratch, expected);
      },
    );
  }

  private checkRegister(register: RegisterRef, expected: Datum, what = registerNameOf(register)): void {
    const { draft, pointer } = this;
    if (register.file === "x") draft.check(what, register, expected);
    else {
      draft.emit(`lla ${pointer}, spill`, draft.store(register, `0(${pointer})`));
      this.checkSpill(what, register, expected, false);
    }
  }

  private checkSpill(what: string, { file }: RegisterRef, expected: Datum, point = true): void {
    const { draft, subject, pointer, scratch } = this;
    const [bytes, { x }] = [subject.widths[file], subject.widths];
    const words = typeof expected === "string" ? [expected] : this.wordsOf(BigInt.asUintN(8 * bytes, expected), bytes);
    if (point) draft.emit(`lla ${pointer}, spill`);
    words.forEach((word, index) => {
      draft.emit(`${bytes < x ? "lwu" : "LOAD"} ${registerNameOf(scratch)}, ${index * x}(${pointer})`);
      draft.check(words.length > 1 ? `${what}, ${index ? "high" : "low"} word` : what, scratch, word);
    });
  }
}

export function writeCases(subject: TestedInstruction, cases: readonly PlannedCase[]): CaseCode[] {
  const messages = new Messages();
  return cases.map((test) => new CaseWriter(subject, test, messages).write());
}
