// The code around a program's lines: setting its state, handling its traps, and storing what it left.
import { Csr, Interrupt, Status } from "../../isa/csrs.js";
import { floatRegisterBits } from "../../isa/isa.js";
import type { Emitter } from "../code/emitter.js";
import { FIRST_FLOAT } from "../code/forms.js";
import {
  type FuzzProgram,
  isFloatRegister,
  type Place,
  type Setting,
  type TrapHandling,
  type Value,
} from "../program.js";
import { enterLowerMode, LEAVING, prepareLowerMode } from "./lower-mode.js";

/** Puts a value in a register. An image knows its addresses; assembly for `run` leaves them to the linker. */
export type LoadValue = (rd: number, value: Value) => void;

/** A core may ask this much of mtvec. */
export const HANDLER_ALIGNMENT = 256;
/** The start of a program's data is kept for moving values between the two register files. */
export const SCRATCH = { offset: 0, bytes: 8 } as const;
const FLOAT_UNIT_ON = 0x2000;
const REACH = 2040;

/** Reaches a program's data through one register, which it loads again only when it must. */
export class DataPointer {
  private at: number | undefined;

  constructor(
    readonly register: number,
    private readonly loadValue: LoadValue,
  ) {}

  /** The offset from the register to this one in the data. */
  reach(offset: number): number {
    if (this.at === undefined || Math.abs(offset - this.at) > REACH) {
      this.at = offset;
      this.loadValue(this.register, { from: "data", number: BigInt(offset) });
    }
    return offset - this.at;
  }
}

export const isIntegerRegister = (setting: Place): boolean => setting.kind === "register" && !isFloatRegister(setting);

/** Registers for the harness to use while none of the program's holds a value. */
export const freeRegisters = ({ spare }: FuzzProgram): number[] => [5, 6, 7].filter((index) => index !== spare);

export const floatAccess = (code: Emitter, kind: "l" | "s"): string =>
  `f${kind}${floatRegisterBits(code.forms.isa) === 64 ? "d" : "w"}`;

function setFloat(code: Emitter, { index, value }: Setting, data: DataPointer, scratch: number): void {
  const offset = data.reach(SCRATCH.offset);
  for (let at = 0; at < SCRATCH.bytes; at += code.wordBytes) {
    code.constant(scratch, value.number >> BigInt(8 * at));
    code.store(code.wordBytes, scratch, data.register, offset + at);
  }
  code.immediate(floatAccess(code, "l"), index - FIRST_FLOAT, data.register, offset);
}

/** The pointer is odd, so that storing the pointer itself sets msip, or puts mtimecmp far in the future. */
export function setInterrupt(code: Emitter, source: NonNullable<TrapHandling["interrupts"]>, isRaised: boolean): void {
  const { kind, pointer } = source;
  code.store(4, isRaised === (kind === "software") ? pointer : 0, pointer, kind === "software" ? -1 : 3);
}

export function setUp(code: Emitter, program: FuzzProgram, loadValue: LoadValue, hasMachineMode: boolean): void {
  const { spare, traps } = program;
  const loadData = (rd: number, offset: number): void => loadValue(rd, { from: "data", number: BigInt(offset) });
  if (traps) prepareLowerMode(code, traps, loadData, [spare, ...freeRegisters(program)]);
  setState(code, program, loadValue, hasMachineMode);
  if (traps?.lower) enterLowerMode(code, traps.lower, spare);
}

function setState(code: Emitter, program: FuzzProgram, loadValue: LoadValue, hasMachineMode: boolean): void {
  const { state, spare, traps } = program;
  const [scratch = 0] = freeRegisters(program);
  const data = new DataPointer(spare, loadValue);
  if (hasMachineMode && floatRegisterBits(code.forms.isa)) {
    code.constant(scratch, FLOAT_UNIT_ON);
    code.immediate("csrrs", 0, scratch, Csr.mstatus);
  }
  for (const setting of state.filter(isFloatRegister)) setFloat(code, setting, data, scratch);
  for (const { kind, index, value } of state) {
    if (kind === "register") continue;
    const source = value.number === 0n && value.from === undefined ? 0 : scratch;
    if (source) loadValue(source, value);
    if (kind === "csr") code.writeCsr(index, source);
    else code.store(code.wordBytes, source, spare, data.reach(index));
  }
  for (const { index, value } of state.filter(isIntegerRegister)) loadValue(index, value);
  const source = traps?.interrupts;
  if (!source) return;
  code.constant(source.pointer, source.address + 1);
  setInterrupt(code, source, false);
  // So that clearing the upper half of mtimecmp is enough to raise it.
  if (source.kind === "timer") code.store(4, 0, source.pointer, -1);
  code.constant(spare, 1 << Interrupt[source.kind]);
  code.writeCsr(Csr.mie, spare);
  code.immediate("csrrsi", 0, Status.mie, Csr.mstatus);
}

export function stopInterrupts(code: Emitter, { traps }: FuzzProgram): void {
  if (!traps?.interrupts) return;
  code.immediate("csrrci", 0, Status.mie, Csr.mstatus);
  code.writeCsr(Csr.mie, 0);
  setInterrupt(code, traps.interrupts, false);
}

/** Starts at the address in mtvec, and works whether or not the core vectors its interrupts. `back` is for a lower mode. */
export function handleTraps(code: Emitter, { log, interrupts }: TrapHandling, spare: number, back?: number): void {
  const [anyTrap, interrupt] = [code.newLabel(), code.newLabel()];
  if (interrupts) for (let cause = 0; cause <= Interrupt[interrupts.kind]; cause++) code.bare("jal").to = anyTrap;
  code.mark(anyTrap);
  if (back !== undefined) {
    code.increase(spare, -LEAVING, 0);
    code.jumpIf("equal", spare, 0, back, true);
  }
  code.readCsr(spare, Csr.mcause);
  if (interrupts) code.branch("blt", spare, 0, interrupt);
  code.op(code.choose("add", "sub", "xor"), log, log, spare);
  code.readCsr(spare, Csr.mepc);
  code.immediate("addi", spare, spare, 4);
  code.writeCsr(Csr.mepc, spare);
  code.op("mret");
  if (!interrupts) return;
  code.mark(interrupt);
  setInterrupt(code, interrupts, false);
  code.op("mret");
}
