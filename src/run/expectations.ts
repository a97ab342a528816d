// Holds what a minimal program left in registers or memory against what its image expects.
import type { Elf } from "../image/elf.js";
import { type Expectation, type Expectations, expectationsOf } from "../image/expectations.js";
import type { Machine } from "../sim/machine.js";
import type { Observation } from "./observation.js";

/** Little-endian bytes as one hexadecimal number. A digit that `unknown` marks is `x`. */
export function digitsOfBytes(bytes: Uint8Array, unknown?: Uint8Array): string {
  const [digits, marks] = [bytes, unknown ?? []].map((each) => Buffer.from(each).reverse().toString("hex"));
  return [...(digits as string)].map((digit, index) => ((marks?.[index] ?? "0") === "0" ? digit : "x")).join("");
}

/** `found` has the digits that each check's place holds. There is no ending unless the program reached its own. */
export function compareExpectations({ checks }: Expectations, found: readonly string[]): Partial<Observation> {
  const wrong = checks.findIndex(({ digits }, index) => digits !== found[index]);
  const output = Buffer.alloc(0);
  if (wrong < 0) return { ending: { kind: "success" }, output };
  const { what, digits } = checks[wrong] as Expectation;
  const how = `${what} is 0x${found[wrong]}, and should be 0x${digits}`;
  if (found.at(-1) === checks.at(-1)?.digits) return { ending: { kind: "failure", code: 1, how }, output, found };
  return { output, log: `The program did not reach its end: ${how}. Check too that the bench runs for long enough.` };
}

export function foundOnTwin({ checks }: Expectations, machine: Machine): string[] {
  return checks.map(({ address, register = 0, digits: { length } }) =>
    address === undefined
      ? machine.readRegister("x", register).toString(16).padStart(length, "0")
      : digitsOfBytes(machine.readMemory(address, length / 2)),
  );
}

/** What the exit code of a minimal program on a console stands for. */
export function describeFailedCheck(elf: Elf | undefined, code: number): string | undefined {
  const { channel, checks, printsCode } = expectationsOf(elf) ?? {};
  const check = channel === "console" && printsCode ? checks?.[code - 1] : undefined;
  return check && (code === 1 ? `${check.what} went the wrong way` : `${check.what} is not 0x${check.digits}`);
}
