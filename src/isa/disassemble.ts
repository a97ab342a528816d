import { csrName } from "./csrs.js";
import { traitsOf } from "./effects.js";
import { Rounding } from "./float-format.js";
import type { Decoded } from "./instruction.js";
import { operandOf } from "./instruction-set.js";
import { F_NAMES, X_NAMES } from "./registers.js";
import { registerList, savedRegister } from "./table/push-pop.js";

const ROUNDING_NAMES = ["rne", "rtz", "rdn", "rup", "rmm", "", "", "dyn"];
/** These never round, and assemblers give them mode 0 unless told otherwise. */
const ALWAYS_EXACT = /^fcvt\.d\.(s|wu?)$/;

function fenceSet(bits: number): string {
  return [..."iorw"].filter((_, position) => bits & (8 >> position)).join("") || "0";
}

function showRegisterList([ra, ...saved]: number[]): string {
  const ends = new Set([saved[0], saved.at(-1)].flatMap((index) => (index === undefined ? [] : [X_NAMES[index]])));
  return `{${[X_NAMES[ra as number], [...ends].join("-")].filter(Boolean).join(", ")}}`;
}

function showOperand(word: string, decoded: Decoded, pc: bigint | undefined): string {
  if (word === "sp") return word;
  const value = decoded[operandOf(word)];
  switch (word) {
    case "imm":
    case "zimm":
      return String(value);
    case "offset":
      return pc === undefined
        ? `. ${value < 0 ? "-" : "+"} ${Math.abs(value)}`
        : `0x${BigInt.asUintN(64, pc + BigInt(value)).toString(16)}`;
    case "upper":
      return `0x${(value >>> 12).toString(16)}`;
    case "csr":
      return csrName(value);
    case "ordering":
      return `${fenceSet(value >> 4)}, ${fenceSet(value)}`;
    case "rlist":
      return showRegisterList(registerList(value));
    case "frame":
      return String(decoded.steps?.find(({ rd }) => X_NAMES[rd] === "sp")?.imm);
    case "sreg1":
    case "sreg2":
      return X_NAMES[savedRegister(value)] ?? "";
    case "rm":
      return ROUNDING_NAMES[value] ?? "";
    default:
      return (word.startsWith("f") ? F_NAMES : X_NAMES)[value] ?? "";
  }
}

/** Assembly with no pseudo-instructions. Jump targets are absolute when `pc` is given. */
export function disassemble(decoded: Decoded, pc?: bigint): string {
  const { name, syntax } = decoded.instruction;
  const shown =
    decoded.rm === (ALWAYS_EXACT.test(name) ? Rounding.nearestEven : Rounding.dynamic)
      ? syntax.replace(", rm", "")
      : syntax;
  const ordering = traitsOf(decoded.base).access?.atomic ? ["", ".rl", ".aq", ".aqrl"][(decoded.bits >> 25) & 3] : "";
  return `${name}${ordering} ${shown.replace(/\w+/g, (word) => showOperand(word, decoded, pc))}`.trimEnd();
}
