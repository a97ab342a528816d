// A minimal program that compares its own results, and says how it went on the console and through the exit.
import { type Assembler, Unbuildable } from "./assembler.js";
import { reaching, registerWith, setRegister, storeConstant } from "./constants.js";
import { incrementer, jumper, when } from "./control.js";
import type { MinimalCore } from "./core.js";
import { consolePortOf, deviceAccess, exitValuesOf } from "./devices.js";

/** In less code than this, the last line is short and its exit code has one digit, which leaves room for wide values. */
const TWO_DIGIT_BYTES = 512;

const characterOf = (text: string): bigint => BigInt(text.charCodeAt(0));
const STATUS = "exit status";

function digitsOf({ code, console }: MinimalCore): string[] {
  if (console.kind === "none") return [];
  return code.size < TWO_DIGIT_BYTES ? ["low digit"] : ["high digit", "low digit"];
}

function portOf({ console }: MinimalCore) {
  const port = consolePortOf(console);
  if (!port) throw new Unbuildable('a console of kind "register" or "uart16550"');
  return port;
}

/** The registers that hold what the program will say, by their pins, and their values for an exit code. */
function reportOf(core: MinimalCore, code: number): [string, bigint][] {
  const [digits, values] = [digitsOf(core), exitValuesOf(core.exit)];
  const text = code.toString(16).padStart(digits.length, "0");
  if (digits.length > 0 && text.length > digits.length) throw new Unbuildable("fewer checks");
  const report = digits.map((digit, index): [string, bigint] => [digit, characterOf(text.charAt(index))]);
  return values?.failure === undefined ? report : [...report, [STATUS, BigInt(code ? values.failure : values.success)]];
}

/** Returns what writes an exit code, and how many instructions that is. */
function codeWriter(asm: Assembler, core: MinimalCore, code: number): [number, () => void] {
  const writes = reportOf(core, code).map(([pin, value]) => {
    const rd = asm.pinned(pin) as number;
    if (pin !== STATUS && asm.set.has("addi")) return () => asm.emit("addi", { rd, imm: Number(value) });
    const source = registerWith(asm, value);
    return () => {
      asm.move(rd, source);
      asm.known[rd] = undefined;
    };
  });
  const writeAll = (): void => {
    for (const write of writes) write();
  };
  return [writes.length, writeAll];
}

/** The exit code starts as 1, and only a branch that tells two values apart clears it. Check 1 is that one. */
export function startReport(asm: Assembler, core: MinimalCore): void {
  for (const { bits, address, value } of digitsOf(core).length > 0 ? portOf(core).setup : [])
    storeConstant(asm, deviceAccess(asm.set, "store", bits), address, BigInt(value));
  for (const [pin] of reportOf(core, 0)) asm.pin(pin);
  // A copy of x0, which still holds 0 if a write changes x0.
  setRegister(asm, asm.pin("zero"), 0n);
  const [, fail] = codeWriter(asm, core, 1);
  fail();
  when(asm, asm.pinned("low digit") ?? registerWith(asm, 1n), "is not", 0, ...codeWriter(asm, core, 0));
}

/** `without` is an instruction that must not make the expected value, because it made the actual one. */
export function compare(
  asm: Assembler,
  core: MinimalCore,
  register: number,
  value: bigint,
  code: number,
  without?: string,
): void {
  const expected = value === 0n ? (asm.pinned("zero") as number) : registerWith(asm, value, without);
  const [count, fail] = codeWriter(asm, core, code);
  when(asm, register, "is not", expected, count, fail);
  if (asm.set.has("beq")) return;
  // In Verilog a branch on an undefined value is not taken, which has just passed for "equal". This one must be taken.
  const [next, increment] = [asm.spare(), incrementer(asm)];
  asm.move(next, register);
  increment(next);
  when(asm, next, "is", register, count, fail);
}

function printer(asm: Assembler, core: MinimalCore): (register: number) => void {
  const { address, bits, ready } = portOf(core);
  const [store, place] = [asm.choose(deviceAccess(asm.set, "store", bits)), reaching(asm, address)];
  if (!ready) return (rs2) => asm.emit(store, { ...place, rs2 });
  const load = asm.choose(deviceAccess(asm.set, "load", ready.bits));
  if (load === "lw" && ready.address % 4 !== 0) throw new Unbuildable("lbu, to read the console's ready bits");
  const [flags, status, jump] = [asm.spare(), reaching(asm, ready.address), jumper(asm)];
  const masking = ready.mask < 2048 ? asm.choose("andi", "and") : asm.choose("and");
  const mask = masking === "and" ? registerWith(asm, BigInt(ready.mask | 0)) : 0;
  const wanted = registerWith(asm, BigInt((ready.value ?? ready.mask) & ready.mask));
  return (rs2) => {
    const again = asm.pc;
    asm.emit(load, { ...status, rd: flags });
    asm.emit(masking, { rd: flags, rs1: flags, rs2: mask, imm: masking === "and" ? 0 : ready.mask });
    when(asm, flags, "is not", wanted, 1, () => jump(again - asm.pc));
    asm.emit(store, { ...place, rs2 });
  };
}

function printLastLine(asm: Assembler, core: MinimalCore): void {
  const print = printer(asm, core);
  const say = (text: string): void => {
    for (const character of text) {
      const register = registerWith(asm, characterOf(character));
      print(register);
      asm.release(register);
    }
  };
  const digits = digitsOf(core);
  say(digits.length === 1 ? "@@@" : "\n@@exit ");
  for (const digit of digits) print(asm.pinned(digit) as number);
  say("\n");
}

/**
 * Prints the last line, and returns the register with the exit's value, if that differs for a failure. No branch decides
 * either, so a broken one cannot turn a failure into a success.
 */
export function endReport(asm: Assembler, core: MinimalCore): number | undefined {
  if (digitsOf(core).length > 0) printLastLine(asm, core);
  return asm.pinned(STATUS);
}
