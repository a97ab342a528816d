// Leaves a program's state where the host can read it: in a block of memory, or in registers.
import type { Expectation } from "../../image/expectations.js";
import type { Isa } from "../../isa/isa.js";
import type { Emitter } from "../code/emitter.js";
import { FIRST_FLOAT } from "../code/forms.js";
import { bytesOf, type FuzzProgram, isFloatRegister } from "../program.js";
import { DataPointer, floatAccess, freeRegisters, isIntegerRegister, type LoadValue } from "./harness.js";

/** The results start with a word that is 0, or else one more than the cause of a trap that was not expected. */
const STATUS_BYTES = 8;
/** With no console, a program shows that it has ended by this value in the next word, or in its spare register. */
export const END_MARK = { offset: 4, value: 0x5a5 } as const;

/** Where a dump or a probe finds a value. */
export type Location = Pick<Expectation, "address" | "register">;

/** Where each place of the state goes among the results, and then where they end. */
export function resultOffsets({ state }: FuzzProgram, isa: Isa): number[] {
  let end = STATUS_BYTES;
  const offsets = state.map((place) => {
    const bytes = bytesOf(place, isa);
    const offset = bytes * Math.ceil(end / bytes);
    end = offset + bytes;
    return offset;
  });
  return [...offsets, end];
}

export function storeResults(code: Emitter, program: FuzzProgram, results: number, loadValue: LoadValue): void {
  const { state, spare } = program;
  const [scratch = 0, pointer = 0] = freeRegisters(program);
  const { wordBytes } = code;
  const offsets = resultOffsets(program, code.forms.isa);
  const data = new DataPointer(pointer, loadValue);
  code.constant(spare, results);
  for (const [position, place] of state.entries())
    if (isIntegerRegister(place)) code.store(wordBytes, place.index, spare, offsets[position] as number);
  let filled = 0;
  for (const [position, place] of state.entries()) {
    const [{ kind, index }, offset] = [place, offsets[position] as number];
    // Every word that is sent must have been written: RAM may have check bits, or be undefined in a simulator.
    for (; filled < offset; filled += 4) code.store(4, 0, spare, filled);
    filled += bytesOf(place, code.forms.isa);
    if (isFloatRegister(place)) code.op(floatAccess(code, "s"), 0, spare, index - FIRST_FLOAT, offset);
    if (kind === "csr") code.readCsr(scratch, index);
    if (kind === "memory") code.load(wordBytes, scratch, pointer, data.reach(index));
    if (kind !== "register") code.store(wordBytes, scratch, spare, offset);
  }
  for (; filled < STATUS_BYTES; filled += 4) code.store(4, 0, spare, filled);
}

/** Loads memory and CSRs into registers that the program does not have. Returns each place's register, and those left. */
export function loadResults(
  code: Emitter,
  { state, spare }: FuzzProgram,
  loadValue: LoadValue,
): { registers: number[]; free: number[] } {
  const own = [spare, ...state.filter(isIntegerRegister).map(({ index }) => index)];
  const free = Array.from({ length: code.forms.isa.embedded ? 15 : 31 }, (_, index) => index + 1).filter(
    (index) => !own.includes(index),
  );
  const data = new DataPointer(spare, loadValue);
  const registers = state.map(({ kind, index }) => {
    const register = kind === "register" ? index : (free.pop() ?? 0);
    if (kind === "csr") code.readCsr(register, index);
    if (kind === "memory") code.load(code.wordBytes, register, spare, data.reach(index));
    return register;
  });
  code.constant(spare, END_MARK.value);
  return { registers, free };
}
