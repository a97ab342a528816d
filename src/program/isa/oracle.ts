import { Csr } from "../../isa/csrs.js";
import type { Decoded } from "../../isa/instruction.js";
import type { InstructionSet } from "../../isa/instruction-set.js";
import { Machine } from "../../sim/machine.js";
import type { Case } from "./case.js";
import { shortJump } from "./operand-cases.js";
import type { TestedInstruction } from "./subject.js";

/** What a case leaves behind. */
export interface Outcome {
  /** The value in each source's register beforehand. */
  readonly inputs: readonly bigint[];
  readonly result: bigint;
  readonly memory: bigint;
  readonly fcsr: bigint;
  readonly taken: boolean;
}

/** Where the oracle puts the instruction, and the memory window. A program's own addresses are the linker's. */
export const ORACLE_PC = 0x1_8000;
const WINDOW = 0x1_0000;
const MEMORY = { base: WINDOW, size: 0x1_0000, writable: true };

/** Works out expected values, by running one instruction at a time on the simulator. */
export class Oracle {
  private readonly machine: Machine;
  private readonly buffer = Buffer.alloc(16);

  constructor(private readonly set: InstructionSet) {
    const core = {
      misaligned: "allow",
      privileged: false,
      userMode: false,
      pmpEntries: 0,
      semihosting: false,
    } as const;
    const spec = { ...core, isa: set.isa, memory: [MEMORY], devices: [] };
    this.machine = new Machine(spec, { entry: ORACLE_PC, segments: [] }, { instructionSet: set });
  }

  run(subject: TestedInstruction, test: Case, decoded: Decoded, pc = ORACLE_PC): Outcome {
    const { machine, buffer } = this;
    const { sources, destination, windowBytes, isFloat } = subject;
    if (windowBytes) {
      buffer.writeBigUInt64LE(BigInt.asUintN(64, test.memory ?? 0n));
      buffer.writeBigUInt64LE((test.memory ?? 0n) >> 64n, 8);
      machine.writeMemory(WINDOW, buffer);
    }
    const origin = windowBytes ? WINDOW : pc + shortJump(subject);
    const address = BigInt(origin + (test.lane ?? 0) - decoded.imm);
    const values = subject.takesAddress ? test.values.with(0, address) : test.values;
    for (const [index, { file, operand }] of [...sources.entries()].reverse())
      machine.writeRegister(file, decoded[operand], values[index] ?? 0n);
    const inputs = sources.map(({ file, operand }) => machine.readRegister(file, decoded[operand]));
    if (isFloat) machine.writeCsr(Csr.fcsr, BigInt(test.fcsr ?? 0));
    if (subject.isStoreConditional && !test.unreserved)
      this.execute(this.set.encode(subject.reserving, { rs1: decoded.rs1 }), pc);
    if (test.timing?.kind === "repeated") this.execute(decoded.bits, pc);
    this.execute(decoded.bits, pc);
    if (windowBytes) buffer.set(machine.readMemory(WINDOW, buffer.length));
    return {
      inputs,
      result: destination ? machine.readRegister(destination.file, decoded.rd) : 0n,
      memory: windowBytes ? buffer.readBigUInt64LE() | (buffer.readBigUInt64LE(8) << 64n) : 0n,
      fcsr: isFloat ? (machine.readCsr(Csr.fcsr) ?? 0n) : 0n,
      taken: subject.transfersControl && machine.pc !== BigInt(pc + decoded.length),
    };
  }

  private execute(bits: number, pc: number): void {
    const { machine, buffer } = this;
    buffer.writeUInt32LE(bits);
    machine.writeMemory(pc, buffer.subarray(0, 4));
    machine.pc = BigInt(pc);
    const stop = machine.run(1);
    if (stop.kind !== "limit")
      throw new Error(`A case of the isa suite, 0x${bits.toString(16)}, ended in a ${stop.kind}`);
  }
}
