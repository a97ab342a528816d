// The loops that `bench timing` runs. Each repeats one unit of a few instructions.
import { hasCompressed, hasExtension } from "../../isa/isa.js";
import type { RiscvTarget } from "../../target/riscv.js";

/**
 * A unit may rely on these registers: a1 holds the argument, a2 the largest positive number, a3 a long odd number,
 * a4 3, and a5 the address of a zero word. It may change t0 to t2.
 */
export interface Kernel {
  readonly name: string;
  /** Instructions parted by semicolons. `{t}` is another temporary in each unit, so that none waits for the last. */
  readonly unit: string;
  readonly unitsPerTurn: number;
  /** It is timed once for each. The default is one run with any. */
  readonly arguments?: readonly number[];
  /** Times the usual length. */
  readonly length?: number;
  readonly beforeLoop?: string;
  readonly eachTurn?: string;
  /** Every instruction of the loop lies across two words. */
  readonly isSplit?: boolean;
}

const STRAIGHT = 32;
/** Few enough for a small predictor to hold them all. */
export const BRANCHES_PER_TURN = 8;
export const SHORT_LOOP_UNITS = 4;
export const RANDOM = { seed: 0x2545f491, length: 4 } as const;

const straight = (name: string, unit: string): Kernel => ({ name, unit, unitsPerTurn: STRAIGHT });
const skipping = (name: string, jump: string): Kernel => ({
  ...{ name, unit: `${jump}; nop; 1:` },
  unitsPerTurn: BRANCHES_PER_TURN,
});

/** The same instruction unrelated to its neighbours, and in a chain where each waits for the one before. */
const pair = (name: string, apart: string, chained: string, beforeLoop?: string): Kernel[] => [
  { ...straight(name, apart), beforeLoop },
  { ...straight(`${name} chain`, chained), beforeLoop },
];

/** Branches on the top bits of a xorshift generator (Marsaglia, 2003), or of a constant in the same code. */
function patterned(name: string, bits: string, w: string): Kernel {
  const steps = [`slli${w} t2, t1, 13`, `srli${w} t2, t1, 17`, `slli${w} t2, t1, 5`];
  return {
    ...{ name, unit: `bltz t0, 1f; nop; 1: add${w} t0, t0, t0`, unitsPerTurn: BRANCHES_PER_TURN },
    ...{ beforeLoop: "mv t1, a1", arguments: [RANDOM.seed], length: RANDOM.length },
    eachTurn: `${steps.map((step) => `${step}; xor t1, t1, t2`).join("; ")}; ${bits}`,
  };
}

/** The share of the branches of `random branch` that are taken. */
export function takenShare(turns: number): number {
  let [state, taken]: [number, number] = [RANDOM.seed, 0];
  for (let turn = 0; turn < turns; turn++) {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    for (let bit = 0; bit < BRANCHES_PER_TURN; bit++) if (state << bit < 0) taken++;
  }
  return taken / (turns * BRANCHES_PER_TURN);
}

function floatKernels({ isa }: RiscvTarget): Kernel[] {
  const inX = isa.extensions.has("zfinx");
  if (!inX && !hasExtension(isa, "f")) return [];
  const format = !inX && hasExtension(isa, "d") ? "d" : "s";
  const [x, y, result, chain] = inX ? ["a2", "a3", "{t}", "t0"] : ["fa2", "fa3", "f{t}", "ft0"];
  // The divisor is just over 1, so a chain's values neither vanish nor become simple.
  const [convert, divide] = [`fcvt.${format}.w`, `fdiv.${format}`];
  const divisor = `addi t1, a3, 97; ${convert} ${chain}, t1; ${convert} ${x}, a3; ${divide} ${y}, ${chain}, ${x}`;
  return [
    ...pair("float", `fadd.${format} ${result}, ${x}, ${y}`, `fadd.${format} ${chain}, ${chain}, ${y}`, divisor),
    ...pair("float_divide", `${divide} ${result}, ${x}, ${y}`, `${divide} ${chain}, ${chain}, ${y}`, divisor),
  ];
}

export function kernelsFor(target: RiscvTarget): Kernel[] {
  const { isa, core } = target;
  const w = isa.xlen === 64 ? "w" : "";
  const only = (holds: boolean, kernels: Kernel[]): Kernel[] => (holds ? kernels : []);
  const shortLoop = { unit: "add {t}, a2, a3", unitsPerTurn: SHORT_LOOP_UNITS };
  return [
    { name: "short loop", ...shortLoop },
    { name: "short loop twice", ...shortLoop, length: 2 },
    ...pair("alu", "add {t}, a2, a3", "add t0, t0, a3"),
    { ...straight("shift", "srl {t}, a2, a1"), arguments: Array.from({ length: isa.xlen }, (_, by) => by) },
    // Where the result cannot be the next operand, an addition or an `or` that changes nothing closes the chain.
    ...pair("load", "lw {t}, 0(a5)", "lw t0, 0(a5); add a5, a5, t0"),
    straight("store", "sw zero, 0(a5)"),
    ...only(hasExtension(isa, "m") || hasExtension(isa, "zmmul"), [
      ...pair("multiply", "mul {t}, a2, a3", "mul a2, a2, a3"),
      ...pair("multiply_high", "mulhu {t}, a2, a3", "mulhu t0, a2, a3; or a2, a2, t0"),
    ]),
    ...only(hasExtension(isa, "m"), pair("divide", "divu {t}, a2, a4", "divu t0, a2, a4; or a2, a2, t0")),
    ...only(
      hasExtension(isa, "a") || hasExtension(isa, "zaamo"),
      pair("atomic", "amoadd.w {t}, zero, (a5)", "amoadd.w t0, zero, (a5); add a5, a5, t0"),
    ),
    ...floatKernels(target),
    ...only(core.csrs && hasExtension(isa, "zicsr"), [straight("system", "csrr {t}, mepc")]),
    skipping("jump", "j 1f"),
    skipping("indirect_jump", "auipc t1, 0; jalr zero, 12(t1)"),
    { name: "branch", unit: "beq a2, a3, 1f; nop; 1:", unitsPerTurn: BRANCHES_PER_TURN },
    skipping("taken_branch", "bne a2, a3, 1f"),
    // All three read the generator, or a core that waits for its results would seem to mispredict.
    patterned("never branch", "andi t0, t1, 0", w),
    patterned("always branch", "ori t0, t1, -1", w),
    patterned("random branch", "ori t0, t1, 0", w),
    ...only(hasCompressed(isa), [
      { ...skipping("split jump", "j 1f"), isSplit: true },
      { ...straight("split alu", "add {t}, a2, a3"), isSplit: true },
      straight("compressed", ".option push; .option rvc; c.mv {t}, a3; .option pop"),
    ]),
  ];
}
