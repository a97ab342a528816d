// Start-up code that builds a program's data from immediates, for a bench that cannot load its data memory.
import type { Elf } from "../../image/elf.js";
import { instructionSetFor } from "../../isa/instruction-set.js";
import { type Isa, makeIsa } from "../../isa/isa.js";
import { Assembler } from "../../program/minimal/assembler.js";
import { storeConstant } from "../../program/minimal/constants.js";

const RETURN_ADDRESS = 1;
/** t0 to t2 and a0 to a5, which a function may change, and RV32E has too. */
const TEMPORARIES = [5, 6, 7, 10, 11, 12, 13, 14, 15];

/** A function that stores the `.data` of an earlier link. With none, it only returns. */
export function dataBuilder({ xlen }: Isa, linked: Elf | undefined): number[] {
  const asm = new Assembler({ set: instructionSetFor(makeIsa(xlen, false, [])), origin: 0, spares: TEMPORARIES });
  const { address = 0, bytes = [] } = linked?.section(".data") ?? {};
  const data = Buffer.from(bytes);
  for (let offset = 0; offset < data.length; offset += 4) {
    storeConstant(asm, "sw", address + offset, BigInt(data.readInt32LE(offset)));
    asm.release();
  }
  asm.emit("jalr", { rs1: RETURN_ADDRESS });
  return asm.lines.map(({ bits }) => bits);
}
