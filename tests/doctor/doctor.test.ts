import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { CONSOLE_TEXT, checkConsole } from "../../src/doctor/console.js";
import { doctor } from "../../src/doctor/doctor.js";
import { checkExit } from "../../src/doctor/exit.js";
import { checkTimer } from "../../src/doctor/timer.js";
import { readElf } from "../../src/image/elf.js";
import { findStrays } from "../../src/run/strays.js";
import { loadTarget } from "../../src/target/load.js";
import { requireTool } from "../support/tools.js";
import { verilatedCore } from "../support/verilator.js";
import { cacheFolder, workspace } from "../support/workspace.js";

const { root, write, cli, program } = workspace();
const examine = async (options) => (await doctor({ cacheFolder, timeLimitMs: 60_000, ...options })).checks;
const notOk = (checks) => checks.filter(({ status }) => status !== "ok");

test.for([
  ["rv32imc"],
  ["qemu-rv32", "qemu-system-riscv32"],
  ["lm3s6965", "qemu-system-arm"],
  ["atmega1284p", "simavr", "avr-gcc"],
])("%s is in good health", async ([target, ...tools], context) => {
  requireTool(context, ...tools);
  const expected = /rv32/.test(target) ? [] : [{ name: "instructions", status: "skipped" }];
  expect(notOk(await examine({ target }))).toMatchObject(expected);
});

test.for([
  [
    'runner.command = ["no-such-simulator"]\nrunner.package = "some-package"',
    "runner",
    "failed",
    "Install the package some-package",
  ],
  ['runner.command = ["BENCH"]', "runner", "failed", "give +image=FILE"],
  ['runner.command = ["BENCH", "+image={vmem}", "+max_cycles=500"]', "console", "failed", "stops early"],
  ["console.address = 0x2000_0000", "console", "failed", "store access fault (mtval 0x20000000)"],
  ["exit.address = 0x2000_0000", "exit", "warning", "the exit itself traps"],
  ["timer.address = 0x1000_0000", "timer", "failed", "does not count"],
  ['timer.direction = "down"', "timer", "failed", "runs backwards"],
  ['cc = "no-such-gcc"', "compiler", "failed", "was not found"],
])("on the Verilog core, %j is found", async ([mistake, name, status, words], context) => {
  const { target, bench } = await verilatedCore(context);
  const text = `extends = ${JSON.stringify(target)}\n${mistake.replace('"BENCH"', JSON.stringify(bench))}`;
  const [first] = notOk(await examine({ target: write("mistaken.toml", text) }));
  expect(first).toMatchObject({ name, status });
  expect(JSON.stringify(first)).toContain(words);
});

describe("what a program's run says about", () => {
  const target = loadTarget("rv32imc");
  const sent = readFileSync(CONSOLE_TEXT, "latin1");
  const seen = (text) => ({ ending: { kind: "success" }, output: Buffer.from(text, "latin1") });

  test.each([
    ["nothing arrived", ""],
    ["more than once", sent.replace(/./gs, "$&$&")],
    ["other text", `Loading the image\n${sent}`],
    ["are lost", sent.replace(/(.)./gs, "$1")],
    ["carriage returns", sent.replaceAll("\n", "\r\n")],
    ["not those that were sent", sent.toUpperCase()],
  ])("the console: %s", (words, text) => {
    expect(checkConsole(target, seen(text))).toMatchObject({
      status: "failed",
      message: expect.stringContaining(words),
    });
  });

  test.each([
    [16, "fff0 fffc 0008", "ok"],
    [32, "fff0 fffc 0008", "failed"],
    [64, "500000005 900000009", "failed"],
  ])("a timer of %i bits that reads %s: %s", (bits, readings, status) => {
    const lines = readings.split(" ").map((digits) => `${digits.padStart(16, "0")}\n`);
    expect(checkTimer({ ...target, timer: { kind: "csr", bits } }, seen(lines.join(""))).status).toBe(status);
  });

  test("an exit on which failure looks like success", async () => {
    const finding = await checkExit(target, { success: { kind: "success" }, failure: { kind: "success" } });
    expect(finding).toMatchObject({ status: "failed", message: expect.stringContaining("was seen as: success") });
  });
});

describe("instructions outside the ISA", () => {
  const SOURCE = `.globl _start\n_start:\n.option norvc\nadd a0, a0, a1\nmul a0, a0, a1\nadd a6, a0, a1\nrdcycle a0
csrr a0, mstatus\nunimp\n.word 0x02b50533\n.insn r 0x0b, 0, 0, a0, a0, a0\n.option rvc\nc.addi a0, 1\n`;

  test.for([
    ["rv32i", ["m", "zicsr", "machine-mode CSRs", "unknown", "c"]],
    ["rv32imc_zicsr", ["unknown"]],
    ["rv32emc_zicsr", ["registers x16 to x31", "unknown"]],
  ])("in GNU's image, %s lacks %j, and data is left alone", ([isa, needs], context) => {
    requireTool(context, "riscv64-unknown-elf-gcc");
    const flags = ["-march=rv32imc_zicsr", "-mabi=ilp32", "-nostdlib", "-o", "stray.elf"];
    execFileSync("riscv64-unknown-elf-gcc", [...flags, write("stray.S", SOURCE)], { cwd: root });
    const target = loadTarget(
      write(
        "isa.toml",
        `isa = "${isa}"\nmemory.ram = { base = 0, size = "1M" }\nconsole.kind = "htif"\nexit.kind = "htif"`,
      ),
    );
    expect(findStrays(readElf(`${root}/stray.elf`), target).map((stray) => stray.needs)).toEqual(needs);
  });

  test("doctor names the instruction and its function, and exits with 1", () => {
    program("fancy", '__asm__ volatile(".option push\\n.option arch, +zbb\\nclz a0, a0\\n.option pop" ::: "a0");');
    const { stdout, status } = cli(["doctor", "fancy", "--target", "rv32imc"]);
    expect(stdout).toMatch(
      /instructions +failed +1 instruction is outside .*\n +1 that take zbb:\n +fancy, 0x\w+ in main: clz a0, a0/,
    );
    expect(status).toBe(1);
  });
});

test("with no target, doctor also says which outside tools are missing, and is content", () => {
  const { stdout, status } = cli(["doctor", "--json"], { PATH: "" });
  const { schema, tools } = JSON.parse(stdout);
  expect(tools).toContainEqual({ name: "qemu-rv32", missing: expect.stringContaining("qemu-system-misc") });
  expect({ schema, status }).toEqual({ schema: 1, status: 0 });
});
