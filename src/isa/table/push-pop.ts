// Zcmp. Each instruction is the sequence of plain ones that the manual gives for it.
import type { Operands } from "../encoding.js";
import { type BaseInstruction, defineSequence, type SequenceStep, within } from "../instruction.js";
import type { Xlen } from "../isa.js";

const [RA, SP, A0, A1] = [1, 2, 10, 11];
const STACK_ALIGNMENT = 16;

/** s0 to s11, by number. */
export const savedRegister = (number: number): number => (number < 2 ? 8 + number : 16 + number);

/** ra, and the first so many saved registers. The field has no value for s10 without s11. */
export function registerList(field: number): number[] {
  return [RA, ...Array.from({ length: field === 15 ? 12 : field - 4 }, (_, number) => savedRegister(number))];
}

/** The registers from the highest address down, each with its distance below the top of the frame. */
function frameOf({ rs3, imm }: Operands, xlen: Xlen): { slots: [register: number, below: number][]; size: number } {
  const slots = registerList(rs3)
    .toReversed()
    .map((register, index): [number, number] => [register, ((index + 1) * xlen) / 8]);
  return { slots, size: Math.ceil((slots.length * xlen) / 8 / STACK_ALIGNMENT) * STACK_ALIGNMENT + imm };
}

const move = (rd: number, rs1: number, imm = 0): SequenceStep => ["addi", { rd, rs1, imm }];
const RETURN: SequenceStep = ["jalr", { rs1: RA }];

function push(operands: Operands, xlen: Xlen): SequenceStep[] {
  const { slots, size } = frameOf(operands, xlen);
  const stores = slots.map(([rs2, below]): SequenceStep => [xlen === 32 ? "sw" : "sd", { rs1: SP, rs2, imm: -below }]);
  return [...stores, move(SP, SP, -size)];
}

/** sp moves only after every load, so that an instruction that a trap cuts short can be run again. */
const popWith =
  (before: SequenceStep[], after: SequenceStep[]) =>
  (operands: Operands, xlen: Xlen): SequenceStep[] => {
    const { slots, size } = frameOf(operands, xlen);
    const name = xlen === 32 ? "lw" : "ld";
    const loads = slots.map(([rd, below]): SequenceStep => [name, { rd, rs1: SP, imm: size - below }]);
    return [...loads, ...before, move(SP, SP, size), ...after];
  };

const stack = (funct: string): string => `101 ${funct} rs3[3:0]!0!1!2!3 uimm[5:4] 10`;
const moves = (funct: string): string => `101 011 rs1[2:0] ${funct} rs2[2:0] 10`;

export const PUSH_POP: BaseInstruction[] = within({ needs: ["zcmp"] }, [
  defineSequence("cm.push", stack("11000"), "rlist, frame", "store", push),
  defineSequence("cm.pop", stack("11010"), "rlist, frame", "load", popWith([], [])),
  defineSequence("cm.popretz", stack("11100"), "rlist, frame", "load", popWith([move(A0, 0)], [RETURN])),
  defineSequence("cm.popret", stack("11110"), "rlist, frame", "load", popWith([], [RETURN])),
  defineSequence("cm.mvsa01", moves("01"), "sreg1, sreg2", "alu", ({ rs1, rs2 }) =>
    rs1 === rs2 ? undefined : [move(savedRegister(rs1), A0), move(savedRegister(rs2), A1)],
  ),
  defineSequence("cm.mva01s", moves("11"), "sreg1, sreg2", "alu", ({ rs1, rs2 }) => [
    move(A0, savedRegister(rs1)),
    move(A1, savedRegister(rs2)),
  ]),
]);
