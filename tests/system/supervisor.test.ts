import { expect, test } from "vitest";
import { SUPERVISOR_BUGS_BY_KIND } from "../../bench/bugs/system/catalogue.js";
import { FaultyCore } from "../../bench/bugs/system/faulty-core.js";
import { PAGE_EXTENSIONS, PAGE_PERMISSIONS, PAGE_WALKS, TLBS } from "../../bench/bugs/system/paging-bugs.js";
import { pagingWith } from "../../bench/bugs/system/paging-model.js";
import { DELEGATION } from "../../bench/bugs/system/supervisor-bugs.js";
import { executes, illegal } from "../../bench/bugs/system/system-bug.js";
import { Csr } from "../../src/isa/csrs.js";
import { SUPERVISOR_TOPICS } from "../../src/program/system/topics.js";
import { loadTarget } from "../../src/target/load.js";
import { workspace } from "../support/workspace.js";
import { buildSuite, complaints, runOn } from "./support.js";

const { write } = workspace();
const DEVICES = `devices = [
  { kind = "clint", address = 0x200_0000 },
  { kind = "plic", address = 0xc00_0000 },
  { kind = "uart16550", address = 0x1000_0000, source = 10 },
  { kind = "interrupt", address = 0x300_0000, source = 63 },
]`;
const target = write("s.toml", `extends = "rv32imc"\nisa = "rv32imac_zicsr_zicntr_zifencei_s_sstc"\n${DEVICES}`);
const programs = [...SUPERVISOR_TOPICS.map(({ name }) => name), "user-mode", "plic"]
  .filter((name) => name !== "page-extensions")
  .map((name) => `system/${name}`);
const suite = await buildSuite({ target, programs });

const only = (pattern) => ({ ...suite, built: suite.built.filter(({ program }) => pattern.test(program.name)) });
const withFault = (fault) => ({
  ownInterrupts: false,
  drive: async (machine) => new FaultyCore(machine).run(fault(), 1e6),
});

test.for([
  { accessed_dirty: "update", asid_bits: 0, mtval: "zero", misa: "zero", misaligned: "trap", pmp_entries: 2 },
  { asid_bits: 1, mtvec: "direct", counters: "absent", wfi: "nop", pmp_grain: 65536, interrupt_delay: 200 },
])("a lawful core passes with %j", async (core) => {
  expect(complaints(await runOn(suite, core))).toEqual([]);
});

test("so does one without PMP, where opening it traps", async () => {
  expect(complaints(await runOn(only(/csrs|delegation/), { pmp_entries: 0 }))).toEqual([]);
});

test("so does one whose TLB keeps all that it may", async () => {
  const keeping = withFault(() => pagingWith({}));
  expect(complaints(await runOn(only(/tlb-1|tlb$/), {}, keeping))).toEqual([]);
});

test("so does one that leaves reset with everything delegated", async () => {
  const drive = async (machine) => {
    for (const number of [Csr.medeleg, Csr.mideleg, Csr.satp]) machine.writeCsr(number, -1n);
    return machine.run(1e6);
  };
  expect(complaints(await runOn(only(/-mode/), {}, { drive }))).toEqual([]);
});

test("so does one that ties the supervisor's bits of mideleg to one", async () => {
  const tied = withFault(() => ({ after: (core, { kind }) => kind === "csr" && core.setCsr(Csr.mideleg, -1n) }));
  expect(complaints(await runOn(only(/supervisor-(csrs|interrupts)/), {}, tied))).toEqual([]);
});

test("so does one whose misa is zero, and which keeps to its old PMP settings until sfence.vma", async () => {
  const keeping = withFault(() => {
    let kept = null;
    return {
      execute({ machine, next }) {
        const { state } = machine.stepper().privileged;
        if (next.name === "sfence.vma") kept = state.pmp;
        kept ??= state.pmp;
        if (next.privilege !== 0) return undefined;
        const { pmp } = state;
        state.pmp = kept;
        const outcome = machine.step();
        state.pmp = pmp;
        return outcome;
      },
    };
  });
  expect(complaints(await runOn(only(/user-mode/), { misa: "zero" }, keeping))).toEqual([]);
});

test("a core without paging or sfence.vma has the programs that need them skipped, with the key that says so", async () => {
  const { fault } = executes("", (core, { name }) => name === "sfence.vma" && illegal(core));
  const [result] = await runOn(only(/tlb/), { paging: "none" }, withFault(fault));
  expect([result.status, result.reason]).toEqual(["skipped", expect.stringContaining('core.paging = "none"')]);
});

test.for([
  ["a superpage's alignment is not checked", "page-tables", "superpage-alignment"],
  ["a fence misses the instruction TLB", "tlb", "sfence"],
  ["a fence takes its ASID from satp", "tlb", "sfence"],
  ["a hit in a superpage gives the 4 KB that missed", "tlb", "tlb-superpages"],
  ["a store-conditional needs only R", "page-permissions", "page-fault-amo"],
  ["a delegated trap always sets SPP", "delegation", "delegated-status"],
])("%s: %s names the rule", async ([name, program, rule]) => {
  const { fault } = [...PAGE_WALKS, ...PAGE_PERMISSIONS, ...TLBS, ...DELEGATION].find((bug) => bug.name === name);
  expect(complaints(await runOn(only(new RegExp(program)), {}, withFault(fault))).join()).toContain(`(${rule})`);
});

test.for([
  ["supervisor mode", /supervisor-/],
  ["supervisor CSRs", /csrs/],
  ["page permissions", /^page-/],
  ["page faults", /^page-/],
])("the first planted bug in %s is caught", async ([kind, pattern]) => {
  const [{ fault }] = SUPERVISOR_BUGS_BY_KIND[kind];
  expect(complaints(await runOn(only(pattern), {}, withFault(fault)))).not.toEqual([]);
});

test("Svnapot and Svpbmt pass on the twin, and each bug in them fails", async () => {
  const wide = write("wide.toml", 'extends = "rv64imac"\nisa = "rv64imac_zicsr_sv39_svnapot_svpbmt"');
  const extensions = await buildSuite({ target: wide, programs: ["system/page-extensions"] });
  expect(complaints(await runOn(extensions, {}))).toEqual([]);
  for (const { name, fault } of PAGE_EXTENSIONS)
    expect(complaints(await runOn(extensions, {}, withFault(fault))).join(), name).toMatch(/\((napot|memory-types)/);
});

test("a PLIC whose input is wired to another source fails", async () => {
  const { builder, built } = only(/plic/);
  const devices = builder.target.devices.map((each) => (each.source === 63 ? { ...each, source: 62 } : each));
  const miswired = {
    built,
    builder: { mode: builder.mode, tools: builder.tools, target: { ...builder.target, devices } },
  };
  expect(complaints(await runOn(miswired, {})).join()).toContain("(plic-claim): context 0: source 63");
});

test("a file that gives Spike supervisor mode has it started with that", () => {
  const { runner } = loadTarget(write("spike.toml", 'extends = "spike"\nisa = "rv64gc_sv39_sstc"'));
  expect(runner.command.slice(1, 3)).toEqual(["--isa={isa}_sstc", "--priv=msu"]);
});

test.for([
  ['core.paging = "sv39"', "RV32 cannot have"],
  ['isa = "rv32i_sv32"\ncore.paging = "none"', "contradict"],
  ['isa = "rv32is"\ncore.supervisor_mode = false', "Keep one"],
  ["core.asid_bits = 10", "at most 9"],
  ['devices = [{ kind = "interrupt", address = 0x300_0000, source = 3 }]', 'needs a device of kind "plic"'],
])("a target with %j is refused", ([keys, message]) => {
  expect(() => loadTarget(write("bad.toml", `extends = "rv32imc"\n${keys}`))).toThrow(message);
});
