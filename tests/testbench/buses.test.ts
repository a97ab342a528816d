// Each bus, on the example's datapath behind an adapter. Icarus runs most, since it builds in no time.
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { runAndDiagnose } from "../../src/diagnose/run.js";
import { shippedPath } from "../../src/files/shipped.js";
import { formatRun } from "../../src/report/terminal.js";
import { plain as plainText } from "../../src/report/text.js";
import { initBench } from "../../src/testbench/init.js";
import { YARDSTICK } from "../first-cores/targets.js";
import { requireTool } from "../support/tools.js";
import { cacheFolder, runAll, runOne, workspace } from "../support/workspace.js";

const { root, write, program, cli } = workspace();
const core = (name) => shippedPath("tests", "testbench", "cores", name);
const files = [core("adapters.v"), shippedPath("examples", "core", "datapath.v")];

const lanes = program(
  "lanes",
  `static volatile union { unsigned word; unsigned short half[2]; signed char byte[4]; } cell = {0x11223344};
   cell.byte[1] = -2; cell.half[1] = 0xabcd;
   if (cell.word != 0xabcdfe44 || cell.byte[3] != -85 || cell.half[1] != 0xabcd) return 1;
   libtarg_putc('o'); libtarg_putc('k'); libtarg_putc('\\n');`,
);

const benches = new Map();
function benchOf(context, top, options = {}) {
  requireTool(context, ...(options.simulator === "verilator" ? ["verilator", "make", "g++"] : ["iverilog", "vvp"]));
  const key = JSON.stringify([top, options]);
  const out = join(root, `${top}-${benches.size}`);
  if (!benches.has(key))
    benches.set(
      key,
      initBench({ files, top, out, isa: "rv32i", reset: "0x80000000", simulator: "icarus", ...options }),
    );
  return benches
    .get(key)
    .then(({ findings, warnings, written: [target] }) => ({ said: findings.flat().join(" "), warnings, target }));
}

const plain = (...parameters) => ({ parameters });

test.for([
  ["valid_ready_core", /memory bus valid\/ready/],
  ["wishbone_core", /fetch bus Wishbone classic, 32 bits, word addresses.*starts at 0x80000080/],
  ["pipelined_core", /Wishbone pipelined/],
  ["obi_core", /fetch bus OBI.*data bus OBI.*irq_timer_i \(timer\).*fetch_enable_i = 1/],
  ["ahb_core", /HRESETn, active low.*AHB-Lite/],
  ["axi_lite_core", /AXI4-Lite/],
  ["axi_core", /AXI4, 64 bits/],
  ["pulse_core", /request and response/],
  ["sized_core", /bytes in the low bits/],
  ["plain_core", /active low \(by trial\).*fetch bus.*combinational.*data bus.*combinational/],
  ["plain_core", /fetch bus.*synchronous.*data bus.*combinational/, plain("FETCH_LATENCY=1")],
  [
    "plain_core",
    /word addresses, comb.*word addresses, sync.*two memories/,
    { ...plain("DATA_LATENCY=1", "ADDRESS_BITS=12", "SHIFT=2"), reset: "0" },
  ],
  ["axi_core", /Verilator.*AXI4, 64 bits/, { simulator: "verilator" }],
])("%s is found to be %s, and passes", { timeout: 300_000 }, async ([top, found, options], context) => {
  const { said, target } = await benchOf(context, top, options);
  expect(said).toMatch(found);
  expect(said).toContain("and jumps, loads and stores");
  expect(await runOne(lanes, { target })).toMatchObject({ status: "pass" });
});

async function withBug(context, top, bug, ...plusargs) {
  const { target } = await benchOf(context, top);
  const text = readFileSync(target, "utf8")
    .replace('"+console=', `${[`+bug=${bug}`, ...plusargs].map((word) => `"${word}", `).join("")}$&`)
    .replace("={limit}", bug === 7 ? "=20000" : "$&");
  return write(join(target.slice(root.length), "..", `bug-${bug}${plusargs.join("")}.toml`), text);
}

const FIRST_WITH_BUG = {
  files: [core("first.v")],
  reset: "0",
  instructions: YARDSTICK,
  parameters: ["UNSIGNED_SLT=1"],
};
const WAITING = "it fails only with wait states";

test.for([
  ["valid_ready_core", 1, `valid fell before ready.*${WAITING}`],
  ["valid_ready_core", 2, `the request changed before ready.*${WAITING}`],
  ["valid_ready_core", 3, "undefined value on the memory bus"],
  ["valid_ready_core", 4, "outside the memory map: a read from 0xc0"],
  ["valid_ready_core", 5, "outside the memory map: a store to 0xc0"],
  ["valid_ready_core", 6, "undefined value on the bus: a store"],
  ["valid_ready_core", 7, "undefined value on the bus: a store of 0xxxxxxxxx"],
  ["wishbone_core", 1, "breach on the data bus: STB fell before ACK"],
  ["wishbone_core", 2, "changed before ACK"],
  ["pipelined_core", 1, "STB fell during STALL"],
  ["pipelined_core", 2, "changed during STALL"],
  ["obi_core", 1, "req fell before gnt"],
  ["obi_core", 2, "the request changed before gnt"],
  ["obi_core", 7, WAITING],
  ["ahb_core", 1, "HWDATA changed"],
  ["ahb_core", 2, "HADDR is not aligned"],
  ["axi_lite_core", 1, "AWVALID fell"],
  ["axi_core", 2, "AWVALID fell, or its payload changed"],
  ["axi_core", 4, "WLAST"],
  ["plain_core", 3, "undefined value on the data bus"],
])("%s with bug %i fails with: %s", async ([top, bug, reason], context) => {
  const result = await runOne("05-stack", { target: await withBug(context, top, bug) });
  expect(result.status).not.toBe("pass");
  expect(result.reason).toMatch(new RegExp(reason));
});

test("a breach points to the bus and to no instruction, is explained once, and can be let pass", async (context) => {
  const options = { programs: ["01-character", "05-stack"], cacheFolder };
  const record = await runAndDiagnose({ ...options, target: await withBug(context, "ahb_core", 2) });
  const text = formatRun(record, { paint: plainText });
  expect(text.match(/: failed: /g)).toHaveLength(1);
  expect(text).toContain("The core's bus interface");
  expect(record.suspects).toBeUndefined();
  const target = await withBug(context, "obi_core", 1, "+allow_breaches=1");
  expect(await runOne("05-stack", { target })).toMatchObject({ status: "pass" });
});

test("--wave keeps a waveform, and gives the time at which the wrong result reached memory", async (context) => {
  const { target } = await benchOf(context, "first", FIRST_WITH_BUG);
  const { stdout } = cli(["run", "slt", "-t", target, "--wave", "--json", "--no-save"]);
  const { wave } = JSON.parse(stdout).results.find((result) => result.wave);
  expect(wave.event).toBe("the first wrong result is stored");
  const changes = readFileSync(wave.file, "utf8");
  const [atTime] = changes.split(`#${parseInt(wave.time, 10)}000\n`)[1].split("\n#");
  const [, clock] = /\$var \w+ 1 (\S+) clk \$end/.exec(changes);
  expect(atTime.split("\n")).toContain(`1${clock}`);
});

test("a first core gets two small memories, and a verdict with no console", async (context) => {
  const { said, target } = await benchOf(context, "first", FIRST_WITH_BUG);
  expect(said).toContain("256 bytes of ROM at 0x0, 256 bytes of RAM at 0x0, no console");
  const failed = (await runAll(["slt", "jal", "sw"], { target })).filter(({ status }) => status !== "pass");
  expect([...new Set(failed.map(({ program }) => program.replace(/-.*/, "")))]).toEqual(["slt"]);
});

test.for([
  ["reads_ahead", {}],
  ["reads_ahead_on_one_bus", { rom: "0:256", ram: "0x400:256" }],
])("%s passes programs that end in ROM's last word", async ([top, memories], context) => {
  const options = { files: [core("first.v")], reset: "0", instructions: YARDSTICK, ...memories };
  const results = await runAll(["slti"], { target: (await benchOf(context, top, options)).target });
  expect(results.map(({ codeBytes }) => codeBytes)).toContain(256);
  expect(results.filter(({ status }) => status !== "pass").map(({ reason }) => reason)).toEqual([]);
});

test("a core that starts at another address is told so, and is not blamed", async (context) => {
  const elsewhere = { reset: "0x40000000", parameters: ["RESET_PC=0x80000000"] };
  await expect(benchOf(context, "axi_lite_core", { ...elsewhere })).rejects.toThrow("Give --reset 0x80000000");
  const { target } = await benchOf(context, "axi_lite_core", { ...elsewhere, trial: false });
  expect((await runOne("05-stack", { target })).blame.on).toBe("undecided");
});

test("a latency that no trial shows is asked for, and nothing is left behind", async (context) => {
  requireTool(context, "iverilog", "vvp");
  const source = write(
    "dead.v",
    "module dead(input clk, rst, output [31:0] addr, wdata, input [31:0] rdata, output we); endmodule",
  );
  const options = {
    files: [source],
    top: "dead",
    out: join(root, "dead"),
    isa: "rv32i",
    reset: "0",
    simulator: "icarus",
  };
  await expect(initBench(options)).rejects.toThrow("--map memory.latency=0, or =1");
  expect(existsSync(options.out)).toBe(false);
  const { warnings } = await initBench({ ...options, map: ["memory.latency=1"] });
  expect(warnings[0]).toContain("In a trial run");
  await expect(initBench(options)).rejects.toThrow("exists already");
  await expect(initBench({ ...options, parameters: ["FAST=1"] })).rejects.toThrow("dead has no parameter FAST");
});

test("Verilator's front end opens structures, and takes lists, defines and parameters", async (context) => {
  requireTool(context, "verilator", "make", "g++");
  write("packed/include/width.svh", "`define WIDTH 32");
  write(
    "packed/top.sv",
    `\`include "width.svh"
     package p;
       typedef struct packed { logic req, we; logic [3:0] be; logic [\`WIDTH-1:0] addr, wdata; } request_t;
       typedef struct packed { logic gnt, rvalid; logic [31:0] rdata; } response_t;
     endpackage
     module top #(parameter N = 1) (input clk_i, rst_ni, input [N-1:0] \`NAME, output p::request_t obi_o, input p::response_t obi_i);
     endmodule`,
  );
  const lists = [write("packed/all.f", "+incdir+include\ntop.sv")];
  const options = {
    files: [],
    lists,
    defines: ["NAME=timer_irq"],
    parameters: ["N=2"],
    simulator: "verilator",
    trial: false,
  };
  const { said, target } = await benchOf(context, "top", options);
  expect(said).toMatch(/memory bus OBI.*tied off timer_irq = 0/);
  const bench = readFileSync(join(target, "..", "bench.sv"), "utf8");
  for (const wiring of [".req(obi_o[69+:1])", ".wdata(obi_o[0+:32])", ".gnt(obi_i[33+:1])"])
    expect(bench).toContain(wiring);
});
