// A minimal program on a bench with only a console compares its own results, and prints the usual last line.
import { type Assembler, Unbuildable } from "./assembler.js";
import { reaching, registerWith, setRegister, storeConstant } from "./constants.js";
import { deviceAccess, incrementer, jumper, when } from "./control.js";
import type { MinimalCore } from "./core.js";

const UART_READY = { offset: 5, mask: 0x20, bits: 8 };
/** In less code than this, the last line is short and its exit code has one digit, which leaves room for wide values. */
const TWO_DIGIT_BYTES = 512;

const characterOf = (text: string): bigint => BigInt(text.charCodeAt(0));
const digitsOf = ({ code }: MinimalCore): string[] => (code.size < TWO_DIGIT_BYTES ? ["low"] : ["high", "low"]);

function portOf({ console }: MinimalCore) {
  if (console.kind === "register") return console;
  if (console.kind !== "uart16550") throw new Unbuildable('a console of kind "register" or "uart16550"');
  const ready = { ...UART_READY, address: console.address + UART_READY.offset, value: undefined };
  return { address: console.address, bits: 8, ready, setup: [] };
}

/** Returns what writes the exit code, in one instruction for each digit. */
function codeWriter(asm: Assembler, core: MinimalCore, code: number): () => void {
  const digits = digitsOf(core);
  const text = code.toString(16).padStart(digits.length, "0");
  if (text.length > digits.length) throw new Unbuildable("fewer checks");
  const writes = digits.map((digit, index) => {
    const [rd, value] = [asm.pinned(digit) as number, characterOf(text.charAt(index))];
    if (asm.set.has("addi")) return () => asm.emit("addi", { rd, imm: Number(value) });
    const source = registerWith(asm, value);
    return () => {
      asm.move(rd, source);
      asm.known[rd] = undefined;
    };
  });
  return () => {
    for (const write of writes) write();
  };
}

/** The exit code starts as 1, and only a branch that tells two values apart clears it. Check 1 is that one. */
export function startReport(asm: Assembler, core: MinimalCore): void {
  for (const { bits, address, value } of portOf(core).setup)
    storeConstant(asm, deviceAccess(asm, "store", bits), address, BigInt(value));
  for (const digit of digitsOf(core)) asm.pin(digit);
  // A copy of x0, which still holds 0 if a write changes x0.
  setRegister(asm, asm.pin("zero"), 0n);
  codeWriter(asm, core, 1)();
  when(asm, asm.pinned("low") as number, "is not", 0, digitsOf(core).length, codeWriter(asm, core, 0));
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
  const [count, fail] = [digitsOf(core).length, codeWriter(asm, core, code)];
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
  const [store, place] = [asm.choose(deviceAccess(asm, "store", bits)), reaching(asm, address)];
  if (!ready) return (rs2) => asm.emit(store, { ...place, rs2 });
  const load = asm.choose(deviceAccess(asm, "load", ready.bits));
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

/** No branch decides what is printed, so a broken one cannot turn a failure into a success. */
export function printLastLine(asm: Assembler, core: MinimalCore): void {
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
