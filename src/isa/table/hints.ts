// Zihintpause and Zihintntl. Each is one encoding of `fence` or `add` that has no effect, and a name for it.
import { define, type Instruction, within } from "../instruction.js";
import { c } from "./compressed.js";

/** The register that `add x0, x0, rs2` names, for each level of the memory system that the next access should skip. */
const LEVELS = { p1: "00010", pall: "00011", s1: "00100", all: "00101" };

export const HINTS: Instruction[] = [
  ...within({ needs: ["zihintpause"] }, [
    define("pause", "0000 0001 0000 00000 000 00000 0001111", "", "alu", () => {}),
  ]),
  ...within<Instruction>(
    { needs: ["zihintntl"] },
    Object.entries(LEVELS).flatMap(([level, rs2]) => [
      define(`ntl.${level}`, `0000000 ${rs2} 00000 000 00000 0110011`, "", "alu", () => {}),
      c(`c.ntl.${level}`, `100 1 00000 ${rs2} 10`, `ntl.${level}`),
    ]),
  ),
];
