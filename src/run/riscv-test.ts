// The convention of riscv-tests: a test ends through `tohost` with the number of the case that failed.
import { hex } from "../hex.js";
import type { Elf } from "../image/elf.js";
import type { TrapReport } from "./observation.js";

/** Its trap handler sets these bits in the case's number after a trap that the test did not expect. */
const UNEXPECTED_TRAP = 1337;

export const isRiscvTest = (elf: Elf): boolean =>
  elf.symbol("tohost") !== undefined && ["write_tohost", "userstart", "test_2"].some((name) => elf.symbol(name));

/** `tohost` holds twice the code, plus one. The handler does not shift the number first. */
export const endedInTrap = (elf: Elf, code: number): boolean =>
  isRiscvTest(elf) && ((2 * code + 1) & UNEXPECTED_TRAP) === UNEXPECTED_TRAP && !elf.symbol(`test_${code}`);

/** What an exit code stands for, in such a test. Only the twin knows the `trap`. */
export function describeFailedCase(elf: Elf | undefined, code: number, trap?: TrapReport): string | undefined {
  if (!elf || !isRiscvTest(elf)) return undefined;
  if (endedInTrap(elf, code)) {
    const cases = elf.symbols.filter(({ name, address }) => /^test_\d+$/.test(name) && address <= (trap?.pc ?? -1));
    const number = cases
      .sort((a, b) => a.address - b.address)
      .at(-1)
      ?.name.slice("test_".length);
    const which = trap?.pc === undefined ? ` (code ${code})` : `: ${trap.name} at pc ${hex(trap.pc, 8)}`;
    return `${number ? `case ${number}` : "the test"} took a trap that it does not expect${which}`;
  }
  const start = elf.symbol(`test_${code}`)?.address;
  return `case ${code} failed${start === undefined ? "" : ` (test_${code}, at ${hex(start, 8)})`}`;
}
