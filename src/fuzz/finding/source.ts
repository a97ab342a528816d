// A finding as assembly that `run` takes: the set-up, the instructions, and a check of each result.
import { hex } from "../../hex.js";
import { Symbols } from "../../image/symbols.js";
import { Csr } from "../../isa/csrs.js";
import { floatRegisterBits, type Isa } from "../../isa/isa.js";
import { X_NAMES } from "../../isa/registers.js";
import { Emitter } from "../code/emitter.js";
import { encode, FIRST_FLOAT } from "../code/forms.js";
import type { Line } from "../code/lines.js";
import {
  DataPointer,
  freeRegisters,
  HANDLER_ALIGNMENT,
  handleTraps,
  isIntegerRegister,
  SCRATCH,
  setUp,
  stopInterrupts,
} from "../image/harness.js";
import { LINE_BYTES, settlingOf } from "../image/link.js";
import { dataBytesOf, leaveLowerMode } from "../image/lower-mode.js";
import { bytesOf, describeMode, isFloatRegister, nameOf, type Value } from "../program.js";
import type { Result } from "../shrink/relocation.js";
import type { Tester, Trial } from "../tester.js";
import { commentOf, describeSetting, labelNames, listLines, plusOffset, textOf } from "./listing.js";

const PAGE_BYTES = 4096;
/** What the target's own hooks may rely on: sp, gp and tp. */
const KEPT_FOR_HOOKS = [2, 3, 4];
const A0 = 10;

/** An emitter whose output is text, so that it can have directives and symbols too. */
class TextEmitter extends Emitter {
  private readonly text: string[] = [];

  write(...lines: string[]): void {
    this.text.push(...this.lines.splice(0).map((line) => this.show(line)), ...lines);
  }

  comment(text: string): void {
    this.write("", `  /* ${text} */`);
  }

  symbol(rd: number, name: string): void {
    this.write(`  lla ${X_NAMES[rd]}, ${name}`);
  }

  finish(): string {
    this.write("");
    return this.text.join("\n");
  }

  private show(line: Line): string {
    if (!line.form) return `.L${line.label}:`;
    return `  ${textOf(line, this.forms.isa, line.to === undefined ? undefined : `.L${line.to}`)}`;
  }
}

/** Assemblers differ over which compressed instructions they allow where, so those are given as bits. */
function sequenceLines(trial: Trial, isa: Isa): string[] {
  return listLines(trial, isa).flatMap(({ label, op, text }) => [
    ...(label ? [`${label}:`] : []),
    ...(op ? [op.form.length === 2 ? `  .2byte ${hex(encode(op.form, op), 4)} /* ${text} */` : `  ${text}`] : []),
  ]);
}

function writeChecks(code: TextEmitter, { program }: Trial, results: readonly Result[], wrong: number): void {
  const { isa } = code.forms;
  const [actual = 0, pointer = 0] = freeRegisters(program);
  const data = new DataPointer(pointer, (rd, { number }) => code.symbol(rd, plusOffset("data", number)));
  const expect = (register: number, number: bigint, from?: Result["from"]): void => {
    if (from) code.symbol(program.spare, plusOffset(from === "code" ? "sequence" : from, number));
    else code.constant(program.spare, number);
    code.jumpIf("different", register, program.spare, wrong);
  };
  // Integer registers come first, since the other checks need some of them.
  const isDirect = ({ place }: Result): boolean => isIntegerRegister(place);
  for (const { place, number, from } of [...results.filter(isDirect), ...results.filter((each) => !isDirect(each))]) {
    const bytes = bytesOf(place, isa);
    code.comment(
      `${nameOf(place)} must be ${from ? plusOffset(from === "code" ? "sequence" : from, number) : hex(BigInt.asUintN(8 * bytes, number), 2 * bytes)}.`,
    );
    if (isFloatRegister(place)) {
      const offset = data.reach(SCRATCH.offset);
      code.op(floatRegisterBits(isa) === 64 ? "fsd" : "fsw", 0, pointer, place.index - FIRST_FLOAT, offset);
      for (let at = 0; at < bytes && !from; at += 4) {
        code.load(4, actual, pointer, offset + at);
        expect(actual, BigInt.asIntN(32, number >> BigInt(8 * at)));
      }
      continue;
    }
    if (place.kind === "csr") code.readCsr(actual, place.index);
    if (place.kind === "memory") code.load(code.wordBytes, actual, pointer, data.reach(place.index));
    expect(place.kind === "register" ? place.index : actual, number, from);
  }
}

/** `heading` is the comment at the top. */
export function sourceOf(tester: Tester, trial: Trial, results: readonly Result[], heading: readonly string[]): string {
  const { target, style, frame } = tester;
  const { isa } = target;
  const { program, body } = trial;
  const { traps, spare, state } = program;
  const code = new TextEmitter(style.forms, style.spacing);
  const [names, wrong, settling] = [labelNames(trial), code.newLabel(), settlingOf(frame)];
  const loadValue = (rd: number, { from, number }: Value): void => {
    const base = typeof from === "number" ? names.get(body.labels.get(from) as number) : from;
    if (base) code.symbol(rd, plusOffset(base, number));
    else code.constant(rd, number);
  };
  const hasOwnPort = Object.values(target.port).some(Boolean);
  const keep = (move: (register: number, offset: number) => void): void => {
    if (!hasOwnPort) return;
    code.symbol(spare, "kept");
    for (const [index, register] of KEPT_FOR_HOOKS.entries()) if (register !== spare) move(register, 8 * index);
  };
  const leave = (name: string): void => {
    if (traps && !target.port.startup) {
      code.symbol(spare, Symbols.trapHandler);
      code.writeCsr(Csr.mtvec, spare);
    }
    keep((register, offset) => code.load(code.wordBytes, register, spare, offset));
    if (name === "libtarg_fail") code.constant(A0, 1);
    code.write(`  tail ${name}`);
  };

  code.write(commentOf(heading), "");
  code.write("  .option norvc", "  .option norelax", "  .text", "  .balign 4", "  .globl main", "main:");
  keep((register, offset) => code.store(code.wordBytes, register, spare, offset));
  code.comment(`Set-up: ${state.map((setting) => describeSetting(setting, isa, body, names)).join(", ") || "none"}.`);
  if (traps?.lower) code.write(`  /* The sequence runs in ${describeMode(traps.lower)}. */`);
  if (traps) {
    code.symbol(spare, "handler");
    code.writeCsr(Csr.mtvec, spare);
  }
  setUp(code, program, loadValue, style.hasMachineMode);

  code.comment(
    "The sequence. Nops keep other instructions out of the pipeline, and put it at the same place in a line.",
  );
  const alignment = program.offset < LINE_BYTES ? LINE_BYTES : PAGE_BYTES;
  const lead = (body.start % alignment) + LINE_BYTES;

  code.write(
    "  j 1f",
    `  .balign ${alignment}`,
    ...(alignment > LINE_BYTES ? [`  .skip ${alignment - LINE_BYTES}`] : []),
    "1:",
  );
  code.write(...(lead % 4 ? ["  .2byte 1 /* c.nop */"] : []), `  .rept ${Math.floor(lead / 4)}`, "  nop", "  .endr");
  code.write("sequence:", ...sequenceLines(trial, isa), "sequence_end:");
  code.write(...(body.end % 4 ? ["  .2byte 1 /* c.nop */"] : []), `  .rept ${settling}`, "  nop", "  .endr");
  const back = traps?.lower && leaveLowerMode(code, traps.lower, spare);
  stopInterrupts(code, program);

  writeChecks(code, trial, results, wrong);
  code.write("");
  leave("libtarg_success");
  code.mark(wrong);
  leave("libtarg_fail");
  if (traps) {
    code.comment(`Adds an exception's cause to ${X_NAMES[traps.log]}, and skips its instruction.`);
    code.write(`  .balign ${HANDLER_ALIGNMENT}`, "handler:");
    handleTraps(code, traps, spare, back);
  }
  const tableBytes = traps?.lower ? dataBytesOf(traps.lower) : 0;
  const dataBytes = Math.max(
    SCRATCH.bytes,
    tableBytes,
    ...state.map(({ kind, index }) => (kind === "memory" ? index + 8 : 0)),
  );
  code.write("", "  .bss", `  .balign ${tableBytes ? PAGE_BYTES : LINE_BYTES}`, "data:", `  .zero ${dataBytes}`);
  if (hasOwnPort) code.write("kept:", `  .zero ${8 * KEPT_FOR_HOOKS.length}`);
  return code.finish();
}
