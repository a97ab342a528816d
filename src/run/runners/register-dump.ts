// Reads the registers that a bench writes out as it ends.
import { UsageError } from "../../errors.js";
import { X_NAMES } from "../../isa/registers.js";

const COMMENT = /\/\*[\s\S]*?\*\/|(\/\/|#).*/g;
/** `x5`, `x[5]`, `regs[5]`, `r05` or `t0`; then a value. */
const NAMED =
  /(?<![\w[])([a-z_][\w.]*(?:\[\s*\d+\s*\])?|x\s+\d+)\s*(?:\(\w+\)\s*)?[=:\s]\s*(0x|\d*'h)?([0-9a-fxz_]+)(?![\w[]|\s*[=:])/gi;

function numberOf(name: string): number | undefined {
  const digits = /^[xr]\s*(\d+)$|\[\s*(\d+)\s*\]$/.exec(name);
  if (digits) return Number(digits[1] ?? digits[2]);
  const index = X_NAMES.indexOf(name === "fp" ? "s0" : name);
  return index < 0 ? undefined : index;
}

/** A short value with no prefix may be decimal, and taking it for hexadecimal would blame the core. */
function digitsOf(text: string, hasPrefix: boolean, width: number): string {
  const digits = text.replaceAll("_", "").replaceAll("z", "x");
  if (/^x+$/.test(digits)) return "x".repeat(width);
  if (/^[0-9a-fx]+$/.test(digits) && (digits.length === width || (hasPrefix && digits.length < width)))
    return digits.padStart(width, "0");
  throw new UsageError(`"${text.slice(0, 20)}" is not ${width} hexadecimal digits. Print each register with %h`);
}

function readNamed(text: string, width: number): Map<number, string> {
  const registers = new Map<number, string>();
  for (const line of text.split(/[\r\n]+/)) {
    for (const [, name = "", prefix, value = ""] of line.matchAll(NAMED)) {
      const number = numberOf(name);
      if (number !== undefined) registers.set(number, digitsOf(value, prefix !== undefined, width));
    }
  }
  return registers;
}

/** What $writememh gives. A register file that leaves out x0 is one word short. */
function readListed(text: string, width: number): Map<number, string> {
  const tokens = text.split(/\s+/).filter(Boolean);
  const registers = new Map<number, string>();
  let number = [15, 31].includes(tokens.length) ? 1 : 0;
  for (const token of tokens) {
    if (token.startsWith("@")) number = Number.parseInt(token.slice(1), 16);
    else registers.set(number++, digitsOf(token.replace(/^0x(?=[0-9a-f]+$)/, ""), /^0x[0-9a-f]+$/.test(token), width));
  }
  return registers;
}

/** Each register's hexadecimal digits, by its number. An undefined digit is `x`. Of several dumps, the last counts. */
export function readRegisterDump(saved: string, xlen: number): Map<number, string> {
  const text = saved.toLowerCase().replace(COMMENT, "");
  const named = readNamed(text, xlen / 4);
  return named.size > 0 ? named : readListed(text, xlen / 4);
}
