// Puts a program and its harness together. The set-up comes last, so that a change to it moves none of the lines.
import { Csr } from "../../isa/csrs.js";
import { Emitter } from "../code/emitter.js";
import type { Forms } from "../code/forms.js";
import { assemble, type Line, type Placement, place } from "../code/lines.js";
import type { FuzzProgram, Value } from "../program.js";
import { type Frame, isTight, keepsInRegisters } from "./frame.js";
import { HANDLER_ALIGNMENT, handleTraps, type LoadValue, setUp, stopInterrupts } from "./harness.js";
import { leaveLowerMode } from "./lower-mode.js";
import { END_MARK, type Location, loadResults, resultOffsets, storeResults } from "./results.js";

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
  /** The harness's lines too. */
  readonly whole: Placement & { readonly lines: readonly Line[] };
  /** Where the harness starts to gather the results. */
  readonly gathersAt: number;
  readonly spinsAt: number;
  readonly resultOffsets: readonly number[];
  /** Of each place of the state; in memory, of the word that tells of a trap; and then of the mark of the program's end. */
  readonly locations: readonly Location[];
}

/** The size of a cache line, as far as programs aim at one. */
export const LINE_BYTES = 64;
/** Far above any of a program's own. */
const FIRST_HARNESS_LABEL = 2 ** 29;
const [T0, T1] = [5, 6];
const NOP = Uint8Array.of(0x13, 0, 0, 0);
const PREFETCHED_BYTES = 16;

/** The nops on each side of the lines, which keep the harness's instructions out of the pipeline. */
export const settlingOf = (frame: Frame): number => (isTight(frame) ? 2 : 6);

function bodyAddress(frame: Frame, { offset }: Pick<FuzzProgram, "offset">): number {
  const unit = isTight(frame) ? 4 : LINE_BYTES;
  // Before it come a jump to the set-up, and the nops.
  return unit * Math.ceil((frame.code.base + 4 + 4 * settlingOf(frame)) / unit) + offset;
}

export function addressIn(frame: Frame, body: Placement, { from, number }: Value): bigint {
  return number + BigInt(from === undefined ? 0 : from === "data" ? frame.data.base : (body.labels.get(from) ?? 0));
}

/** Undefined if the program does not fit. */
export function link(program: FuzzProgram, frame: Frame, style: HarnessStyle): Linked | undefined {
  const { traps, spare, idle = 0 } = program;
  const code = new Emitter(style.forms, style.spacing, FIRST_HARNESS_LABEL);
  const body = place(program.lines, bodyAddress(frame, program));
  const offsets = resultOffsets(program, style.forms.isa);
  const resultBytes = offsets.at(-1) as number;
  const loadValue = (rd: number, value: Value): void => code.constant(rd, addressIn(frame, body, value));
  const [entry, start, handler, settling] = [code.mark(), code.newLabel(), code.newLabel(), settlingOf(frame)];

  code.bare(code.choose("jal", "beq")).to = start;
  const landing = code.mark(undefined, { at: body.start - (body.start % 4) - 4 * (settling + idle) });
  // The harness stays on whole words, in case the core is wrong about the others.
  if (body.start % 4) code.bare("c.addi");
  code.nops(settling + idle);
  code.lines = code.lines.concat(program.lines);
  const afterBody = code.lines.length;
  if (body.end % 4 && style.forms.has("c.addi")) code.bare("c.addi");
  code.nops(settling);
  const back = traps?.lower && leaveLowerMode(code, traps.lower, spare);
  stopInterrupts(code, program);
  const gather = code.mark();
  const { locations, free, send } = gatherResults(code, program, frame, loadValue);
  const spin = frame.finish(code, resultBytes, { entry }, free);

  const hasHandler = style.hasMachineMode && !isTight(frame);
  if (hasHandler) {
    code.mark(handler, { alignment: HANDLER_ALIGNMENT });
    if (traps) handleTraps(code, traps, spare, back);
    else reportTrap(code, frame, send);
  }
  code.mark(start);
  frame.start(code);
  if (hasHandler) {
    code.constant(T0, place(code.lines.slice(afterBody), body.end).labels.get(handler) as number);
    code.writeCsr(Csr.mtvec, T0);
  }
  setUp(code, program, loadValue, style.hasMachineMode);
  code.jump(landing);

  const placed = place(code.lines, frame.code.base);
  const room = frame.code.size - (placed.end - placed.start);
  const dataFits = program.state.every(
    ({ kind, index }) => kind !== "memory" || index + code.wordBytes <= frame.data.size,
  );
  const resultsFit = keepsInRegisters(frame) ? free.length >= 2 : resultBytes <= frame.results.size;
  const bytes = room >= 0 && dataFits && resultsFit ? assemble(code.lines, placed) : undefined;
  if (!bytes) return undefined;
  const [gathersAt, spinsAt] = [gather, spin].map((label) => placed.labels.get(label)) as [number, number];
  // A pipeline fetches beyond the last instruction, and must not find undefined bits there.
  const padding = Buffer.alloc(Math.min(PREFETCHED_BYTES, room - (room % 4)), NOP);
  const whole = { ...placed, lines: code.lines };
  return {
    program,
    code: Buffer.concat([bytes, padding]),
    body,
    whole,
    gathersAt,
    spinsAt,
    resultOffsets: offsets,
    locations,
  };
}

/** `send` is where the results are complete. */
function gatherResults(code: Emitter, program: FuzzProgram, frame: Frame, loadValue: LoadValue) {
  if (keepsInRegisters(frame)) {
    const { registers, free } = loadResults(code, program, loadValue);
    return { locations: [...registers, program.spare].map((register) => ({ register })), free, send: code.mark() };
  }
  const { base } = frame.results;
  storeResults(code, program, base, loadValue);
  const send = code.mark();
  if (frame.channel !== "console") {
    code.constant(T0, base);
    code.constant(T1, END_MARK.value);
    code.store(4, T1, T0, END_MARK.offset);
  }
  const status = frame.channel === "memory" ? [0] : [];
  const offsets = [...resultOffsets(program, code.forms.isa).slice(0, -1), ...status, END_MARK.offset];
  return { locations: offsets.map((offset) => ({ address: base + offset })), free: [T0, T1], send };
}

function reportTrap(code: Emitter, { results }: Frame, send: number): void {
  code.readCsr(T0, Csr.mcause);
  code.increase(T0, 1, T1);
  code.constant(T1, results.base);
  code.store(4, T0, T1, 0);
  code.jump(send);
}
