// Environment calls, machine and supervisor mode, Zicsr and Zifencei.
import type { CsrOperation, SystemOperation } from "../hart.js";
import { type BaseInstruction, define, defineInterpreted, within } from "../instruction.js";

function system(name: SystemOperation, funct12: string): BaseInstruction {
  return defineInterpreted(name, `${funct12} 00000 000 00000 1110011`, "", "system", (h) => h.system(name));
}

function csr(name: string, funct2: string, operation: CsrOperation): BaseInstruction[] {
  return [
    defineInterpreted(name, `uimm[11:0] rs1 0${funct2} rd 1110011`, "rd, csr, rs1", "system", (h) =>
      h.setRd(h.csr(operation, h.rs1)),
    ),
    defineInterpreted(`${name}i`, `uimm[11:0] rs1 1${funct2} rd 1110011`, "rd, csr, zimm", "system", (h) =>
      h.setRd(h.csr(operation, h.zimm)),
    ),
  ];
}

export const SYSTEM: BaseInstruction[] = [
  system("ecall", "000000000000"),
  system("ebreak", "000000000001"),
  system("mret", "001100000010"),
  system("wfi", "000100000101"),
  { ...system("sret", "000100000010"), needsSupervisor: true },
  {
    ...defineInterpreted("sfence.vma", "0001001 rs2 rs1 000 00000 1110011", "rs1, rs2", "system", (h) =>
      h.system("sfence.vma"),
    ),
    needsSupervisor: true,
  },
  ...within({ needs: ["zicsr"] }, [
    ...csr("csrrw", "01", "write"),
    ...csr("csrrs", "10", "set"),
    ...csr("csrrc", "11", "clear"),
  ]),
  // A store into code takes effect at once, so nothing is left for this to do.
  ...within({ needs: ["zifencei"] }, [
    define("fence.i", "------------ ----- 001 ----- 0001111", "", "system", () => {}),
  ]),
];
