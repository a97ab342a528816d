import { expect, test } from "vitest";
import { FaultyCore } from "../../bench/bugs/system/faulty-core.js";
import { TLBS } from "../../bench/bugs/system/paging-bugs.js";
import { pagingWith } from "../../bench/bugs/system/paging-model.js";
import { writeFinding } from "../../src/fuzz/finding/folder.js";
import { parseElf, readElf } from "../../src/image/elf.js";
import { runImage } from "../../src/run/run-image.js";
import { observe } from "../../src/run/runners/builtin.js";
import { machineSpecFor } from "../../src/run/twin.js";
import { Machine } from "../../src/sim/machine.js";
import { loadTarget } from "../../src/target/load.js";
import { requireTool } from "../support/tools.js";
import { buildOne, runOne, workspace } from "../support/workspace.js";
import { firstFinding, mnemonicsOf, search, subjectOf } from "./support.js";

const { root, write } = workspace();
const path = write("s.toml", 'extends = "rv32imc"\nisa = "rv32imac_zicsr_zifencei_sv32"');
const target = loadTarget(path);

const coreWith =
  (fault) =>
  ({ image, mode = "console", maxInstructions = 100_000 }) => {
    const elf = image.bytes ? parseElf(image.bytes, "fuzz") : readElf(image.path);
    const machine = new Machine(machineSpecFor(target, elf), elf, { ownInterrupts: false, translation: "never" });
    return observe(machine, new FaultyCore(machine).run(fault(), maxInstructions), { target, mode, image: { elf } });
  };
const bug = (name) => coreWith(TLBS.find((each) => each.name === name).fault);

test("a core whose TLB keeps all that it may gives no finding", async () => {
  const { found, unrepeated } = await search(
    target,
    coreWith(() => pagingWith({})),
    4,
  );
  expect([found, unrepeated]).toEqual([[], []]);
});

test("a fence that leaves a stale entry shrinks to a folder that fails only with the bug", async () => {
  const core = bug("a fence for one address does nothing");
  const found = await firstFinding(target, core);
  expect([found.setUp[0], mnemonicsOf(found)]).toEqual([
    "supervisor mode with sv32",
    expect.arrayContaining(["sfence.vma"]),
  ]);
  expect(found.instructions).toBeLessThanOrEqual(12);
  const folder = writeFinding(root, found);
  expect((await runOne(folder, { target: path })).status).toBe("pass");
  expect((await core({ image: (await buildOne(folder, { target: path })).image })).ending.kind).not.toBe("success");
});

test.for([
  ["qemu-rv32", "rv32gc_sv32"],
  ["qemu-rv64", "rv64gc_sv57"],
])("%s gives no finding with %s", async ([base, isa], context) => {
  requireTool(context, "qemu-system-riscv32", "qemu-system-riscv64");
  const qemu = loadTarget(write("qemu.toml", `extends = "${base}"\nisa = "${isa}"`));
  const { abilities, notes } = await subjectOf(qemu, runImage);
  expect([notes, abilities.lowerModes.paging.at(-1).name]).toEqual([[], isa.slice(-4)]);
  expect((await search(qemu, runImage, 12)).found).toEqual([]);
});
