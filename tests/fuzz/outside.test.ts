import { execFileSync } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { shippedPath } from "../../src/files/shipped.js";
import { fuzz } from "../../src/fuzz/fuzz.js";
import { slurmEngine } from "../../src/jobs/slurm/engine.js";
import { oneNodeSlurm } from "../support/slurm.js";
import { requireTool } from "../support/tools.js";
import { verilatedCore } from "../support/verilator.js";
import { cacheFolder, workspace } from "../support/workspace.js";

const { root, write, cli } = workspace();
const cluster = oneNodeSlurm();
const fuzzHere = (name, options) => fuzz({ out: join(root, name), cacheFolder, ...options });

test.for([
  ["qemu-rv32", "console"],
  ["qemu-rv64", "console"],
  ["qemu-rv32", "hash-alone"],
])("QEMU agrees with the twin: %s, %s", async ([target, mode], context) => {
  requireTool(context, target.replace("-rv", "-system-riscv"));
  const record = await fuzzHere(target + mode, { target, mode, programs: 12 });
  expect(record).toMatchObject({ findings: [], unrepeated: [], notes: [], totals: { programs: 12 } });
});

test("a target with its own hooks gets its programs inside a built image", async (context) => {
  requireTool(context, "qemu-system-riscv32");
  write("hooks.c", "void libtarg_putc(char c) { *(volatile char *)0x10000000 = c; }\n");
  const target = write("hooked.toml", 'extends = "qemu-rv32"\nconsole.kind = "hook"\nport.hooks = "hooks.c"\n');
  expect(await fuzzHere("hooked", { target, programs: 6 })).toMatchObject({
    findings: [],
    notes: [],
    totals: { programs: 6 },
  });
});

test("the command finds a missing forwarding path on Verilator, and lockstep names the instruction", async (context) => {
  const { bugs } = await verilatedCore(context);
  const { status, stdout } = cli([
    "fuzz",
    "-t",
    bugs.forward,
    "--programs",
    "3",
    "--out",
    "forward",
    "--json",
    "--no-save",
  ]);
  const [finding, second] = JSON.parse(stdout).findings;
  expect([status, second]).toEqual([1, undefined]);
  expect(finding).toMatchObject({ instructions: 2, reproduces: true, lockstep: { verdict: "diverged" } });
  expect(finding.listing[0].text).toMatch(/^l[bhw]/);
  expect(cli(["run", finding.program, "-t", bugs.forward, "--no-save"]).status).toBe(1);
});

test.for([
  ["results", "trace"],
  ["memory", "memory_dump"],
  ["registers", "register_dump"],
])("a 13-instruction Harvard core that shows only its %s has its slt found", async ([show, key], context) => {
  requireTool(context, "iverilog", "vvp");
  const bench = join(root, "first.vvp");
  if (!existsSync(bench)) execFileSync("iverilog", ["-o", bench, shippedPath("tests", "first-cores", "core.v")]);
  const instructions = "lw sw add sub and or slt addi andi ori slti beq jal".split(" ");
  const command = [
    "vvp",
    "-n",
    bench,
    "+rom={rom.vmem}",
    `+show=${show}`,
    "+bug=slt-unsigned",
    ...instructions.map((name) => `+has:${name}.`),
  ];
  const target = write(
    `${show}.toml`,
    `isa = "rv32i"
core.instructions = ${JSON.stringify(instructions)}
memory = { harvard = true, rom = { base = 0, size = 256 }, ram = { base = 0, size = 256 } }
console.kind = "none"
exit.kind = "spin"
runner = { kind = "command", command = ${JSON.stringify(command)}, ${key} = "result.txt" }`,
  );
  const { findings } = await fuzzHere(show, { target, programs: 80 });
  expect(findings).toMatchObject([{ instructions: 1, reproduces: true }]);
  expect(findings[0].listing[0].text).toMatch(/^slt /);
});

test("Slurm's tasks run the same programs as one process does", async (context) => {
  await cluster(context);
  const target = write("small.toml", 'extends = "rv32i"\nmemory.ram = { base = 0x8000_0000, size = "8K" }\n');
  const spread = await fuzzHere("slurm", { target, programs: 70, engine: slurmEngine() });
  const here = await fuzzHere("here", { target, programs: 70 });
  expect(spread.coverage).toEqual(here.coverage);
  expect(spread.totals).toMatchObject({ programs: 70, instructions: here.totals.instructions });
  expect(existsSync(join(root, "slurm", "job"))).toBe(false);
});
