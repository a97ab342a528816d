// What the system suite takes from a target file.
import { hex } from "../../hex.js";
import { CLINT_OFFSETS, Interrupt } from "../../isa/csrs.js";
import type { Operands } from "../../isa/encoding.js";
import { operandWords } from "../../isa/instruction.js";
import { type InstructionSet, instructionSetFor, operandOf } from "../../isa/instruction-set.js";
import { hasCompressed, hasExtension, type Isa, withExtensions, type Xlen } from "../../isa/isa.js";
import { type Supervisor, supervisorOf } from "../../isa/supervisor.js";
import { csrCoreOf, type RiscvTarget } from "../../target/riscv.js";
import type { Code } from "./code.js";

export interface InterruptSource {
  readonly name: keyof typeof Interrupt;
  /** Its bit in mip and mie. */
  readonly bit: number;
  readonly raise: Code;
  readonly lower: Code;
  /** For a line that one store of a word raises. */
  readonly store?: { readonly address: number; readonly value: number };
}

export interface MachineTimer {
  readonly time: number;
  readonly compare: number;
  readonly isClint: boolean;
}

/** Any register that a case may name, at its number. */
const REGISTERS = "zero ra sp gp tp t0 t1 t2 s0 s1 a0 a1 a2 a3 a4 a5".split(" ");

function timerOf({ devices, timer }: RiscvTarget): MachineTimer | undefined {
  const clint = devices.find(({ kind }) => kind === "clint")?.address;
  if (clint !== undefined)
    return { time: clint + CLINT_OFFSETS.time, compare: clint + CLINT_OFFSETS.compare, isClint: true };
  if (timer.kind !== "memory" || timer.compare === undefined) return undefined;
  const isMtime = timer.bits === 64 && timer.direction === "up" && !timer.latch;
  return isMtime ? { time: timer.address, compare: timer.compare, isClint: false } : undefined;
}

export const storeWord = (address: number, value: number): string =>
  `li t0, ${hex(address)}; li t1, ${value}; sw t1, 0(t0)`;

function sourcesOf({ devices }: RiscvTarget, timer: MachineTimer | undefined): InterruptSource[] {
  const line = (name: InterruptSource["name"], address: number, value: number, lower: Code): InterruptSource => ({
    name,
    bit: 1 << Interrupt[name],
    raise: storeWord(address, value),
    lower,
    store: { address, value },
  });
  const external = devices.filter((each) => each.kind === "interrupt").find(({ source }) => source === undefined);
  const clint = devices.find(({ kind }) => kind === "clint");
  const sources = [
    external &&
      line(
        "external",
        external.address,
        external.raise ?? 1,
        storeWord(external.lower_address ?? external.address, external.lower ?? 0),
      ),
    clint && line("software", clint.address, 1, storeWord(clint.address, 0)),
    timer && { name: "timer" as const, bit: 1 << Interrupt.timer, raise: "jal raise_timer", lower: "jal lower_timer" },
  ];
  return sources.filter((source) => source !== undefined);
}

export class SystemCore {
  readonly isa: Isa;
  /** With the extensions that the core has and programs are not built for. */
  readonly wholeIsa: Isa;
  readonly set: InstructionSet;
  readonly xlen: Xlen;
  readonly hasMachineMode: boolean;
  readonly hasUserMode: boolean;
  readonly supervisor: Supervisor | undefined;
  readonly hasCompressed: boolean;
  readonly pmpEntries: number;
  readonly timer: MachineTimer | undefined;
  /** From the highest priority down. */
  readonly sources: readonly InterruptSource[];
  /** Whether a store can change code, and code can run from free RAM. */
  readonly codeIsWritable: boolean;
  /** Whether each program starts from a reset. A board may only be loaded again. */
  readonly startsFromReset: boolean;
  /** False where a debugger or the test bench takes `ebreak` for itself. */
  readonly trapsBreakpoints: boolean;

  constructor(readonly target: RiscvTarget) {
    const { isa, core, memory, port, runner, exit } = target;
    this.isa = isa;
    this.wholeIsa = withExtensions(isa, core.unlisted_extensions ?? []);
    this.set = instructionSetFor(isa);
    this.xlen = isa.xlen;
    this.hasMachineMode = core.csrs;
    this.hasUserMode = core.user_mode;
    this.supervisor = supervisorOf(csrCoreOf(target));
    this.hasCompressed = hasCompressed(isa);
    this.pmpEntries = core.pmp_entries;
    this.timer = core.csrs ? timerOf(target) : undefined;
    this.sources = core.csrs ? sourcesOf(target, this.timer) : [];
    this.codeIsWritable = !memory.rom && !port.link_script;
    this.startsFromReset = runner.kind !== "gdb" && runner.kind !== "serial";
    const exitsByBreakpoint = exit.kind === "trap" || (exit.kind === "register" && exit.then_trap);
    this.trapsBreakpoints = runner.kind !== "gdb" && !exitsByBreakpoint;
  }

  has(extension: string): boolean {
    return hasExtension(this.isa, extension);
  }

  mayHave(extension: string): boolean {
    return hasExtension(this.wholeIsa, extension);
  }

  /** How long to poll for a deadline's interrupt. An emulator's timer may be another thread of a busy computer. */
  get timerPatience(): number {
    const { runner } = this.target;
    return "instructions_per_second" in runner
      ? Math.max(50_000, Math.floor(runner.instructions_per_second / 2))
      : 10_000;
  }

  /** The mcause of an interrupt. */
  causeOf({ name }: Pick<InterruptSource, "name">): bigint {
    return this.signed((1n << BigInt(this.xlen - 1)) | BigInt(Interrupt[name]));
  }

  signed(value: bigint): bigint {
    return BigInt.asIntN(this.xlen, value);
  }

  /** The bits of an instruction whose operands are registers and numbers. */
  bitsOf(assembly: string): number {
    const [name = "", ...words] = assembly.match(/-?[\w.]+/g) ?? [];
    const operands: Partial<Operands> = {};
    operandWords(this.set.named(name).syntax).forEach((field, position) => {
      const word = words[position];
      if (word === undefined || field === "sp") return;
      operands[operandOf(field)] = REGISTERS.includes(word) ? REGISTERS.indexOf(word) : Number(word.replace(/^f/, ""));
    });
    return this.set.encode(name, operands);
  }

  /** An instruction as its bits, for one that the assembler may lack or would not leave as it is. */
  raw(assembly: string): string {
    const bits = this.bitsOf(assembly);
    return `.${(bits & 3) === 3 ? 4 : 2}byte ${hex(bits)} /* ${assembly} */`;
  }
}
