// Translated code under paging and PMP, while the guest and the host keep changing both.
import { describe, expect, test } from "vitest";
import { Csr } from "../../src/isa/csrs.js";
import { parseIsa } from "../../src/isa/isa-string.js";
import { Machine } from "../../src/sim/machine.js";
import { virtSpec } from "../../src/sim/virt.js";
import { runAlike } from "./agreement.js";
import { addressOf, assemble, RAM, x } from "./guest.js";
import { randomSource } from "./random.js";

const SEEDS = Number(process.env.FIRSTLIGHT_TEST_SEEDS ?? 1);
const PAGE = 4096;
/** Frames of RAM. The virtual pages have the same numbers, from `WINDOW` up, but only at first the same frames. */
const Frame = { main: [1, 2], callee: [3, 4], data: [5, 6, 7, 8], leaves: 9, middle: 10, root: 11, end: 12 };
const [V, R, W, X, U, A, D] = [1, 2, 4, 8, 16, 64, 128];
const MPP = 0x1800n;

/** Each frame of code comes in two versions that differ in a number. s0 is where the virtual pages start. */
function program(is64) {
  const [load, store] = is64 ? ["ld", "sd"] : ["lw", "sw"];
  const page = (register, number) => `li ${register}, ${number * PAGE}; add ${register}, ${register}, s0`;
  const main = (mark) => `.balign ${PAGE}; 0: ${page("s4", Frame.data[0])}; ${page("s5", Frame.callee[0])}
    1: li t0, 1103515245; mul s1, s1, t0; addi s1, s1, 1235; srli t1, s1, 9; li t0, 0x3ffc; and t1, t1, t0; add a0, s4, t1
    lw a1, 0(a0); add s2, s2, a1; lbu a1, 3(a0); ${load} a2, 2(a0); xor s2, s2, a2; addi s2, s2, ${mark}
    sw s2, 0(a0); sh s1, 7(a0); amoadd.w a1, s2, (a0); jalr s5; addi s3, s3, ${mark}; j 1b`;
  // Now and then the callee stores s7 in the page table at s6, or makes a system call.
  const callee = (mark) => `.balign ${PAGE}; addi s3, s3, ${mark}; srli t0, s1, 20; andi t0, t0, 127; bnez t0, 1f
    ${load} t1, 0(s6); ${store} s7, 0(s6); mv s7, t1; 1: addi t0, t0, -1; bnez t0, 2f; ecall; 2: ret`;
  // The handler skips what trapped. After a failed fetch it waits, until the host has changed something.
  return `handler: csrr t6, mcause; add s11, s11, t6; csrr t5, mtval; xor s11, s11, t5; csrr t5, mepc; add s11, s11, t5
    andi t6, t6, 15; addi t6, t6, -1; beqz t6, 1f; addi t6, t6, -11; beqz t6, 1f; addi t5, t5, 4; csrw mepc, t5; mret
    1: li t6, 100; 2: addi t6, t6, -1; bnez t6, 2b; mret; enter: mret
    ${main(1)}
    sweep: mv a0, s4; 1: lw a1, 0(a0); addi a1, a1, 1; sw a1, 0(a0); addi a0, a0, 4; bltu a0, s5, 1b; j sweep
    ${main(64)}; ${callee(5)}; ${callee(320)}`;
}

describe.for(["rv32ima_zicsr", "rv64ima_zicsr"])("on %s", (isa) => {
  const is64 = isa.startsWith("rv64");
  const elf = assemble(program(is64), isa);
  // The top of the address space, where kernels are.
  const WINDOW = is64 ? -(2n ** 21n) : 2n ** 32n - 2n ** 22n;
  const entryBytes = is64 ? 8 : 4;
  const frameAt = (frame) => RAM + frame * PAGE;
  const entryFor = (frame, flags) => BigInt(frameAt(frame) / 4 + flags);
  const setEntry = (machine, table, index, entry) =>
    machine.writeMemory(
      frameAt(table) + index * entryBytes,
      new Uint8Array(BigUint64Array.of(entry).buffer, 0, entryBytes),
    );

  function enter(machine, privilege, base) {
    machine.writeCsr(Csr.mstatus, (machine.readCsr(Csr.mstatus) & ~MPP) | (BigInt(privilege) << 11n));
    machine.writeCsr(Csr.mepc, base + BigInt(Frame.main[0] * PAGE));
    machine.writeRegister("x", 8, base);
    machine.pc = BigInt(addressOf(elf, "enter"));
  }

  function setPmp(machine, zones) {
    for (const [index, [end]] of zones.entries()) machine.writeCsr(Csr.pmpaddr0 + index, BigInt(end / 4));
    machine.writeCsr(
      Csr.pmpcfg0,
      zones.reduceRight((all, [, allows]) => (all << 8n) | BigInt(8 | allows), 0n),
    );
  }

  function boot(translation, isPaged, accessedDirty = "update") {
    const machine = new Machine({ ...virtSpec(parseIsa(isa), elf), accessedDirty }, elf, { translation });
    machine.writeCsr(Csr.mtvec, BigInt(RAM));
    setPmp(machine, [
      [frameAt(Frame.data[0]), 5],
      [frameAt(Frame.end), 3],
    ]);
    for (let page = 1; page <= Frame.leaves; page++)
      setEntry(machine, Frame.leaves, page, entryFor(page, V | R | W | X | A | D));
    if (is64) setEntry(machine, Frame.middle, 511, entryFor(Frame.leaves, V));
    setEntry(machine, Frame.root, is64 ? 511 : 1023, entryFor(is64 ? Frame.middle : Frame.leaves, V));
    if (isPaged) machine.writeCsr(Csr.satp, (1n << (is64 ? 63n : 31n)) | BigInt(frameAt(Frame.root) / PAGE));
    const base = isPaged ? WINDOW : BigInt(RAM);
    // At first, the callee swaps the two versions of its caller.
    machine.writeRegister("x", 22, base + BigInt(Frame.leaves * PAGE + Frame.main[0] * entryBytes));
    machine.writeRegister("x", 23, entryFor(Frame.main[1], V | R | X | A));
    enter(machine, 1, base);
    return machine;
  }

  function randomChange({ pick, below }, isPaged) {
    const kind = pick(["main", "callee", "data", "data"]);
    const page = kind === "data" ? pick(Frame.data) : Frame[kind][0];
    const usual = V | R | (kind === "data" ? W : X) | A | D;
    const entry = entryFor(
      pick(Frame[kind]),
      usual ^ pick(kind === "data" ? [0, 0, W, U, D, A | D, V, R | W | X] : [0, 0, 0, A, A, X, U]),
    );
    const cut = frameAt(pick(Frame.data)) + 4 * below(PAGE / 4);
    const codeEnd = pick([frameAt(Frame.data[0]), frameAt(Frame.data[0]), frameAt(Frame.callee[0]) + 4 * below(12)]);
    const zones = [
      [codeEnd, 5],
      [cut, pick([1, 3, 3])],
      [cut + 4 * below(300), pick([0, 1, 3])],
      [frameAt(Frame.end), 3],
    ];
    const toggled = 1n << BigInt(pick([18, 19]));
    const mend = (machine) => {
      for (const code of [Frame.main[0], Frame.callee[0]])
        setEntry(machine, Frame.leaves, code, entryFor(code, V | R | X | A));
      setPmp(machine, zones.with(0, [frameAt(Frame.data[0]), 5]));
    };
    const paging = [
      (machine) => setEntry(machine, Frame.leaves, page, entry),
      (machine) => setEntry(machine, Frame.leaves, page, entry),
      (machine) => {
        machine.writeRegister("x", 22, WINDOW + BigInt(Frame.leaves * PAGE + page * entryBytes));
        machine.writeRegister("x", 23, entry);
      },
      (machine) => machine.writeCsr(Csr.mstatus, machine.readCsr(Csr.mstatus) ^ toggled),
    ];
    return pick([mend, mend, (machine) => setPmp(machine, zones), () => {}, ...(isPaged ? paging : [])]);
  }

  test.for([
    ["paging", true],
    ["PMP", false],
  ])("under %s, both paths stop in the same state whatever changes", ([, isPaged]) => {
    for (let seed = 1; seed <= SEEDS; seed++) {
      const random = randomSource(seed);
      const machines = ["never", "always", "auto"].map((path) => boot(path, isPaged, seed % 3 ? "update" : "trap"));
      const run = (count) => expect(runAlike(machines, count, Frame.end * PAGE).kind).toBe("limit");
      run(70_000);
      expect(machines[2].translatedRegions).toBeGreaterThan(0);
      expect(x(machines[0], 19)).toBeGreaterThan(10_000n);
      let snapshots = [];
      for (let turn = 0; turn < 50; turn++) {
        const change = randomChange(random, isPaged);
        for (const machine of machines) change(machine);
        if (turn % 20 === 15) snapshots = machines.map((machine) => machine.snapshot());
        if (turn > 15 && turn % 7 === 0)
          for (const [index, machine] of machines.entries()) machine.restore(snapshots[index]);
        run(random.pick([random.below(30), random.below(4000)]));
      }
    }
  });

  test.for([
    ["is missing", 0],
    ["is read-only", V | R | A | D],
    ["is clean", V | R | W | A],
    ["is the user's", V | R | W | U | A | D],
  ])("a loop that has long swept pages in a row stops at one that %s", ([, flags]) => {
    const machine = boot("auto", true, "trap");
    const last = Frame.data.at(-1);
    setEntry(machine, Frame.leaves, last, entryFor(last, flags));
    const [first, end] = [Frame.data[0], last].map((page) => WINDOW + BigInt(page * PAGE));
    machine.writeRegister("x", 20, first);
    machine.writeRegister("x", 21, end);
    machine.writeCsr(Csr.mepc, WINDOW + BigInt(addressOf(elf, "sweep") - RAM));
    machine.run(1_500_000);
    expect(machine.readCsr(Csr.mcause)).toBe(0n);
    machine.writeRegister("x", 21, end + 4000n);
    machine.run(25_000);
    // The handler skips each access that fails, so only a store that got through could change the page.
    expect(machine.readMemory(frameAt(last), PAGE).every((byte) => byte === 0)).toBe(true);
    expect(machine.readCsr(Csr.mtval) >> 12n).toBe(BigInt.asUintN(is64 ? 64 : 32, end) >> 12n);
  });

  test("code that is hot in supervisor mode cannot be fetched in user mode", () => {
    const machine = boot("auto", true);
    machine.run(100_000);
    expect(machine.translatedRegions).toBeGreaterThan(0);
    machine.interrupt(3);
    const sum = x(machine, 19);
    enter(machine, 0, WINDOW);
    machine.run(5000);
    expect([machine.readCsr(Csr.mcause), x(machine, 19)]).toEqual([12n, sum]);
  });
});
