import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { copyExample } from "../../src/files/examples.js";
import { loadTarget } from "../../src/target/load.js";
import { initTarget } from "../../src/target/scaffold.js";
import { workspace } from "../support/workspace.js";

const { root, cli, write } = workspace();

test.each([
  [{}, { arch: "riscv", runner: { kind: "builtin" }, exit: { kind: "spin" }, reset: 0x8000_0000 }],
  [
    { isa: "rv64imac_zicsr", rom: "0:32K", ram: "0X2000_0000:0x4000", reset: "0x80", clock: 5e7, timer: "CSR" },
    {
      abi: "lp64",
      memory: { rom: { size: 32768 }, ram: { base: 0x2000_0000, size: 16384 } },
      reset: 128,
      clock_hz: 5e7,
    },
  ],
  [
    { console: "uart16550:0x10000000", exit: "0x20008=123456789", timer: "0x30000" },
    { console: { kind: "uart16550" }, exit: { address: 0x20008, success: 123456789 }, timer: { address: 0x30000 } },
  ],
  [
    {
      cpu: "Cortex-M3",
      rom: "0:256K",
      ram: "0x20000000:64K",
      console: "semihosting",
      exit: "semihosting",
      timer: "systick",
    },
    { arch: "arm", cpu: "cortex-m3", timer: { kind: "systick" } },
  ],
  [{ command: `vvp "my bench.vvp" '+note="a\\b"'` }, { runner: { command: ["vvp", "my bench.vvp", '+note="a\\b"'] } }],
])("init target %j", (sketch, expected) => {
  expect(loadTarget(initTarget(join(root, crypto.randomUUID()), sketch))).toMatchObject(expected);
});

test("every key that is offered in a comment is a real one", () => {
  const text = readFileSync(initTarget(join(root, "offers"), { timer: "0x30000" }), "utf8");
  const target = loadTarget(write("taken.toml", text.replace(/^# (?=\w+ = |\[)(?!reset)/gm, "")));
  expect(target).toMatchObject({ clock_hz: 5e7, console: { ready: { mask: 1 } }, runner: { trace: "trace.log" } });
});

test("a simulator's path still leads to it from a file in another folder", () => {
  expect(cli(["init", "target", "targets/core", "--command", "./sim {elf}"]).status).toBe(0);
  expect(loadTarget(join(root, "targets/core.toml")).runner.command[0]).toBe(join(root, "sim"));
});

test.each([
  [{ ram: "64K" }, "takes BASE:SIZE"],
  [{ ram: "80000000:64K" }, "in hexadecimal"],
  [{ console: "0x80000000" }, "lies in memory.ram"],
  [{ console: "uart" }, '"console.kind" must be'],
  [{ exit: "0x20000=1\nisa=2" }, "needs a number"],
  [{ isa: "rv32i_zicrs" }, 'Did you mean "zicsr"'],
  [{ cpu: "cortex-m3" }, "give --rom"],
])("%j is refused, and leaves no file", (sketch, message) => {
  expect(() => initTarget(join(root, "refused", "core"), sketch)).toThrow(message);
  expect(existsSync(join(root, "refused"))).toBe(false);
});

test("neither a target nor an example overwrites a file", () => {
  const [target, source] = [write("mine.toml", "mine"), write("core/core.v", "mine")];
  expect(() => initTarget(target, {})).toThrow("exists already");
  expect(() => copyExample("verilator", join(root, "core"))).toThrow("exists already");
  expect([target, source].map((path) => readFileSync(path, "utf8"))).toEqual(["mine", "mine"]);
  expect(existsSync(join(root, "core/bench.v"))).toBe(false);
});
