// setjmp and longjmp are replaced by those of guest/ports/arm/long-jump.S, which holds a jmp_buf to the list of frames.
import type { Line } from "./lines.js";
import type { ThumbInstruction } from "./syntax.js";

const SETJMP = "__checked_setjmp";
const STANDARD_NAMES = /(?<![\w.$])(?:_|sig)?(setjmp|longjmp)(?![\w.$])/g;

/** Sends every use of the C library's routines to the checked ones. */
export function withCheckedJumps(lines: readonly Line[]): Line[] {
  const defined = new Set(lines.map((line) => line.label));
  return lines.map((line) => {
    if (line.label !== undefined || !line.rest.includes("jmp") || line.rest.includes('"')) return line;
    const rest = line.rest.replace(STANDARD_NAMES, (name, stem) => (defined.has(name) ? name : `__checked_${stem}`));
    return { ...line, rest };
  });
}

export const isSetjmp = ({ op, operands }: ThumbInstruction): boolean => op === "bl" && operands[0] === SETJMP;
