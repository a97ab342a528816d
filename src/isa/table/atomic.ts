// The A extension, as its parts Zalrsc and Zaamo. The two ordering bits mean nothing to a single hart.
import { type Int, type IntType, select } from "../expression.js";
import { accessing, type BaseInstruction, define, defineInterpreted, within } from "../instruction.js";

function atomics(suffix: string, funct3: string, type: IntType, bytes: 4 | 8): BaseInstruction[] {
  const pattern = (funct5: string, rs2 = "rs2"): string => `${funct5} -- ${rs2} rs1 ${funct3} rd 0101111`;
  const modify = { bytes, atomic: "modify" } as const;
  const amo = (name: string, funct5: string, combine: (old: Int, operand: Int) => Int): BaseInstruction =>
    define(`${name}.${suffix}`, pattern(funct5), "rd, rs2, (rs1)", "atomic", (h) => {
      const old = h.hold(h.load(type, h.rs1, modify));
      h.store(h.rs1, combine(old, h.rs2.signedTo(type)), modify);
      h.setRd(old);
    });
  const reserving = [
    defineInterpreted(`lr.${suffix}`, pattern("00010", "00000"), "rd, (rs1)", "atomic", (h) => {
      const value = h.hold(h.load(type, h.rs1, { bytes, atomic: "reserve" }));
      h.reserve(h.rs1);
      h.setRd(value);
    }),
    defineInterpreted(`sc.${suffix}`, pattern("00011"), "rd, rs2, (rs1)", "atomic", (h) =>
      h.setRd(h.storeConditional(h.rs1, h.rs2, modify)),
    ),
  ];
  const modifying = [
    amo("amoswap", "00001", (_, b) => b),
    amo("amoadd", "00000", (a, b) => a.add(b)),
    amo("amoxor", "00100", (a, b) => a.xor(b)),
    amo("amoand", "01100", (a, b) => a.and(b)),
    amo("amoor", "01000", (a, b) => a.or(b)),
    amo("amomin", "10000", (a, b) => select(a.lt(b), a, b)),
    amo("amomax", "10100", (a, b) => select(a.lt(b), b, a)),
    amo("amominu", "11000", (a, b) => select(a.ltUnsigned(b), a, b)),
    amo("amomaxu", "11100", (a, b) => select(a.ltUnsigned(b), b, a)),
  ];
  const entries = [...within({ needs: ["zalrsc"] }, reserving), ...within({ needs: ["zaamo"] }, modifying)];
  return entries.map((entry) => accessing(bytes, entry));
}

export const ATOMIC: BaseInstruction[] = [
  ...atomics("w", "010", "i32", 4),
  ...within({ xlen: 64 }, atomics("d", "011", "i64", 8)),
];
