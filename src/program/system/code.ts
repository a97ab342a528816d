// The assembly that cases are written in. `$name` is a label of the case's own, `$next` is the case after it, and
// `{{words}}` is the position of those words among the program's texts.
import { Status } from "../../isa/csrs.js";

export type Code = string | false | undefined | readonly Code[];

/** A number, a register, a `$label`, or a field of the harness's state such as `CAUSE`. */
export type Value = number | bigint | string;

/** What a0 holds when a case starts. */
export const MARK = 0x5a5;
/** The word at s0 when a case starts, as `lw` gives it. */
export const FIRST_WORD = 0x84838281 | 0;
/** In a text, this stands for the state's DETAIL. */
export const DETAIL = "\\001";

/** Long enough for a write to be seen, so that only the rules about hazards fail for one. */
export const SETTLE = "nop; nop; nop";

export function statementsOf(code: Code): string[] {
  if (!code) return [];
  if (typeof code !== "string") return code.flatMap(statementsOf);
  return (code.match(/(?:\{\{.*?\}\}|[^;\n])+/g) ?? []).map((each) => each.trim()).filter(Boolean);
}

export const repeat = (count: number, code: Code): Code[] => Array(count).fill(code);

export function put(register: string, value: Value): string {
  if (typeof value !== "string") return `li ${register}, ${value}`;
  if (value.startsWith("$")) return `lla ${register}, ${value}`;
  return /^[A-Z]/.test(value) ? `LOAD ${register}, ${value}` : `mv ${register}, ${value}`;
}

const check =
  (routine: string) =>
  (actual: Value, expected: Value, subject: string): Code => [
    actual !== "t0" && put("t0", actual),
    expected !== "t1" && put("t1", expected),
    `li t2, {{${subject}}}; jal ${routine}`,
  ];

export const expect = check("expect_equal");
export const expectOther = check("expect_other");
/** These two compare without sign. */
export const expectAtLeast = check("expect_at_least");
export const expectAtMost = check("expect_at_most");
export const fail = (words: string): Code => `li t2, {{${words}}}; jal fail_case`;

export function expectBits(actual: Value, mask: number | bigint, expected: Value, subject: string): Code {
  return [put("t0", actual), `li t1, ${mask}; and t0, t0, t1`, expect("t0", expected, subject)];
}

export const expectCsr = (csr: string, expected: Value, subject = csr): Code => [
  `csrr t0, ${csr}`,
  expect("t0", expected, subject),
];

/** Runs code that may trap. Either way the case goes on after it. */
export const catching = (code: Code, label = "$caught"): Code => [`lla tp, ${label}`, code, `${label}:`];

/** Checks the trap that `catching` took. `value` is what mtval holds unless it is zero. */
export function expectTrap(cause: Value, at: Value, value?: Value): Code {
  return [
    put("t1", cause),
    put("t0", at),
    "jal expect_trap",
    value !== undefined && [put("t1", value), "jal expect_trap_value"],
  ];
}

/** Leaves the case if the code traps: the core lacks something optional. */
export const skipIfTraps = (code: Code): Code => ["lla tp, $next", code, "LOAD tp, UNEXPECTED"];

/** Runs code that the core may refuse, and goes on either way. */
export const ignoringTrap = (code: Code): Code => ["lla tp, 8f", code, "8:", "jal forget_trap"];

/** Leaves the case if a branch such as `beqz a0` is taken. The next case may be out of a branch's reach. */
export const skipIf = (branch: string): Code => `${branch}, 8f; j 9f; 8:; j $next; 9:`;

export const misaBits = (letters: string): number =>
  [...letters].reduce((bits, letter) => bits | (1 << (letter.charCodeAt(0) - 97)), 0);

/** Leaves the case on a core whose misa has one of these letters, whatever its target file says. */
export const skipIfMisaHas = (letters: string): Code =>
  letters !== "" && [`LOAD t0, MISA; li t1, ${misaBits(letters)}; and t0, t0, t1`, skipIf("bnez t0")];

export const setBits = (csr: string, bits: number | bigint): Code => `li t0, ${bits}; csrs ${csr}, t0`;
export const clearBits = (csr: string, bits: number | bigint): Code => `li t0, ${bits}; csrc ${csr}, t0`;

/** The bits of mstatus that a trap and mret change. */
export const STATUS_STACK = Status.mie | Status.mpie | Status.mpp;
export const setStatusStack = (bits: number): Code => [
  clearBits("mstatus", STATUS_STACK),
  setBits("mstatus", bits),
  SETTLE,
];
