// The statements of an assembly file, and the operands of an instruction.
import { BuildError } from "../tools.js";

/** Each at an even index is followed by its opposite. */
export const CONDITIONS = ["eq", "ne", "cs", "cc", "mi", "pl", "vs", "vc", "hi", "ls", "ge", "lt", "gt", "le"] as const;
export type Condition = (typeof CONDITIONS)[number];

export const opposite = (condition: Condition): Condition => CONDITIONS[CONDITIONS.indexOf(condition) ^ 1] as Condition;

export interface Origin {
  /** `file:line` in the user's source. */
  readonly place: string;
  readonly text: string;
}

export interface ThumbInstruction {
  readonly kind: "instruction";
  /** Without `s`, condition or suffix. */
  readonly op: string;
  readonly operands: readonly string[];
  readonly origin: Origin;
  readonly setsFlags?: boolean;
  /** `it` itself is dropped on reading, and written afresh from these. */
  readonly condition?: Condition;
  /** Such as `.w` or `.f32`. */
  readonly suffix?: string;
  /** Where a `tbb` or `tbh` goes. */
  readonly table?: readonly string[];
  /** The registers of a `push` whose slots need not be written, as a mask. */
  readonly unstored?: number;
  /** Part of a defence's own sequence, which is not rewritten again and never goes into an IT block. */
  readonly guard?: boolean;
  /** A call that changes no register but lr. */
  readonly keepsRegisters?: boolean;
  /** Follows a call, for longjmp to read. */
  readonly note?: { readonly site?: string; readonly owner: string; readonly height: number };
}

export interface Label {
  readonly kind: "label";
  readonly name: string;
}

export interface Directive {
  readonly kind: "directive";
  readonly name: string;
  readonly rest: string;
  readonly origin?: Origin;
  /** It puts nothing among the instructions: it is a note, or belongs to another section. */
  readonly inert: boolean;
}

export type Statement = ThumbInstruction | Label | Directive;

export function refuse({ place, text }: Origin, problem: string): BuildError {
  return new BuildError(`${place}: error: cannot harden \`${text.replace(/\s+/g, " ")}\`: ${problem}`);
}

/** A new instruction that stands for `model`, and runs on the same condition. */
export function like({ origin, condition }: ThumbInstruction, op: string, ...operands: string[]): ThumbInstruction {
  return { kind: "instruction", op, operands, origin, condition };
}

export const label = (name: string): Label => ({ kind: "label", name });
export const data = (name: string, rest: string): Directive => ({ kind: "directive", name, rest, inert: false });

export const [IP, SP, LR, PC] = [12, 13, 14, 15];
const NAMES = [...Array.from({ length: 12 }, (_, index) => `r${index}`), "ip", "sp", "lr", "pc"];
const NUMBERS = new Map([
  ...NAMES.flatMap((name, index) => [[name, index] as const, [`r${index}`, index] as const]),
  ...Object.entries({ sb: 9, sl: 10, fp: 11 }),
]);

export const nameOf = (register: number): string => NAMES[register] as string;
export const registerOf = (operand = ""): number | undefined => NUMBERS.get(operand.toLowerCase());
export const bitsOf = (...registers: readonly number[]): number => registers.reduce((all, one) => all | (1 << one), 0);
export const registersIn = (bits: number): number[] => [...NAMES.keys()].filter((each) => bits & (1 << each));
export const listOf = (registers: readonly number[]): string => `{${registers.map(nameOf).join(", ")}}`;

export function immediateOf(operand = ""): number | undefined {
  const match = /^#?\s*([-+]?)(0x[\da-f]+|0|[1-9]\d*)$/i.exec(operand);
  return match ? Number(match[2]) * (match[1] === "-" ? -1 : 1) : undefined;
}

/** Splits at the commas outside brackets. */
export function splitOperands(text: string): string[] {
  return text.match(/(?:\[[^\]]*\]|\{[^}]*\}|[^,])+/g)?.map((operand) => operand.trim()) ?? [];
}

/** The members of a list such as `{r4-r6, lr}`, in ascending order. */
export function membersOf(list = "", numberOf = registerOf): number[] | undefined {
  const members = new Set<number>();
  for (const range of /^\{(.+)\}$/.exec(list)?.[1]?.split(",") ?? [""]) {
    const ends = range.split("-").map((end) => numberOf(end.trim()));
    const [first, last] = [ends[0], ends.at(-1)];
    if (first === undefined || last === undefined || last < first) return undefined;
    for (let member = first; member <= last; member++) members.add(member);
  }
  return [...members].sort((a, b) => a - b);
}

export interface Address {
  readonly base: number;
  readonly offset: number;
  readonly index?: number;
  readonly shift: number;
  /** When the offset is added to the base for good. */
  readonly update?: "before" | "after";
}

/** Reads `[rn, ...]` and what follows it. */
export function addressOf([bracket = "", step, extra]: readonly string[]): Address | undefined {
  const match = /^\[([^\]]*)\]\s*(!?)$/.exec(bracket);
  const [first, second, third, fourth] = splitOperands(match?.[1] ?? "");
  const base = registerOf(first);
  if (base === undefined || extra !== undefined || fourth !== undefined) return undefined;
  const index = registerOf(second);
  if (index !== undefined) {
    const shift = third === undefined ? 0 : immediateOf(/^lsl\s*(.*)/i.exec(third)?.[1]);
    return shift === undefined || step || match?.[2] ? undefined : { base, offset: 0, index, shift };
  }
  const offset = immediateOf(step ?? second ?? "0");
  if (offset === undefined || third !== undefined || (step && (second || match?.[2]))) return undefined;
  return { base, offset, shift: 0, update: step ? "after" : match?.[2] ? "before" : undefined };
}

export const at = (base: number, offset: number): string => `[${nameOf(base)}${offset ? `, #${offset}` : ""}]`;

export function symbolsIn(expression: string): string[] {
  return expression.replace(/:(lower|upper)16:/g, " ").match(/(?<![\w.$])[A-Za-z_.$\x80-\xff][\w.$\x80-\xff]*/g) ?? [];
}
