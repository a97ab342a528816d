// The convention of riscv-tests: a test ends through `tohost` with the number of the case that failed.
import { hex } from "../hex.js";
import type { Elf } from "../image/elf.js";

/** Its trap handler sets these bits in the case's number after a trap that the test did not expect. */
const UNEXPECTED_TRAP = 1337;

export const isRiscvTest = (elf: Elf): boolean =>
  elf.symbol("tohost") !== undefined && ["write_tohost", "userstart", "test_2"].some((name) => elf.symbol(name));

/** What an exit code stands for, in such a test. */
export function describeFailedCase(elf: Elf | undefined, code: number): string | undefined {
  if (!elf || !isRiscvTest(elf)) return undefined;
  // `tohost` holds twice the code, plus one. The handler does not shift the number first.
  if (((2 * code + 1) & UNEXPECTED_TRAP) === UNEXPECTED_TRAP && !elf.symbol(`test_${code}`))
    return `the test took a trap that it does not expect (code ${code})`;
  const start = elf.symbol(`test_${code}`)?.address;
  return `case ${code} failed${start === undefined ? "" : ` (test_${code}, at ${hex(start, 8)})`}`;
}
