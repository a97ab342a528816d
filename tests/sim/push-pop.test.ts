import { describe, expect, test } from "vitest";
import { Csr } from "../../src/isa/csrs.js";
import { instructionSetFor } from "../../src/isa/instruction-set.js";
import { parseIsa } from "../../src/isa/isa-string.js";
import { formatCommit } from "../../src/sim/commit-log.js";
import { addressOf, assemble, EXIT, machineFor, PATHS, RAM, SMALL_32, SMALL_64, x } from "./guest.js";

const TOP = RAM + 0x8000;
const [RA, SP, A0, A1] = [1, 2, 10, 11];

describe.for(PATHS)("with translation %s", (translation) => {
  // The manual's own example: cm.push {ra, s0-s2}, -64 puts s2 at -4, s1 at -8, s0 at -12 and ra at -16.
  test.for([
    [SMALL_32, 4],
    [SMALL_64, 8],
  ])("on %s, cm.push and cm.popretz use the manual's frame", ([isa, bytes]) => {
    const elf = assemble(
      `li sp, ${TOP}; li s0, 10; li s1, 11; li s2, 12; li s3, 13; li a0, 7; call f; back: ${EXIT}
       f: .option rvc; cm.push {ra, s0-s2}, -64; mv t2, sp; cm.mvsa01 s1, s3; cm.mva01s s2, s1; mv t3, a0; li ra, 0; li s0, 0
       cm.popretz {ra, s0-s2}, 64`,
      isa,
    );
    const machine = machineFor(elf, { translation });
    expect(machine.run(100)).toEqual({ kind: "exit", code: 0 });
    const frame = [0, 1, 2, 3, 4].map((slot) =>
      Buffer.from(machine.readMemory(TOP - (slot + 1) * bytes, 4)).readUInt32LE(),
    );
    expect(frame).toEqual([12, 11, 10, addressOf(elf, "back"), 0]);
    const registers = [7, 28, SP, 8, 9, 18, 19, A0, A1].map((index) => Number(x(machine, index)));
    expect(registers).toEqual([TOP - 64, 12, TOP, 10, 11, 12, 0, 0, 7]);
  });

  test("a fault part of the way through leaves sp as it was, and retires nothing", () => {
    const elf = assemble(
      `la t0, handler; csrw mtvec, t0; li sp, ${RAM + 0x10008}; j push; push: .option rvc; cm.push {ra, s0-s3}, -32
       .balign 4; handler: ${EXIT}`,
      SMALL_32,
    );
    const memory = [RAM, RAM + 0x10000].map((base) => ({ base, size: 0x1000, writable: true }));
    const machine = machineFor(elf, { translation, spec: { memory } });
    machine.run(100);
    const seen = [Csr.mcause, Csr.mepc, Csr.mtval].map((csr) => machine.readCsr(csr));
    expect([...seen, x(machine, SP)].map(Number)).toEqual([7, addressOf(elf, "push"), RAM + 0xfffc, RAM + 0x10008]);
  });
});

test("both paths agree after any number of instructions, where an inlined callee returns to another place", () => {
  const elf = assemble(
    `li sp, ${TOP}; li s1, 40; 1: call f; addi s2, s2, 1; 2: addi s1, s1, -1; bnez s1, 1b; ${EXIT}
     f: .option rvc; andi t0, s1, 7; bnez t0, 3f; la ra, 2b; 3: cm.push {ra, s0}, -16; add s0, s0, s1; cm.popret {ra, s0}, 16`,
    SMALL_32,
  );
  const spec = { cycleCosts: { load: 2, store: 3, jump: 4 } };
  for (const stride of [1, 7, 1000]) {
    const [interpreted, translated] = PATHS.map((translation) => {
      const machine = machineFor(elf, { translation, spec });
      const states = [];
      while (machine.run(stride).kind === "limit")
        states.push([machine.pc, machine.cycles, x(machine, SP), x(machine, RA)]);
      expect([x(machine, 18), x(machine, SP)]).toEqual([35n, BigInt(TOP)]);
      return [states, machine.instructions, machine.cycles];
    });
    expect(translated).toEqual(interpreted);
  }
});

test("it is one instruction, which takes the cycles of all its steps, and Spike's line lists them", () => {
  const elf = assemble(`li sp, ${TOP}; li s0, 5; .option rvc; cm.push {ra, s0}, -16; cm.pop {ra, s0}, 16`, SMALL_32);
  const machine = machineFor(elf, { spec: { cycleCosts: { store: 3 } } });
  machine.run(2);
  const push = formatCommit(machine.step(), machine.spec.isa);
  expect([machine.instructions, machine.cycles]).toEqual([3, 2 + 3 + 3 + 1]);
  expect(push).toContain("(0xb852) x2  0x80007ff0 mem 0x80007ffc 0x00000005 mem 0x80007ff8 0x00000000\n");
  expect(formatCommit(machine.step(), machine.spec.isa)).toContain(
    "(0xba52) x1  0x00000000 x2  0x80008000 x8  0x00000005 mem 0x80007ffc mem 0x80007ff8\n",
  );
});

test("reserved operands are illegal: short lists, one register twice, and s2 on RV32E", () => {
  const legal = (isa, bits) => instructionSetFor(parseIsa(isa)).decode(bits) !== undefined;
  const [shortList, raToS1, raToS2, s0Twice, s0AndS2] = [0xb832, 0xb862, 0xb872, 0xac22, 0xac2a];
  const verdicts = (isa) => [shortList, raToS1, raToS2, s0Twice, s0AndS2].map((bits) => legal(isa, bits));
  expect(verdicts("rv32i_zcmp")).toEqual([false, true, true, false, true]);
  expect(verdicts("rv32e_zcmp")).toEqual([false, true, false, false, false]);
});

test("with Zfinx, floats need no switching on, and mstatus.FS stays zero", () => {
  const elf = assemble(
    `li a1, 0xffffffffbf800000; li a2, 0x1234567840400000; fdiv.s a0, a1, a2; csrr a3, fflags
     li t0, 0x6000; csrs mstatus, t0; csrr a4, mstatus; and a4, a4, t0; ${EXIT}`,
    SMALL_64,
  );
  for (const translation of PATHS) {
    const machine = machineFor(elf, { translation });
    expect(machine.run(100)).toEqual({ kind: "exit", code: 0 });
    const third = BigInt(new Int32Array(Float32Array.of(-1 / 3).buffer)[0]);
    expect([10, 13, 14].map((index) => x(machine, index))).toEqual([BigInt.asUintN(64, third), 1n, 0n]);
  }
});
