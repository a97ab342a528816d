import { spawnSync } from "node:child_process";
import { expect, test } from "vitest";
import { loadTarget } from "../../src/target/load.js";
import { requireTool } from "../support/tools.js";
import { runAll, workspace } from "../support/workspace.js";
import { complaints } from "./support.js";

const { write } = workspace();
const VIRT_DEVICES = `devices = [
  { kind = "clint", address = 0x200_0000, hz = 10_000_000 },
  { kind = "plic", address = 0xc00_0000 },
  { kind = "uart16550", address = 0x1000_0000, source = 10 },
]`;

test.for(["qemu-rv32", "qemu-rv64"])("the suite passes on %s", async (target, context) => {
  requireTool(context, "qemu-system-riscv32", "qemu-system-riscv64");
  const results = await runAll(["system"], { target });
  expect(complaints(results)).toEqual([]);
  expect(results.length).toBeGreaterThan(20);
});

test("QEMU 7.2 breaks each rule that its targets waive, and no other", async (context) => {
  requireTool(context, "qemu-system-riscv32");
  if (!spawnSync("qemu-system-riscv32", ["--version"], { encoding: "utf8" }).stdout.includes("version 7.2."))
    context.skip("later versions mend some of them");
  const target = write(
    "strict.toml",
    `extends = "qemu-rv32"\nisa = "rv32gc_zicntr_sv32_sstc"\ncore.waived_rules = []\ncore.unmapped_address = 0x800_0000\n${VIRT_DEVICES}`,
  );
  const text = (await runAll(["system"], { target })).map(({ reason, detail }) => `${reason}\n${detail}`).join("\n");
  const broken = new Set([...text.matchAll(/ \(([a-z-]+)[;)]/g)].map(([, id]) => id));
  expect([...broken].sort()).toEqual(loadTarget("qemu-rv32").core.waived_rules.toSorted());
});

test("with supervisor mode and every paging mode, it passes on QEMU", async (context) => {
  requireTool(context, "qemu-system-riscv64");
  const target = write(
    "paging.toml",
    `extends = "qemu-rv64"\nisa = "rv64gc_zicntr_sv57_sstc"\ncore.accessed_dirty = "update"\n${VIRT_DEVICES}`,
  );
  const results = await runAll(["system"], { target });
  expect(complaints(results)).toEqual([]);
  expect(results.map(({ program }) => program)).toContain("page-flags");
});

test("GCC builds it too", async (context) => {
  requireTool(context, "riscv64-unknown-elf-gcc");
  const target = write("gcc.toml", 'extends = "rv64gc"\nisa = "rv64gc_zicntr_sv39_sstc"');
  expect(complaints(await runAll(["system"], { target, cc: "riscv64-unknown-elf-gcc" }))).toEqual([]);
});
