// The kernels as an ordinary program, which `bench` then measures like any other.
import type { ProgramFiles } from "../../program/generated.js";
import type { Kernel } from "./kernels.js";

export const PROGRAM_NAME = "timing";

/** Enough for 1,000 steps of a timer that counts cycles. */
const UNITS_PER_SPAN = 1280;
const WARM_UP_TURNS = 4;

/** `scale` is the cycles in a tick of the timer. */
export function turnsOf({ unitsPerTurn, length = 1 }: Kernel, scale: number): number {
  return (UNITS_PER_SPAN * Math.ceil(scale) * length) / unitsPerTurn;
}

export function labelOf({ name, arguments: all = [] }: Kernel, argument: number | undefined): string {
  return all.length > 1 ? `${name} ${argument}` : name;
}

const symbolOf = ({ name }: Kernel): string => `kernel_${name.replaceAll(" ", "_")}`;

/** Every kernel starts and ends alike, so that one figure for a call can be taken from them all. */
function assemblyOf(kernel: Kernel): string {
  const { unit, unitsPerTurn, beforeLoop = "", eachTurn = "", isSplit } = kernel;
  const halfWord = isSplit ? ".option push; .option rvc; c.nop; .option pop" : "";
  const lines = [
    "addi sp, sp, -16; sw zero, 0(sp); mv a5, sp",
    "li a2, -1; srli a2, a2, 1; li a3, 0x5a3c95; li a4, 3; li t0, 0",
    beforeLoop,
    halfWord,
    "2:",
    eachTurn,
    ...Array.from({ length: unitsPerTurn }, (_, index) => unit.replace("{t}", `t${index % 3}`)),
    "addi a0, a0, -1; bnez a0, 2b",
    halfWord,
    "addi sp, sp, 16; ret",
  ];
  const body = lines.filter(Boolean).map((line) => `  ${line}\n`);
  return `.globl ${symbolOf(kernel)}\n${symbolOf(kernel)}:\n${body.join("")}`;
}

export function timingProgram(kernels: readonly Kernel[], scale: number): ProgramFiles {
  const rows = kernels.flatMap((kernel) =>
    (kernel.arguments ?? [0]).map(
      (argument) =>
        `    {"${labelOf(kernel, argument)}", ${symbolOf(kernel)}, ${turnsOf(kernel, scale)}, ${argument}},\n`,
    ),
  );
  // The alignment comes while compressed instructions are still on, so the assembler has them to fill with.
  const opening = ".text\n.option norelax\n.balign 4\n.option norvc\n";
  return {
    "kernels.S": opening + kernels.map(assemblyOf).join(""),
    [`${PROGRAM_NAME}.c`]: `#include "bench.h"

typedef void Kernel(unsigned long turns, long argument);
Kernel ${kernels.map(symbolOf).join(", ")};

static const struct {
  const char *label;
  Kernel *run;
  unsigned long turns;
  long argument;
} spans[] = {
${rows.join("")}};

__attribute__((noinline)) static void time_span(bench_t *b, Kernel *run, unsigned long turns, long argument) {
  bench_start(b);
  run(turns, argument);
  bench_stop(b);
}

int main(void) {
  bench_t b;
  bench_init(&b);
  for (unsigned i = 0; i < sizeof spans / sizeof *spans; i++) {
    /* The first run trains the predictor with another seed, and fills the caches, with the timer's code too. */
    time_span(&b, spans[i].run, ${WARM_UP_TURNS}, spans[i].argument ^ 1);
    time_span(&b, spans[i].run, spans[i].turns, spans[i].argument);
    bench_report(&b, "%s", spans[i].label);
  }
  libmin_puts("done");
  return 0;
}
`,
    [`${PROGRAM_NAME}.out`]: "done\n",
  };
}
