// The twin's side of the choices. That the suite passes on each shows nothing unless the twin really makes it.
import { expect, test } from "vitest";
import { Csr } from "../../src/isa/csrs.js";
import { instructionSetFor } from "../../src/isa/instruction-set.js";
import { machineSpecFor } from "../../src/run/twin.js";
import { Machine } from "../../src/sim/machine.js";
import { loadTarget } from "../../src/target/load.js";
import { workspace } from "../support/workspace.js";
import { FULL_CORE } from "./support.js";

const target = loadTarget(workspace().write("full.toml", FULL_CORE));
const set = instructionSetFor(target.isa);
const NOPS = Array(8).fill(["addi", {}]);

function machineWith(core, ...code) {
  const bytes = new Uint8Array(
    Uint32Array.from([...code, ...NOPS], ([name, operands]) => set.encode(name, operands)).buffer,
  );
  const spec = machineSpecFor({ ...target, core: { ...target.core, ...core } });
  return new Machine(spec, { entry: target.reset, segments: [{ address: target.reset, bytes }] });
}

test.each([
  [{ mtvec: "direct" }, "mtvec", 0x105n, 0x104n],
  [{ mtvec: "fixed", reset_trap_vector: 0x40 }, "mtvec", 0x105n, 0x40n],
  [{ mtval: "zero" }, "mtval", 5n, 0n],
  [{ misa: "zero" }, "misa", 5n, 0n],
  [{ counters: "zero" }, "minstret", 5n, 0n],
  [{ counters: "absent" }, "mcycle", 5n, undefined],
  [{ time_csr: false }, "time", 5n, undefined],
  [{ pmp_grain: 32 }, "pmpaddr0", 0xffn, 0xf8n],
])("with %j, %s holds what the manual allows", (core, name, written, read) => {
  const machine = machineWith(core);
  machine.writeCsr(Csr[name], written);
  expect(machine.readCsr(Csr[name])).toBe(read);
});

test("wfi sleeps, unless it is a nop", () => {
  expect([{}, { wfi: "nop" }].map((core) => machineWith(core, ["wfi", {}]).run(2).kind)).toEqual(["asleep", "limit"]);
});

test("a store raises the external interrupt, as late as interrupt_delay says", () => {
  const raise = [
    ["lui", { rd: 1, imm: 0x300_0000 }],
    ["addi", { rd: 2, imm: 5 }],
    ["sw", { rs1: 1, rs2: 2 }],
  ];
  const machine = machineWith({ interrupt_delay: 5 }, ...raise);
  const pendingAfter = (instructions) => machine.run(instructions) && machine.readCsr(Csr.mip);
  expect([pendingAfter(5), pendingAfter(4)]).toEqual([0n, 0x800n]);
});

test("a write to mcountinhibit takes effect after its own instruction", () => {
  const inhibit = (bits) => ["csrrwi", { imm: Csr.mcountinhibit, rs1: bits }];
  const machine = machineWith({}, inhibit(4), ...NOPS, inhibit(0));
  const countAfter = (instructions) => machine.run(instructions) && machine.readCsr(Csr.minstret);
  expect([countAfter(9), countAfter(1), countAfter(1)]).toEqual([1n, 1n, 2n]);
});
