// Puts a program and its harness together. The set-up comes last, so that a change to it moves none of the lines.
import { Csr } from "../../isa/csrs.js";
import { Emitter } from "../code/emitter.js";
import type { Forms } from "../code/forms.js";
import { assemble, type Placement, place } from "../code/lines.js";
import type { FuzzProgram, Value } from "../program.js";
import { type Frame, isTight } from "./frame.js";
import { HANDLER_ALIGNMENT, handleTraps, resultOffsets, setUp, stopInterrupts, storeResults } from "./harness.js";

/** How the harness is written. There is a choice, so that it can do without whatever the core gets wrong. */
export interface HarnessStyle {
  readonly forms: Forms;
  /** Nops after each instruction. */
  readonly spacing: number;
  /** Whether it may use mtvec and mstatus. */
  readonly hasMachineMode: boolean;
}

export interface Linked {
  readonly program: FuzzProgram;
  readonly code: Buffer;
  /** Of the program's own lines. */
  readonly body: Placement;
  /** Where the results have been stored, and sending starts. */
  readonly sendsAt: number;
  readonly spinsAt: number;
  readonly resultOffsets: readonly number[];
}

/** The size of a cache line, as far as programs aim at one. */
export const LINE_BYTES = 64;
/** Far above any of a program's own. */
export const FIRST_HARNESS_LABEL = 2 ** 29;
const [T0, T1] = [5, 6];

/** The nops on each side of the lines, which keep the harness's instructions out of the pipeline. */
export const settlingOf = (frame: Frame): number => (isTight(frame) ? 2 : 6);

export function bodyAddress(frame: Frame, { offset }: Pick<FuzzProgram, "offset">): number {
  const unit = isTight(frame) ? 4 : LINE_BYTES;
  // Before it come a jump to the set-up, and the nops.
  return unit * Math.ceil((frame.code.base + 4 + 4 * settlingOf(frame)) / unit) + offset;
}

export function addressIn(frame: Frame, body: Placement, { from, number }: Value): bigint {
  return number + BigInt(from === undefined ? 0 : from === "data" ? frame.data.base : (body.labels.get(from) ?? 0));
}

/** Undefined if the program does not fit. */
export function link(program: FuzzProgram, frame: Frame, style: HarnessStyle): Linked | undefined {
  const { traps, spare } = program;
  const code = new Emitter(style.forms, style.spacing, FIRST_HARNESS_LABEL);
  const body = place(program.lines, bodyAddress(frame, program));
  const offsets = resultOffsets(program, style.forms.isa);
  const resultBytes = offsets.at(-1) as number;
  const loadValue = (rd: number, value: Value): void => code.constant(rd, addressIn(frame, body, value));
  const [entry, start, handler, settling] = [code.mark(), code.newLabel(), code.newLabel(), settlingOf(frame)];

  code.bare(code.choose("jal", "beq")).to = start;
  const landing = code.mark(undefined, { at: body.start - (body.start % 4) - 4 * settling });
  // The harness stays on whole words, in case the core is wrong about the others.
  if (body.start % 4) code.bare("c.addi");
  code.nops(settling);
  code.lines = code.lines.concat(program.lines);
  if (body.end % 4 && style.forms.has("c.addi")) code.bare("c.addi");
  code.nops(settling);
  stopInterrupts(code, program);
  storeResults(code, program, frame.results.base, loadValue);
  const send = code.mark();
  const spin = frame.send(code, resultBytes, entry);

  const hasHandler = style.hasMachineMode && !isTight(frame);
  if (hasHandler) {
    code.mark(handler, { alignment: HANDLER_ALIGNMENT });
    if (traps) handleTraps(code, traps, spare);
    else reportTrap(code, frame, send);
  }
  code.mark(start);
  frame.start(code);
  if (hasHandler) {
    code.constant(T0, place(code.lines, frame.code.base).labels.get(handler) as number);
    code.writeCsr(Csr.mtvec, T0);
  }
  setUp(code, program, loadValue, style.hasMachineMode);
  code.jump(landing);

  const whole = place(code.lines, frame.code.base);
  const fits = whole.end - whole.start <= frame.code.size && resultBytes <= frame.results.size;
  const bytes = fits ? assemble(code.lines, whole) : undefined;
  const [sendsAt, spinsAt] = [send, spin].map((label) => whole.labels.get(label)) as [number, number];
  return bytes && { program, code: bytes, body, sendsAt, spinsAt, resultOffsets: offsets };
}

function reportTrap(code: Emitter, { results }: Frame, send: number): void {
  code.readCsr(T0, Csr.mcause);
  code.increase(T0, 1, T1);
  code.constant(T1, results.base);
  code.store(4, T0, T1, 0);
  code.jump(send);
}
