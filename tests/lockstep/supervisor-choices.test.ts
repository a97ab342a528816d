// Short kernels, each about one thing that the manual leaves to a core with supervisor mode.
import { expect, test } from "vitest";
import { Csr } from "../../src/isa/csrs.js";
import { parseIsa } from "../../src/isa/isa-string.js";
import { RAM } from "../sim/guest.js";
import { check, runCore, specOf } from "./core.js";
import { program } from "./programs.js";
import { traceOf } from "./tracers.js";

const spec = { isa: parseIsa("rv64gc_sv39"), accessedDirty: "update" };
const ALIAS = 2 ** 30;
const gigapage = (flags) => RAM / 4 + flags;

/** `code` starts in supervisor mode. A trap skips its instruction; an `ecall` first runs `call` in machine mode. */
const kernel = ({ setUp = "", call = "", code }) =>
  program(
    `li t0, -1; csrw pmpaddr1, t0; la t0, word; srli t0, t0, 2; csrw pmpaddr0, t0; li t0, 0x1f17; csrw pmpcfg0, t0
    csrwi mie, 0; csrwi medeleg, 0; la t0, handler; csrw mtvec, t0; la s2, root; la s3, word; li t0, ${ALIAS - RAM}; add s1, s3, t0
    srli t0, s2, 12; li t1, 8 << 60; or t0, t0, t1; csrw satp, t0; sfence.vma
    la t0, 1f; csrw mepc, t0; li t0, 0x800; csrw mstatus, t0; ${setUp}; mret
    handler: csrr t0, mcause; li t1, 9; bne t0, t1, 3f; ${call}; 3: csrr t0, mepc; addi t0, t0, 4; csrw mepc, t0; mret
    1: ${code}; j 2f
    .balign 4096; root: .dword 0xcf, ${gigapage(0x47)}, ${gigapage(0xcf)}; word: .word 111; 2:`,
    "rv64gc",
  );

async function verdictOf(elf, before, tracer = "plain") {
  const commits = runCore(elf, { spec, before });
  const { verdict } = await check(elf, traceOf(commits, tracer), { spec: specOf(elf, spec) });
  return verdict;
}

const isAt = (machine, elf, label) => machine.pc === BigInt(elf.symbol(label).address);

test("an sfence.vma that traps covers nothing", async () => {
  const code = "lw a0, 0(s1); sd zero, 8(s2); sfence.vma; stale: lw a0, 0(s1)";
  const keeping = (elf) => (machine) => {
    machine.stepper().mmu.standIn = (page) =>
      isAt(machine, elf, "stale") && page < RAM / 4096 ? page * 4096 - ALIAS + RAM : undefined;
  };
  const [trapped, fenced] = [kernel({ setUp: "li t0, 1 << 20; csrs mstatus, t0", code }), kernel({ code })];
  // The second trace leaves out the instructions that write no register, so the twin finds the trap by itself.
  for (const tracer of ["plain", "riscv-dv without -f"])
    expect(await verdictOf(trapped, keeping(trapped), tracer)).toBe("match");
  expect(await verdictOf(fenced, keeping(fenced))).toBe("diverged");
});

test.for([
  ["takes a permission away", "", "csrci pmpcfg0, 7"],
  ["gives one", "csrci pmpcfg0, 7", "csrsi pmpcfg0, 7"],
])("a change of PMP that %s need not show before an sfence.vma for everything", async ([, setUp, change]) => {
  const verdictsWith = async (fence, tracer) => {
    const elf = kernel({
      setUp,
      call: `${change}; ${fence}`,
      code: "first: lw a0, 0(s3); ecall; second: lw a0, 0(s3)",
    });
    let [old, present] = [];
    const keeping = (machine) => {
      const { state } = machine.stepper().privileged;
      if (present) [state.pmp, present] = [present];
      if (isAt(machine, elf, "first")) old = state.pmp;
      if (isAt(machine, elf, "second")) [present, state.pmp] = [state.pmp, old];
    };
    return [await verdictOf(elf, undefined, tracer), await verdictOf(elf, keeping, tracer)];
  };
  expect(await verdictsWith("", "plain")).toEqual(["match", "match"]);
  expect(await verdictsWith("sfence.vma s3", "rocket")).toEqual(["match", "match"]);
  expect(await verdictsWith("sfence.vma", "plain")).toEqual(["match", "diverged"]);
});

test("a store-conditional that fails may set D, or not", async () => {
  const elf = kernel({ code: "sc.w a0, a0, (s1); after: ld a1, 8(s2)" });
  const setting = (flags) => (machine) =>
    isAt(machine, elf, "after") && machine.writeMemory(elf.symbol("root").address + 8, Uint8Array.of(flags));
  expect([await verdictOf(elf), await verdictOf(elf, setting(0xc7))]).toEqual(["match", "match"]);
});

test("a supervisor interrupt's bit of mideleg may be tied to one, and machine mode's may not", async () => {
  const elf = kernel({
    setUp: "csrwi mideleg, 0; la t0, 4f; csrw stvec, t0; csrwi mie, 2; csrwi mip, 2",
    call: "read: csrr a0, mideleg",
    code: "csrsi sstatus, 2; nop; 4: ecall",
  });
  const commits = runCore(elf, { spec, before: (machine) => machine.writeCsr(Csr.mideleg, 0x222n) });
  const verdictWith = async (value) => {
    const shown = commits.map((each) =>
      each.pc === BigInt(elf.symbol("read").address) ? { ...each, write: { ...each.write, value } } : each,
    );
    return (await check(elf, traceOf(shown), { spec: specOf(elf, spec) })).verdict;
  };
  expect([await verdictWith(0x222n), await verdictWith(0x2a2n)]).toEqual(["match", "diverged"]);
});
