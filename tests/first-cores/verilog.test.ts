// The first cores of core.v, on Icarus.
import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { beforeEach, expect, test } from "vitest";
import { runAndDiagnose } from "../../src/diagnose/run.js";
import { doctor } from "../../src/doctor/doctor.js";
import { isFile } from "../../src/files/folders.js";
import { requireTool } from "../support/tools.js";
import { cacheFolder, workspace } from "../support/workspace.js";
import { firstCore, without, withStatus, YARDSTICK } from "./targets.js";

const { root, write } = workspace();
const KEYS = { trace: "trace", results: "trace", memory: "memory_dump", registers: "register_dump" };
const LARGE = { instructions: "all", size: 16384, show: "console", cycles: 40_000 };
let targets = 0;

beforeEach((context) => {
  requireTool(context, "iverilog", "vvp");
  const simulator = join(root, "core.vvp");
  if (!isFile(simulator)) execFileSync("iverilog", ["-o", simulator, join(import.meta.dirname, "core.v")]);
});

/** `has` is what the core really has, if the file says otherwise. */
function targetFor({ show = "trace", bug = "", cycles = 100, images = ["+rom={rom.vmem}"], has, ...settings } = {}) {
  const { instructions = YARDSTICK, size = 256, lines = "" } = settings;
  const flags = [has ?? instructions].flat().map((name) => `+has:${name}.`);
  const options = [`+show=${show}`, `+bug=${bug}`, `+cycles=${cycles}`, `+words=${size / 4}`];
  const command = JSON.stringify(["vvp", "-n", "{here}/core.vvp", ...images, ...options, ...flags]);
  const file = KEYS[show] ? `${KEYS[show]} = "result.txt"` : "";
  const more = `${lines}\n[runner]\nkind = "command"\ncommand = ${command}\nchatter = ["^WARNING"]\n${file}`;
  return write(`core${++targets}.toml`, firstCore({ ...settings, console: show === "console", more }));
}

const run = (programs, settings) =>
  runAndDiagnose({ programs, target: targetFor(settings), cacheFolder, timeLimitMs: 60_000 });
const faults = ({ results }) => results.filter(({ status }) => !["pass", "skipped"].includes(status));
const examine = (settings) => doctor({ target: targetFor(settings), cacheFolder, timeLimitMs: 60_000 });
const coreCheck = ({ checks }) => checks.find(({ name }) => name === "core");
const linesOf = ({ remedy }) => remedy.split("\n").filter((line) => line.includes(" = "));

test("the yardstick passes a program for each of its 13 instructions, and fails none", async () => {
  const record = await run(["ladder", "isa"]);
  expect(faults(record)).toEqual([]);
  expect(withStatus(record.results, "pass")).toEqual(YARDSTICK.toSorted());
  expect(withStatus(record.results, "skipped")).toEqual([]);
});

test.each([
  ["bne and no beq", "console", [...without("beq"), "bne"], "bne"],
  ["no jal", "registers", without("jal"), "sw"],
  ["no sub, with lui", "memory", [...without("sub"), "lui"], "lui"],
  ["bne alone, to jump with", "results", [...without("beq", "jal"), "bne"], "addi"],
])("a core with %s passes through %s", async (_, show, instructions, program) => {
  const { results } = await run(["00a-start", "00d-jumps", "00e-loop", "00f-memory", program], {
    show,
    instructions,
    size: 1024,
    cycles: 300,
  });
  expect(results.filter(({ status }) => status !== "pass")).toEqual([]);
});

test.each([
  ["slt-unsigned", "trace", "slt", "add"],
  ["slt-overflow", "console", "slt", "00e-loop"],
  ["sub-borrow", "registers", "sub", "jal"],
  ["and-undefined", "memory", "and", "andi"],
  ["ori-zero-ext", "memory", "ori", "addi"],
  ["jal-link", "results", "jal", "addi"],
  ["beq-low", "trace", "beq", "jal"],
  ["lw-offset", "memory", "lw", "sw"],
  ["sw-offset", "trace", "sw", "lw"],
  ["add-carry", "trace", "add", "andi"],
])("%s, through %s, fails %s alone", async (bug, show, broken, other) => {
  const { results } = await run([broken, other], { bug, show });
  expect(withStatus(results, "failed")).toEqual([broken]);
});

test.each([
  ["beq-always", YARDSTICK, "00a-start"],
  ["and-undefined", [...without("beq"), "bne"], "and"],
  ["lui-bit", [...YARDSTICK, "lui"], "lui"],
])("%s cannot hide in a program that compares its own results", async (bug, instructions, program) => {
  const record = await run([program], { bug, instructions, show: "console", size: 1024, cycles: 300 });
  expect(faults(record)).not.toEqual([]);
});

test.each([
  ["slt-unsigned", "slt", "signed and unsigned are mixed up"],
  ["blt-unsigned", "blt", "signed and unsigned are mixed up"],
  ["sra-zeros", "sra", "the shift filled with zeros"],
])("%s gets its hint, though the core lacks the instruction that it acts as", async (bug, name, hint) => {
  const record = await run([name], { bug, instructions: ["addi", "add", "jal", name], size: 1024, cycles: 300 });
  expect(JSON.stringify(faults(record)[0].lockstep)).toContain(hint);
});

test.each(["console", "trace", "memory", "registers"])("C passes on a Harvard core, through %s", async (show) => {
  const images = show === "console" ? ["+rom={rom.vmem}"] : ["+rom={rom.vmem}", "+ram={ram.vmem}"];
  const { results } = await run([show === "console" ? "07-data" : "01-character"], { ...LARGE, show, images });
  expect(results).toMatchObject([{ status: "pass" }]);
});

const RUNGS = ["01-character", "04-load-store", "05-stack", "06-constants", "07-data"];
const ONE_MEMORY = { ...LARGE, memory: "memory.ram = { base = 0, size = 16384 }" };

test.each([
  ["harvard", { images: ["+rom={vmem}"] }],
  ["word-only", { images: ["+rom={vmem}", "+ram={vmem}"], bug: "word-only" }],
])("suspects names a core that is %s", async (kind, settings) => {
  expect((await run(RUNGS, { ...ONE_MEMORY, ...settings })).suspects).toMatchObject({ kind, instructions: [] });
});

test("doctor finds what a core is when no C runs on it, and its lines make the file true", async () => {
  const has = [...without("beq", "jal"), "bne", "fence"];
  const settings = { ...ONE_MEMORY, instructions: "all", has, images: ["+rom={vmem}"], cycles: 300 };
  const found = coreCheck(await examine(settings));
  expect(found).toMatchObject({
    status: "failed",
    message: expect.stringMatching(/Harvard.*word-only.*lui, auipc, jal/),
  });
  const lines = linesOf(found);
  expect(JSON.parse(lines.at(-1).split(" = ")[1]).sort()).toEqual(has.toSorted());
  const { checks } = await examine({ ...settings, lines: lines.join("\n") });
  expect(checks.filter(({ status }) => status === "failed")).toEqual([]);
  expect(coreCheck({ checks }).status).toBe("ok");
});

test("doctor lists no narrow load for a core with no lui that takes each for lw", async () => {
  const instructions = [...YARDSTICK, "lb", "lh", "lbu", "lhu"];
  const found = coreCheck(await examine({ instructions, bug: "word-only" }));
  expect(JSON.parse(linesOf(found)[0].split(" = ")[1]).sort()).toEqual(YARDSTICK.toSorted());
});

test("doctor finds that RAM's image is not loaded", async () => {
  const found = coreCheck(
    await examine({ images: ["+rom={rom.vmem}", "+unused={ram.vmem}"], instructions: ["addi", "lw", "sw", "jal"] }),
  );
  expect(linesOf(found)).toEqual(["memory.ram.preloaded = false"]);
});

test("a correct core is not blamed for a bench that stops too early", async () => {
  const { results, suspects } = await run(["slti"], { cycles: 25 });
  const cutShort = results.filter(({ status }) => status !== "pass");
  expect(cutShort.length).toBeGreaterThan(0);
  for (const { blame } of cutShort) expect(blame).toMatchObject({ on: "undecided", mayBeSlow: true });
  expect(suspects?.instructions ?? []).toEqual([]);
});
