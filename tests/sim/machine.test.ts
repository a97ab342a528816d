import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { instructionSetFor } from "../../src/isa/instruction-set.js";
import { parseIsa } from "../../src/isa/isa-string.js";
import { Machine } from "../../src/sim/machine.js";
import { simulate } from "../../src/sim/simulate.js";
import { stateOf } from "./agreement.js";
import { addressOf, assemble, EXIT, FULL_32, FULL_64, machineFor, PATHS, RAM, SMALL_32, SMALL_64, x } from "./guest.js";
import { randomSource } from "./random.js";
import { mixedStream } from "./streams.js";

const COSTS = { load: 2, store: 3, jump: 4, branch: 2, taken_branch: 5, multiply: 6, divide: 37, float: 7 };

describe.for([FULL_32, FULL_64])("on %s", (isa) => {
  const elf = assemble(mixedStream(isa, 7, 120).source, isa);

  test("run(N) stops in the same state, to the instruction and the cycle, on both paths", () => {
    const [interpreted, translated] = PATHS.map((translation) =>
      machineFor(elf, { translation, spec: { cycleCosts: COSTS } }),
    );
    const { below, pick } = randomSource(1);
    let total = 0;
    while (total < 30_000) {
      const count = pick([0, 1, below(20), below(400), below(400)]);
      total += count;
      for (const machine of [interpreted, translated])
        expect([machine.run(count).kind, machine.instructions]).toEqual(["limit", total]);
      expect(stateOf(translated)).toEqual(stateOf(interpreted));
    }
    expect(translated.cycles).toBeGreaterThan(1.5 * total);
  });

  test("any snapshot can be restored from any other moment, and runs on the same", () => {
    const machine = machineFor(elf, { translation: "always" });
    const moments = [];
    do moments.push({ snapshot: machine.snapshot(), state: stateOf(machine) });
    while (machine.run(7000).kind === "limit");
    const finalState = stateOf(machine);
    const visit = fc.tuple(fc.nat(moments.length - 1), fc.nat(20_000), fc.nat(0x1ffff), fc.boolean());
    fc.assert(
      fc.property(visit, ([index, further, scribble, keep]) => {
        machine.restore(moments[index].snapshot);
        expect(stateOf(machine)).toEqual(moments[index].state);
        machine.run(further);
        machine.writeMemory(RAM + scribble, Uint8Array.of(0xff));
        if (keep) machine.snapshot();
      }),
      { seed: 3, numRuns: 40 },
    );
    machine.restore(moments[1].snapshot);
    expect(machine.run().kind).toBe("exit");
    expect(stateOf(machine)).toEqual(finalState);
  });
});

describe.for([...PATHS, "auto"])("with translation %s", (translation) => {
  test("a store into a hot loop's own code takes effect at once", () => {
    // After 50,000 turns the loop rewrites its next instruction from `addi s2, s2, 1` to `addi s2, s2, 3`.
    const machine = machineFor(
      assemble(`la a0, patched; lw a1, 0(a0); li a2, 0x00390913; li s3, 100000; li s4, 50000
        1: bne s3, s4, 2f; mv a1, a2; 2: sw a1, 0(a0); patched: addi s2, s2, 1; addi s3, s3, -1; bnez s3, 1b; ${EXIT}`),
      { translation },
    );
    machine.run();
    expect(x(machine, 18)).toBe(50_000n + 3n * 50_000n);
  });

  test("a callee that rewrites its caller returns into the new code", () => {
    const machine = machineFor(
      assemble(`la a0, patched + 3; li s3, 30000; 1: la t0, callee; xor t0, t0, zero; jalr t0; patched: addi s2, s2, 0; addi s3, s3, -1; bnez s3, 1b; ${EXIT}
        callee: slti t1, s3, 101; sb t1, 0(a0); ret`),
      { translation },
    );
    machine.run();
    expect(x(machine, 18)).toBe(100n * 16n);
  });

  test("recursion far deeper than the host's stack, left by a long jump, is counted exactly", () => {
    const source = `li s3, 20; again: li sp, 0x81000000; li a0, 100000; jal down; escape: addi s3, s3, -1; bnez s3, again; ${EXIT}
      down: addi sp, sp, -16; sw ra, 0(sp); addi a0, a0, -1; beqz a0, bottom; jal down; addi s2, s2, 1; up: lw ra, 0(sp); addi sp, sp, 16; ret
      bottom: andi t1, s3, 1; beqz t1, up; la ra, escape; ret`;
    const machine = machineFor(assemble(source), { translation });
    expect(machine.run().kind).toBe("exit");
    expect(x(machine, 18)).toBe(10n * 99_999n);
    const [descent, ascent, longJump, around] = [5 * 100_000 - 1 + 2, 4 * 100_000 - 1, 3, 6];
    expect(machine.instructions).toBe(1 + 20 * (descent + around) + 10 * (ascent + longJump) + 4);
  });
});

test("breakpoints and watchpoints stop before the instruction, and the run goes on from them", () => {
  const elf = assemble(
    `la a0, data; li s3, 9000; 1: addi s2, s2, 1; store: sw s2, 0(a0); bne s2, s3, 1b; load: lw a1, 0(a0); ${EXIT}; .data; data: .word 0`,
  );
  const machine = machineFor(elf);
  // Four instructions of set-up and 6665 whole turns leave the loop hot and just before its store.
  machine.run(4 + 3 * 6665 + 1);
  machine.setDebugStops([addressOf(elf, "store")]);
  const turns = [0, 1].map(() => [machine.run().kind, Number(machine.pc), x(machine, 18)]);
  expect(turns).toEqual([6666n, 6667n].map((turn) => ["breakpoint", addressOf(elf, "store"), turn]));
  const watchpoint = { address: addressOf(elf, "data") + 3, length: 1, on: "read" };
  machine.setDebugStops([], [watchpoint]);
  expect([machine.run(), Number(machine.pc), x(machine, 11)]).toEqual([
    { kind: "watchpoint", watchpoint },
    addressOf(elf, "load"),
    0n,
  ]);
  expect([machine.run().kind, x(machine, 11)]).toEqual(["exit", 9000n]);
});

describe.for(["rv32e_zicsr", FULL_32, FULL_64, SMALL_32, SMALL_64])("random bytes run as %s code", (isa) => {
  // The handler steps over whatever trapped and back into the noise, so that a run does not end at its first fault.
  const elf = assemble(
    `la t0, handler; csrw mtvec, t0; li t0, 0x2000; csrs mstatus, t0; j noise
     handler: csrr t0, mscratch; addi t0, t0, 28; csrw mscratch, t0; slli t0, t0, ${Number(isa.slice(2, 4)) - 12}; srli t0, t0, ${Number(isa.slice(2, 4)) - 12}
     la sp, noise; mv s0, sp; add a0, sp, t0; mv ra, a0; jr a0
     .balign 256; noise: .zero 4096`,
    isa,
  );
  const set = instructionSetFor(parseIsa(isa));

  test("never crash or hang the host, and do the same on both paths", () => {
    let retired = 0;
    for (let seed = 1; seed <= 12; seed++) {
      const { word } = randomSource(seed);
      const legalWord = () => {
        for (;;) {
          const bits = word();
          if (set.decode(bits)) return bits;
        }
      };
      const noise = new Uint8Array(Uint32Array.from({ length: 1024 }, seed % 3 ? legalWord : word).buffer);
      const [interpreted, translated] = PATHS.map((translation) => {
        const machine = machineFor(elf, { translation, spec: { misaligned: seed % 2 ? "allow" : "trap" } });
        machine.writeMemory(addressOf(elf, "noise"), noise);
        return { stop: machine.run(4000), ...stateOf(machine, 0x2000) };
      });
      expect(translated).toEqual(interpreted);
      retired += interpreted.instructions;
    }
    expect(retired).toBeGreaterThan(10_000);
  });
});

test("a guest that never ends stops at the time limit, or when it is aborted", async () => {
  const elf = assemble("1: addi a0, a0, 1; j 1b");
  const { spec } = machineFor(elf);
  expect((await simulate(spec, elf, { timeLimitMs: 50 })).stop.kind).toBe("time-limit");
  await expect(simulate(spec, elf, { signal: AbortSignal.timeout(50) })).rejects.toThrow(/abort/);
});

test("misuse is refused with its remedy", () => {
  const elf = assemble("nop");
  const machine = machineFor(elf);
  expect(() => machine.run(1.5)).toThrow(/whole number/);
  expect(() => machine.readMemory(0, 4)).toThrow(/outside the target's memory/);
  expect(() => machine.restore(machineFor(elf).snapshot())).toThrow(/not of this machine/);
  expect(() => new Machine({ ...machine.spec, memory: [] }, elf)).toThrow(/needs some memory/);
});

test("a threaded interpreter, whose jumps share one dispatch, goes on at the right handler wherever a run stops", () => {
  const next = "addi s0, s0, 4; andi s0, s0, 31; add t1, s1, s0; lw t1, 0(t1); jr t1";
  const elf = assemble(`la s1, 9f; ${next}
    1: addi a0, a0, 1; ${next}; 2: slli a0, a0, 1; ${next}; 3: xori a0, a0, 5; ${next}; 9: .word 1b, 1b, 2b, 2b, 3b, 3b, 1b, 3b`);
  const [translated, interpreted] = ["auto", "never"].map((translation) => machineFor(elf, { translation }));
  for (let length = 100_000; length < 100_012; length++) {
    const [ours, right] = [translated, interpreted].map((machine) => {
      machine.run(length);
      return [machine.pc, machine.readRegister("x", 10)];
    });
    expect(ours).toEqual(right);
  }
  expect(translated.translatedRegions).toBeGreaterThan(0);
});
