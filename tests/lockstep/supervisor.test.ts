// Supervisor mode: what a core may choose, and what its TLB may keep, is accepted. Nothing more is.
import { expect, test } from "vitest";
import { FaultyCore } from "../../bench/bugs/system/faulty-core.js";
import { pagingWith } from "../../bench/bugs/system/paging-model.js";
import { parseIsa } from "../../src/isa/isa-string.js";
import { RAM } from "../sim/guest.js";
import { randomSource } from "../sim/random.js";
import { check, runCore, specOf } from "./core.js";
import { program } from "./programs.js";
import { lineOf, traceOf } from "./tracers.js";
import { unfencedProgram } from "./unfenced.js";

const MEDELEG = 0x302;
const HIGH = 0xffffffffc0000000n;
const leaf = (label, flags = 0xc7) => `la t0, ${label}; srli t0, t0, 2; ori t0, t0, ${flags}`;

/** It runs at a kernel's high addresses. s1 is a virtual address, and s2 points at its entry. */
const elf = program(
  `li t0, -1; csrw pmpaddr0, t0; csrwi pmpcfg0, 0x1f; la t0, machine; csrw mtvec, t0; li t0, 0xb000; csrw medeleg, t0; csrwi mie, 0
  la s2, last; ${leaf("last", 1)}; la t1, middle; sd t0, 0(t1); ${leaf("middle", 1)}; la t1, root; sd t0, 8(t1)
  ${leaf("one")}; sd t0, 0(s2); li s1, 1 << 30; li s3, ${HIGH - BigInt(RAM)}
  srli t0, t1, 12; li t1, 8 << 60; or t0, t0, t1; csrwi satp, 0; csrr a0, satp; csrw satp, t0; sfence.vma; readSatp: csrr a0, satp
  la t0, supervisor; add t0, t0, s3; csrw stvec, t0; la t0, 1f; add t0, t0, s3; csrw mepc, t0; li t0, 0x800; csrw mstatus, t0; mret
  supervisor: csrr a3, scause; readValue: csrr a4, stval; readStatus: csrr a5, sstatus; csrr t0, sepc; addi t0, t0, 4; csrw sepc, t0; sret
  machine: csrr t0, mepc; addi t0, t0, 4; csrw mepc, t0; mret
  1: ld a0, 0(s1); ld t0, two_entry; sd t0, 0(s2); unfenced: ld a0, 0(s1)
  li t1, 0x5000; sfence.vma t1; otherPage: ld a0, 0(s1); sfence.vma s1; fenced: ld a0, 0(s1)
  sd zero, 0(s2); ld a0, 0(s1); sfence.vma; removed: ld a0, 0(s1)
  ld t0, two_entry; sd t0, 0(s2); ld a0, 0(s1); sfence.vma; ld a0, 0(s1)
  ld t0, two_entry; andi t0, t0, ~0xc0; sd t0, 0(s2); sfence.vma; ld a0, 0(s1); ld a1, 0(s2); sfence.vma; dirtied: sd a0, 8(s1); ld a1, 0(s2)
  j 2f
  .balign 4096; root: .dword 0xcf, 0, (${RAM} >> 2) | 0xcf; .zero 508 * 8; .dword (${RAM} >> 2) | 0xcf
  middle: .zero 4096; last: .zero 4096; one: .dword 111; .balign 4096; two: .dword 222, 0
  two_entry: .dword ((${RAM} + 0x5000) >> 2) | 0xc7; 2:`,
  "rv64gc",
);

const coreWith = (changes = {}) => ({ isa: parseIsa("rv64gc_zicntr_sv39"), ...changes });

/** A core whose TLB keeps all that it has seen, faults too, until `drops` says that a fence removes a page. */
function runWithTlb(drops, spec) {
  const kept = new Map();
  const before = (machine) => {
    const core = machine.stepper();
    core.mmu.standIn = (page) => {
      if (page !== 2 ** 18) return undefined;
      const found = core.mmu.leafAt(page);
      if (!kept.has(page) && (typeof found === "string" || found.flags & 0x80)) kept.set(page, found.frame ?? found);
      return kept.get(page);
    };
    const decoded = machine.instructionSet.decode(core.bitsAt(Number(BigInt.asIntN(64, machine.pc))) ?? 0);
    if (decoded?.base.name === "sfence.vma" && drops(decoded.rs1 ? machine.readRegister("x", decoded.rs1) : undefined))
      kept.clear();
  };
  return runCore(elf, { spec: coreWith(spec), before });
}

const lawfully = (address) => address === undefined || address === 1n << 30n;
const at = (commits, label) => {
  const address = BigInt(elf.symbol(label).address);
  return commits.findIndex(({ pc }) => pc === address || pc === address + HIGH - BigInt(RAM));
};

async function objection(commits, tracer = "plain", options = {}) {
  const { verdict, divergence } = await check(elf, traceOf(commits, tracer), options);
  return divergence ? elf.functionAt(Number(BigInt(divergence.pc) & 0xfffffn) + RAM).name : verdict;
}

test.for([
  ["plain", "fault"],
  ["spike", "update"],
  ["cva6", "fault"],
  ["rocket", "update"],
])(
  "a TLB that keeps much, and one that keeps nothing, agree in the %s format (A and D: %s)",
  async ([tracer, accessedDirty]) => {
    expect(await objection(runWithTlb(lawfully, { accessedDirty }), tracer)).toBe("match");
    expect(await objection(runCore(elf, { spec: coreWith({ accessedDirty }) }), tracer)).toBe("match");
  },
);

test("a random kernel that seldom fences agrees on a lawful TLB, and not on one that ignores a kind of fence", async () => {
  const kernel = unfencedProgram(randomSource(2), 400);
  const verdictWith = async (tlb, tracer) => {
    let [core, last] = [];
    const before = (machine) => {
      core ??= new FaultyCore(machine);
      tlb.after(core, { ...last, retired: true });
      last = core.instructionAt(machine.pc);
    };
    return (await check(kernel, traceOf(runCore(kernel, { spec: coreWith(), before }), tracer))).verdict;
  };
  expect(await verdictWith(pagingWith({}), "rocket")).toBe("match");
  const ignoringAsids = pagingWith({ drops: (right, _, { asid }) => right && asid === undefined });
  expect(await verdictWith(ignoringAsids, "plain")).toBe("diverged");
});

test("a translation that a fence has covered is not accepted", async () => {
  const stale = runWithTlb(lawfully);
  expect(["unfenced", "otherPage", "fenced"].map((label) => stale[at(stale, label)].write.value)).toEqual([
    111n,
    111n,
    222n,
  ]);
  expect(await objection(runWithTlb((address) => address === undefined))).toBe("fenced");
  expect(await objection(runWithTlb((address) => address !== undefined && lawfully(address)))).toBe("removed");
});

test("a core keeps to one way with A and D, and to its target's", async () => {
  const [faults, updates] = ["fault", "update"].map((accessedDirty) =>
    runCore(elf, { spec: coreWith({ accessedDirty }) }),
  );
  const fickle = [...updates.slice(0, at(updates, "dirtied")), ...faults.slice(at(faults, "dirtied"))];
  expect(await objection(fickle)).toBe("dirtied");
  const target = { spec: specOf(elf, coreWith({ accessedDirty: "fault" })) };
  expect([await objection(faults, "plain", target), await objection(updates, "plain", target)]).toEqual([
    "match",
    "removed",
  ]);
});

test.for(["plain", "rocket"])("a core may lack a bit of medeleg, but not only at times (%s)", async (tracer) => {
  const undelegating = (when) =>
    runCore(elf, { spec: coreWith(), before: (machine) => when(machine) && machine.writeCsr(MEDELEG, 0n) });
  expect(
    await objection(
      undelegating(() => true),
      tracer,
    ),
  ).toBe("match");
  expect(
    await objection(
      undelegating((machine) => machine.readCsr(0x142) !== 0n),
      tracer,
    ),
  ).not.toBe("match");
});

test("supervisor CSRs are held to what the manual fixes", async () => {
  const commits = runCore(elf, { spec: coreWith() });
  const reading = async (label, change) => {
    const index = at(commits, label);
    const { write } = commits[index];
    const changed = commits.with(index, { ...commits[index], write: { ...write, value: change(write.value) } });
    const { divergence } = await check(elf, traceOf(changed));
    return divergence?.line === lineOf(commits, index);
  };
  expect(await reading("readSatp", (value) => value + 1n)).toBe(true);
  expect(await reading("readValue", (value) => value + 4n)).toBe(true);
  // SPP, and then MPP, which sstatus does not show.
  for (const bit of [0x100n, 0x800n]) expect(await reading("readStatus", (value) => value ^ bit)).toBe(true);
});
