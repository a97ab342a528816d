// Loops whose checks the translator makes ahead, run into the ends of memory and into code.
import { describe, expect, test } from "vitest";
import { runAlike } from "./agreement.js";
import { addressOf, assemble, EXIT, machineFor, RAM, x } from "./guest.js";
import { randomSource } from "./random.js";

const RAM_BYTES = 0x20000;
const SEEDS = Number(process.env.FIRSTLIGHT_TEST_SEEDS ?? 1);
const spec = { memory: [{ base: RAM, size: RAM_BYTES, writable: true }] };
const [VALUES, POINTERS] = [
  ["a0", "a1", "a2", "a3", "a4", "a5"],
  ["s2", "s3", "s4"],
];

/** s5 is a stride, s6 a table, and s7 counts the turns. A trap is added into s11, and its instruction skipped. */
function randomLoops(is64, seed) {
  const { pick, below } = randomSource(seed);
  const [value, pointer] = [() => pick(VALUES), () => pick(POINTERS)];
  const w = () => (is64 && below(2) ? "w" : "");
  const load = () => pick(["lb", "lbu", "lh", "lhu", "lw", "lw", ...(is64 ? ["lwu", "ld"] : [])]);
  const store = () => pick(["sb", "sh", "sw", ...(is64 ? ["sd"] : [])]);
  const offset = () => pick([0, 0, 0, 4, -8, below(64) - 32]);
  const condition = () => `${pick(["beq", "bne", "blt", "bge", "bltu", "bgeu"])} ${value()}, ${value()}`;
  const compute = () =>
    pick([
      () => `${pick(["add", "sub", "mul", "sll", "srl", "sra"])}${w()} ${value()}, ${value()}, ${value()}`,
      () => `${pick(["xor", "xor", "or", "and", "sltu", "slt"])} ${value()}, ${value()}, ${value()}`,
      () => `${pick(["slli", "srli", "srai", "addi"])}${w()} ${value()}, ${value()}, ${below(32)}`,
      () => `${pick(["xori", "andi", "ori"])} ${value()}, ${value()}, ${below(4096) - 2048}`,
      () => `srli${w()} t0, a0, 25; slli${w()} a0, a0, 7; or a0, a0, t0; xor a0, a0, s7`,
      () => `mv ${value()}, ${value()}`,
    ])();
  const advance = (at = pointer()) =>
    pick([`addi ${at}, ${at}, ${pick([1, 4, 8, -1, -4, 24])}`, `add ${at}, ${at}, s5`, `sub ${at}, ${at}, s5`]);
  const access = (at) => `${below(3) ? load() : store()} ${value()}, ${offset()}(${at})`;
  const index = () =>
    pick([`andi t1, ${value()}, 255`, `lbu t1, 0(${pointer()})`, `srli${is64 ? "w" : ""} t1, ${value()}, 24`]);
  const statement = () =>
    pick([
      compute,
      compute,
      advance,
      () => access(pointer()),
      (at = pointer()) => `${access(at)}; ${advance(at)}; ${access(at)}`,
      () => `${index()}; slli t1, t1, 2; add t1, t1, s6; ${access("t1")}`,
      () => `slli t1, s7, 2; sub t1, s6, t1; ${access("t1")}`,
      () => `${condition()}, 1f; ${pick([compute, advance, () => access(pointer())])()}; 1:`,
      () => `${condition()}, 1f; ${compute()}; j 2f; 1: ${pick([compute, advance])()}; 2:`,
      () => `andi t2, ${value()}, 1023; addi t2, t2, -77; beqz t2, 9f`,
    ])();
  const place = () => RAM + pick([RAM_BYTES - below(2500), RAM_BYTES - below(9000), 0x18000 + below(999)]);
  const loops = Array.from({ length: 24 }, () => [
    ...VALUES.map((each) => `li t0, ${below(2 ** 31)}; ${pick(["add", "mul", `sub${w()}`])} ${each}, s11, t0`),
    ...[...POINTERS, "s6"].map((each) => `li ${each}, ${place() & pick([-8, -8, -1])}`),
    `li s5, ${pick([0, 4, -4, 12, -16])}; li s7, ${pick([1, 3, 150, 400])}; j 8f; nop; 8:`,
    ...Array.from({ length: 1 + below(7) }, statement),
    "addi s7, s7, -1; bnez s7, 8b; 9:",
  ]);
  return `la t0, handler; csrw mtvec, t0; li s11, 12345; li s10, 2; again:\n${loops.flat().join("\n")}
    addi s10, s10, -1; beqz s10, 1f; j again; 1: ${EXIT}
    handler: csrr t6, mtval; add s11, s11, t6; csrr t6, mepc; xor s11, s11, t6; addi t6, t6, 4; csrw mepc, t6; mret`;
}

describe.for(["rv32im_zicsr", "rv64im_zicsr"])("on %s", (isa) => {
  test("random loops stop in the same state on both paths, after any number of instructions", () => {
    for (let seed = 1; seed <= SEEDS; seed++) {
      const elf = assemble(randomLoops(isa.startsWith("rv64"), seed), isa);
      const { below, pick } = randomSource(seed);
      const misaligned = seed % 4 === 0 ? "trap" : "allow";
      const machines = ["never", "always"].map((translation) =>
        machineFor(elf, { translation, spec: { ...spec, misaligned } }),
      );
      if (seed % 3 === 0) for (const machine of machines) machine.snapshot();
      let stop = { kind: "limit" };
      while (stop.kind === "limit")
        stop = runAlike(machines, pick([below(50), 2000 + below(3000), below(20_000)]), RAM_BYTES);
      expect(stop).toEqual({ kind: "exit", code: 0 });
    }
  });

  test.for([
    ["a constant step", "addi a0, a0, 4"],
    ["a step in a register", "add a0, a0, a2"],
  ])("a loop with %s faults at the first address past the RAM", ([, step]) => {
    const elf = assemble(`li a0, ${RAM + 0x1000}; li a2, 4; 1: lw a1, 0(a0); addi s2, s2, 1; ${step}; j 1b`, isa);
    const machine = machineFor(elf, { spec });
    expect(machine.run().trap.value).toBe(BigInt(RAM + RAM_BYTES));
    expect([x(machine, 18), machine.translatedRegions]).toEqual([BigInt((RAM_BYTES - 0x1000) / 4), 1]);
  });

  test("a loop that fills memory notices when it comes to translated code", () => {
    // The routine is copied far from the image's code, gets hot there, and is then filled over with returns.
    const elf = assemble(
      `li s3, 2; li s4, ${RAM + 0x18000}; lw a1, returning; jal fill
       lw t0, counting; sw t0, 0(s4); li s3, 30000; 1: jalr s4; addi s3, s3, -1; bnez s3, 1b
       jal fill; li s3, 5; 1: jalr s4; addi s3, s3, -1; bnez s3, 1b; ${EXIT}
       fill: li a0, ${RAM + 0x1000}; li a2, ${RAM + RAM_BYTES}; 1: sw a1, 0(a0); addi a0, a0, 4; bne a0, a2, 1b
       returning: ret; counting: addi s2, s2, 1`,
      isa,
    );
    const machine = machineFor(elf, { spec });
    expect([machine.run().kind, x(machine, 18)]).toEqual(["exit", 30_000n]);
  });

  test("a check of an address near 0 says nothing of other registers", () => {
    const source =
      "li s3, 9000; 1: sw s3, 1024(zero); srli a0, s3, 12; seqz a0, a0; slli a0, a0, 21; j 2f; nop; 2: lw a1, 1024(a0); addi s3, s3, -1; j 1b";
    const machine = machineFor(assemble(source, isa, 0), {
      spec: { memory: [{ base: 0, size: RAM_BYTES, writable: true }], privileged: false },
    });
    expect([machine.run(1e6).trap?.value, x(machine, 19)]).toEqual([2n ** 21n + 1024n, 4095n]);
  });

  test("a call through a pointer follows the pointer when it changes", () => {
    const elf = assemble(
      `la s4, one; li s3, 40000; li s5, 10000; loop: jalr s4; addi s3, s3, -1; bne s3, s5, 1f; la s4, seven; 1: bnez s3, loop; ${EXIT}
       one: addi s2, s2, 1; ret; seven: addi s2, s2, 7; ret`,
      isa,
    );
    const machine = machineFor(elf);
    expect([machine.run().kind, x(machine, 18), Number(x(machine, 20))]).toEqual([
      "exit",
      100_000n,
      addressOf(elf, "seven"),
    ]);
  });
});
