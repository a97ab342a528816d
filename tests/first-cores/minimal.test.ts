import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { runOnTwin } from "../../src/diagnose/suspects/evidence.js";
import { wordsOf } from "../../src/image/code-words.js";
import { parseElf } from "../../src/image/elf.js";
import { InstructionSet, instructionSetFor } from "../../src/isa/instruction-set.js";
import { parseIsa } from "../../src/isa/isa-string.js";
import { INSTRUCTIONS } from "../../src/isa/table/index.js";
import { readExpected } from "../../src/program/expected.js";
import { Assembler } from "../../src/program/minimal/assembler.js";
import { setRegister } from "../../src/program/minimal/constants.js";
import { endProgram, when } from "../../src/program/minimal/control.js";
import { minimalCoreOf } from "../../src/program/minimal/core.js";
import { codeBytesOf, imageOf } from "../../src/program/minimal/files.js";
import { pack } from "../../src/program/minimal/parts.js";
import { MinimalPlanner, spread } from "../../src/program/minimal/plan.js";
import { blocksOf } from "../../src/program/minimal/suite.js";
import { nextInstructionLines } from "../../src/report/first-core.js";
import { build } from "../../src/run/export.js";
import { openSession } from "../../src/run/session.js";
import { machineSpecFor } from "../../src/run/twin.js";
import { readEvidence, reportingOf } from "../../src/run/twin-ending.js";
import { judge } from "../../src/run/verdict.js";
import { Machine } from "../../src/sim/machine.js";
import { loadTarget } from "../../src/target/load.js";
import { cacheFolder, runAll, workspace } from "../support/workspace.js";
import { firstCore, without, YARDSTICK } from "./targets.js";

const { root, write } = workspace();
const SEED = 17;
const BARE = { devices: [], misaligned: "trap", privileged: false, userMode: false, pmpEntries: 0, semihosting: false };

/** Runs what `write` assembles, on a twin that has nothing but these instructions. */
function assembleAndRun(isaText, only, assemble) {
  const isa = { ...parseIsa(isaText), only };
  const asm = new Assembler({ set: instructionSetFor(isa), origin: 0 });
  assemble(asm);
  const end = endProgram(asm, { kind: "spin" });
  const spec = { ...BARE, isa, memory: [{ base: 0, size: 1 << 14, writable: true }] };
  const machine = new Machine(spec, { entry: 0, segments: [{ address: 0, bytes: codeBytesOf(asm.lines) }] });
  expect(machine.run(5000)).toEqual({ kind: "spin", pc: BigInt(end) });
  return machine;
}

test.each([
  ["rv32i", "addi add"],
  ["rv32i", "addi lui"],
  ["rv32i", "ori slli"],
  ["rv32i", "xori add"],
  ["rv64i", "addi add"],
  ["rv64i", "addi lui slli"],
])("%s makes any constants from %s", (isa, names) => {
  const xlen = Number(isa.slice(2, 4));
  const nearPower = fc
    .tuple(fc.bigInt(0n, BigInt(xlen)), fc.bigInt(-3000n, 3000n))
    .map(([bit, by]) => (1n << bit) + by);
  const values = fc.array(fc.oneof(fc.bigInt(0n, 2n ** BigInt(xlen) - 1n), nearPower), { minLength: 8, maxLength: 8 });
  const property = fc.property(values, (wanted) => {
    const machine = assembleAndRun(isa, [...names.split(" "), "jal"], (asm) => {
      for (const [index, value] of wanted.entries()) setRegister(asm, asm.hold(10 + index), value);
    });
    expect(wanted.map((_, index) => machine.readRegister("x", 10 + index))).toEqual(
      wanted.map((value) => BigInt.asUintN(xlen, value)),
    );
  });
  fc.assert(property, { seed: SEED, numRuns: 8 });
});

test.each(["beq", "bne", "blt", "bge", "bltu", "bgeu"])("%s alone compares, jumps and ends a program", (branch) => {
  const cases = ["is", "is not"].flatMap((how) => [4n, 5n, 6n].map((value) => ({ how, value })));
  const machine = assembleAndRun("rv32i", ["addi", branch], (asm) => {
    asm.claim([5, 6, ...cases.map((_, index) => 10 + index)]);
    setRegister(asm, 5, 5n);
    for (const [index, { how, value }] of cases.entries()) {
      setRegister(asm, 6, value);
      when(asm, 5, how, 6, 1, () => asm.emit("addi", { rd: 10 + index, imm: 1 }));
    }
  });
  expect(cases.map((_, index) => Number(machine.readRegister("x", 10 + index)))).toEqual([0, 1, 0, 1, 0, 1]);
});

describe("a sample of each instruction's cases fits, holds only listed instructions, and passes on the twin", () => {
  const rv64 = [...YARDSTICK, "ld", "sd", "addw", "lwu", "jalr"];
  test.each([
    ["the yardstick", "trace", {}],
    ["bne, and no jal or sub", "console", { instructions: [...without("beq", "jal", "sub"), "bne"], console: true }],
    ["no immediates", "memory", { instructions: ["lw", "sw", "add", "sub", "beq"] }],
    [
      "one memory at 2 GB",
      "registers",
      { instructions: "all", memory: "memory.ram = { base = 0x8000_0000, size = 512 }" },
    ],
    ["RV64", "memory", { isa: "rv64i", instructions: rv64, size: 512 }],
    [
      "RV32EC",
      "registers",
      { isa: "rv32ec", instructions: [...YARDSTICK, "jalr", "c.addi", "c.j", "c.beqz", "c.lw", "c.jalr"] },
    ],
  ])("%s, through %s", async (name, channel, settings) => {
    const target = loadTarget(write(`${name}.toml`, firstCore(settings)));
    const planner = new MinimalPlanner({ ...minimalCoreOf(target), channels: [channel] });
    for (const subject of planner.subjects) {
      const { parts } = pack(planner.core, blocksOf(subject, spread(planner.casesOf(subject), 7)));
      expect(parts.length, subject.instruction.name).toBeGreaterThan(0);
      for (const { program } of parts) {
        const elf = parseElf(imageOf(planner.core, program));
        expect([...wordsOf(elf)].filter(({ bits }) => !planner.core.set.decode(bits))).toEqual([]);
        const machine = new Machine(machineSpecFor(target, elf), elf);
        expect(machine.run(1000).kind).toBe("spin");
        const { ending } = await readEvidence(machine, elf, reportingOf(elf));
        expect(ending, subject.instruction.name).toEqual({ kind: "success" });
      }
    }
  });
});

test("the ladder starts with minimal rungs, and a C rung is skipped for the instructions that it holds", async () => {
  const target = write("ladder.toml", firstCore());
  const [start, loop, character] = await runAll(["00a-start", "00e-loop", "01-character"], { target });
  expect([start.status, loop.status, character.status]).toEqual(["pass", "pass", "skipped"]);
  expect(character.lacks).toContain("jalr");
  expect(character.lacks.filter((name) => YARDSTICK.includes(name))).toEqual([]);
  expect(character.reason).toContain(`needs ${character.lacks.join(", ")}, which core.instructions lacks`);
});

test.each([
  ["a console and an exit register", true, "is not 0x"],
  ["an exit register alone", false, "with code 7"],
])("with %s, a program checks itself and stores the failure value", async (name, console, reason) => {
  const exit = 'exit = { kind = "register", address = 0x400, success = 1, failure = 7 }';
  const path = write(`${name}.toml`, firstCore({ console, size: 1024 }).replace('exit.kind = "spin"', exit));
  const { builder, programs } = await openSession({ programs: ["00c-arithmetic"], target: path, cacheFolder });
  const { image } = await builder.build(programs[0]);
  const expected = readExpected(programs[0]);
  expect((await runOnTwin(builder, image, expected)).passed).toBe(true);

  const { meaning } = INSTRUCTIONS.find((each) => each.name === "add");
  const table = INSTRUCTIONS.map((each) => (each.name === "sub" ? { ...each, meaning } : each));
  const instructionSet = new InstructionSet(builder.target.isa, table);
  const { machine, observation } = await runOnTwin(builder, image, expected, { instructionSet });
  expect(machine.run(1)).toEqual({ kind: "exit", code: 7 });
  expect(judge(observation, expected, image.elf)).toMatchObject({
    status: "failed",
    reason: expect.stringContaining(reason),
  });
});

test("the manifest says what a program that cannot report must leave in memory", async () => {
  const options = { programs: ["00a-start"], target: write("manifest.toml", firstCore()), cacheFolder };
  const [entry] = (await build({ ...options, out: join(root, "images") })).results;
  expect(entry.results[0]).toMatchObject({ address: "0x00000000", value: "0x0000002a" });
});

test("an instruction that no program can be made for is skipped with what it needs", async () => {
  const target = write("endless.toml", firstCore({ instructions: ["addi", "fence"] }));
  expect(await runAll(["fence"], { target })).toMatchObject([
    { status: "skipped", reason: expect.stringMatching(/^needs (sw|jal)/) },
  ]);
});

test("the next instruction is the one that unlocks most programs, and not the one that most programs lack", () => {
  const lines = (...lists) => nextInstructionLines(lists.map((list) => ({ lacks: list.split(" "), reason: "" })));
  expect(lines("lbu", "lbu", "sb xor", "sb sra", "sb sll")).toEqual([
    "Add `lbu` next: it would unlock the most, 2 programs of the 5 that lack instructions.",
  ]);
  expect(lines("jalr lui", "jalr lui xor", "jalr sb xor")).toEqual([
    "Add `jalr` next: 3 of the 3 programs that lack instructions need it. With `lui` it would unlock 1 program.",
  ]);
});

test.each([
  [{ instructions: ["addi", "li"] }, '"li", which is an assembler\'s shorthand. List "addi"'],
  [{ instructions: ["adddi"] }, 'Did you mean "addi"'],
  [{ instructions: ["mul"] }, "rv32i lacks. Add m to isa"],
  [{ isa: "rv32ic", instructions: ["c.add"] }, 'a short form of "add"'],
  [{ memory: "memory.harvard = true\nmemory.ram = { base = 0, size = 256 }" }, "Add memory.rom"],
  [{ memory: "memory.rom = { base = 0, size = 256 }\nmemory.ram = { base = 0, size = 256 }" }, "memory.harvard = true"],
  [{ memory: "memory.ram = { base = 0, size = 256, preloaded = false }" }, "is for a Harvard core"],
])("a wrong description is refused with its remedy: %j", (settings, message) => {
  expect(() => loadTarget(write("wrong.toml", firstCore(settings)))).toThrow(message);
});

test("instructions may be listed in any order and letter case", () => {
  const only = (instructions) => loadTarget(write("case.toml", firstCore({ instructions }))).isa.only;
  expect(only(["ADDI", " jal", "addi"])).toEqual(only(["jal", "addi"]));
});
