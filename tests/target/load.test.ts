import { describe, expect, test } from "vitest";
import { UsageError } from "../../src/errors.js";
import { formatIsa } from "../../src/isa/isa-string.js";
import { machineSpecFor } from "../../src/run/twin.js";
import { loadTarget, shippedTargetNames } from "../../src/target/load.js";
import { SAVED_FORMS, workspace } from "../support/workspace.js";

const { write } = workspace();
const load = (text) => loadTarget(write("core.toml", text));

const SMALLEST = `isa = "rv32i"
memory.ram = { base = 0, size = "64K" }
console = { kind = "register", address = 0x1000_0000 }
exit = { kind = "register", address = 0x2000_0000, success = 1 }
`;

test("every shipped target loads and describes itself", () => {
  for (const name of shippedTargetNames()) expect(loadTarget(name).description, name).not.toBe("");
});

test.each([
  ["rv32e", "rv32e_zicntr_zicsr_zifencei", "ilp32e"],
  ["rv32imc", "rv32imc_zicntr_zicsr_zifencei", "ilp32"],
  ["rv32imafc", "rv32imafc_zicntr_zicsr_zifencei", "ilp32f"],
  ["rv64imac", "rv64imac_zicntr_zicsr_zifencei", "lp64"],
  ["RV64GC", "rv64imafdc_zicntr_zicsr_zifencei", "lp64d"],
])("%s is %s with the ABI %s", (name, isa, abi) => {
  const target = loadTarget(name);
  expect([formatIsa(target.isa), target.abi]).toEqual([isa, abi]);
});

test("the default target's twin has the addresses of QEMU's virt board", () => {
  expect(machineSpecFor(loadTarget())).toMatchObject({
    memory: [{ base: 0x80000000, size: 128 << 20, writable: true }],
    devices: [
      { kind: "uart16550", address: 0x10000000 },
      { kind: "finisher", address: 0x100000 },
      { kind: "clint", address: 0x2000000 },
    ],
    cyclesPerTick: 10,
  });
});

test("a file that says little gets the simplest core", () => {
  expect(machineSpecFor(load(SMALLEST))).toMatchObject({ privileged: false, misaligned: "trap", pmpEntries: 0 });
  expect(load(SMALLEST)).toMatchObject({ name: "core", reset: 0, marksEnd: true });
});

test.each(Object.entries(SAVED_FORMS))("a file saved with %s reads the same", (_, save) => {
  expect(load(save(SMALLEST))).toEqual(load(SMALLEST));
});

describe("extends", () => {
  test("merges tables key by key, through a path beside the file", () => {
    write("boards/base.toml", 'extends = "ibex-model"\nmemory.ram.size = "1M"\n');
    const target = loadTarget(write("boards/mine.toml", 'extends = "base.toml"\ncycles.divide = 20\n'));
    expect(target).toMatchObject({ description: "", memory: { ram: { base: 0x100000, size: 1 << 20 } } });
    expect(target.cycles).toMatchObject({ divide: 20, load: 2 });
  });

  test("starts a table afresh when its kind changes", () => {
    expect(load('extends = "rv32i"\nconsole.kind = "htif"').console).toEqual({ kind: "htif" });
  });

  test("blames the file that holds the mistake", () => {
    write("bad-base.toml", 'extends = "rv32i"\nclock = 5');
    expect(() => load('extends = "bad-base.toml"')).toThrow(/bad-base.toml: unknown key "clock"/);
  });
});

test.each([
  ["memroy.ram.size = 16", 'unknown key "memroy". Did you mean "memory"?'],
  ["core.CSRs = false", 'unknown key "core.CSRs". Did you mean "csrs"?'],
  ["console.adress = 4", 'Did you mean "address"?'],
  ['console.kind = "uart"', '"console.kind" must be "uart16550" or "register"'],
  ['console.kind = "register"', '"console.address" is missing'],
  ['memory.ram.size = "big"', '"memory.ram.size" must be a size, such as "48K"'],
  ['memory.ram.base = "0x80000000"', "must be a number without quotes"],
  ["memory.ram.base = -16", "must be at least 0"],
  ["memory.ram.base = 0xffff_0000", "ends beyond 32 address bits"],
  ["memory.ram.base = 0", "exit at 0x100000 lies in memory.ram"],
  ['memory.ram = { base = 0x200_0000, size = "1M" }', "write devices = []"],
  ['memory.rom = { base = 0x8000_0000, size = "1K" }', "overlaps RAM"],
  ["reset = 0x1000", "reset must be a multiple of 4 in RAM"],
  ['isa = "rv32iw"', "no extension has that letter"],
  ['abi = "lp64"', "Use ilp32."],
  ["core.csrs = false", "core.user_mode needs CSRs"],
  ['exit = { kind = "spin", marker = false }', "nothing could pass"],
  ["cycles.load = 1.5", "must be a whole number"],
  ['isa =\u00a0"rv32i"', "no-break"],
  ["isa = \u201crv32i\u201d", "curly quotes"],
  ["isa = rv32i", /core.toml:2:7: not valid TOML .* Put text in quotes/],
  ['cc = "C:\\gcc\\bin\\gcc"', "Write a path with /"],
  ["reset = 32'h8000_0000", "Write a hexadecimal number as 0x"],
  ["memory.ram.size = 64K", "Put a size in quotes"],
  ['[console]\ncc = "gcc"', 'unknown key "console.cc". Move it above the first [table] line.'],
  ["[console]\ncolour = 1", 'unknown key "console.colour". The keys here are'],
  ["```toml", "Take out the ``` lines"],
  ["// my core", "Start a comment with #"],
  ['exit.kind = "finsher"', 'Did you mean "finisher"?'],
  ['core.misaligned = "alow"', 'Did you mean "allow"?'],
])("%s is refused in one line", (line, message) => {
  const attempt = () => load(`extends = "rv32imc"\n${line}\n`);
  expect(attempt).toThrow(UsageError);
  expect(attempt).toThrow(message);
  expect(attempt).not.toThrow("\n");
});

test("names and files that lead nowhere are refused", () => {
  expect(() => loadTarget("rv32icm")).toThrow('Did you mean "rv32imc"?');
  expect(() => loadTarget("absent.toml")).toThrow("does not exist");
  expect(() => load('extends = "core.toml"')).toThrow("extends itself");
  expect(() => load("#".repeat(2 << 20))).toThrow("the limit is 1 MB");
  expect(() => machineSpecFor(loadTarget("host"))).toThrow("Choose a RISC-V target");
});
