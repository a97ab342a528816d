import { fileURLToPath } from "node:url";
import { describe, expect, test } from "vitest";
import { actsAs, spoils } from "../../bench/bugs/bug.js";
import { Rig } from "../../bench/bugs/rig.js";
import { findSuspects, weighEvidence } from "../../src/diagnose/suspects.js";
import { select } from "../../src/isa/expression.js";
import { instructionSetFor } from "../../src/isa/instruction-set.js";
import { formatIsa, parseIsa } from "../../src/isa/isa-string.js";
import { writeCases } from "../../src/program/isa/case-code.js";
import { Oracle } from "../../src/program/isa/oracle.js";
import { planCases } from "../../src/program/isa/plan.js";
import { nameBytes } from "../../src/program/isa/size.js";
import { Batch, splitCases } from "../../src/program/isa/split.js";
import { TestedInstruction } from "../../src/program/isa/subject.js";
import { askedAs } from "../../src/program/parts.js";
import { formatMatrix } from "../../src/report/matrix.js";
import { formatRun } from "../../src/report/terminal.js";
import { plain } from "../../src/report/text.js";
import { runMatrix } from "../../src/run/matrix.js";
import { run } from "../../src/run/run.js";
import { openSession } from "../../src/run/session.js";
import { loadTarget } from "../../src/target/load.js";
import { cacheFolder, workspace } from "../support/workspace.js";

const SMALL = fileURLToPath(new URL("targets/rv64-8k.toml", import.meta.url));
const { write } = workspace();
const notPassing = ({ results }) => results.filter(({ status }) => status !== "pass");
const namesOf = async (options) => (await openSession({ cacheFolder, ...options })).programs.map(({ name }) => name);

const targetWith = (name, settings) => write(`${name}.toml`, `extends = "rv32imc"\n${settings}\n`);

function casesOf(isa, name, allowsMisaligned = false) {
  const set = instructionSetFor(parseIsa(isa));
  const subject = new TestedInstruction({ set, allowsMisaligned }, set.named(name));
  return { subject, cases: writeCases(subject, planCases(subject, new Oracle(set))) };
}

test("the size worked out for a program's cases is the assembler's", async () => {
  const { results } = await run({ cacheFolder, programs: ["isa"] });
  const { isa, core } = loadTarget();
  const rest = results.map(({ program, codeBytes }) => {
    const { subject, cases } = casesOf(formatIsa(isa), program, core.misaligned === "allow");
    return codeBytes - new Batch(subject, cases).bytes - nameBytes(program);
  });
  // What is left is the harness and the runtime, which vary only by padding and the harness's variants.
  expect(Math.max(...rest) - Math.min(...rest)).toBeLessThan(112);
});

describe("splitting", () => {
  const split = ({ subject, cases }, bytes) => splitCases(subject, cases, { whole: bytes, part: bytes, cut: bytes });

  test.for(["add", "sd", "fmadd.d", "sc.w", "c.addi"])("keeps every case of %s, in order, at any size", (name) => {
    const planned = casesOf("rv64gc", name);
    for (const bytes of [1000, 2500, 6000]) {
      const { parts, tooFar } = split(planned, bytes);
      expect(tooFar).toEqual([]);
      expect(parts.flat().map((each) => planned.cases.indexOf(each))).toEqual([...planned.cases.keys()]);
      for (const part of parts) expect(new Batch(planned.subject, part).bytes).toBeLessThanOrEqual(bytes);
    }
  });

  test("leaves out only the jumps that are farther than the memory", () => {
    const padding = (cases) => cases.map(({ code }) => 4 * Number(/\.fill (\d+), 4/.exec(code.join())[1]));
    expect(padding(split(casesOf("rv32i", "jal"), 6000).tooFar)).toEqual([8192 - 4, 16384 - 4]);
    expect(split(casesOf("rv32i", "beq"), 6000).tooFar).toEqual([]);
  });

  test("keeps the cases that fit nowhere in a last part, for the build to skip", () => {
    const planned = casesOf("rv32i", "add");
    const { parts } = split(planned, 250);
    expect(new Set(parts.flat()).size).toBe(planned.cases.length);
    const isOversized = (part) => new Batch(planned.subject, part).bytes > 250;
    expect(parts.filter(isOversized)).toEqual([parts.at(-1)]);
  });
});

describe("in 8 KB", () => {
  test("an instruction's name asks for all its parts, which share a row", async () => {
    const record = await run({ cacheFolder, programs: ["beq", "isa/fmadd.d", "fence"], target: SMALL });
    expect(notPassing(record)).toEqual([]);
    const names = record.results.map(({ program }) => program).filter((name) => name.startsWith("fmadd.d"));
    expect(names.length).toBeGreaterThan(9);
    expect(names).toEqual(names.map((_, index) => `fmadd.d-${index + 1}of${names.length}`));
    const text = formatRun(record, { paint: plain });
    expect(text).toMatch(/\nbeq \(\d+ parts\) +pass.*\nfmadd.d \(\d+ parts\) +pass.*\nfence +pass/);
    expect(text).toContain("isa tests 2 instructions in parts");
  });

  test("a part can be asked for, and has the same cases in another mode and config", async () => {
    const [, second] = await namesOf({ programs: ["beq"], target: SMALL });
    const folderWith = async (options) =>
      (await openSession({ cacheFolder, programs: [`isa/${second}`], target: SMALL, ...options })).programs.map(
        ({ folder }) => folder,
      );
    expect(await folderWith({})).toHaveLength(1);
    expect(await folderWith({ mode: "standalone", config: "debug" })).toEqual(await folderWith({}));
    await expect(namesOf({ programs: ["beq-1of99"], target: SMALL })).rejects.toThrow(/where beq is beq-1of\d+ to /);
    await expect(namesOf({ programs: [second] })).rejects.toThrow("where beq is not split. Ask for beq.");
  });

  test("a matrix has one row for an instruction, split or not", async () => {
    const matrix = await runMatrix({ cacheFolder, programs: ["beq"], targets: ["rv32imc", SMALL] });
    expect(formatMatrix(matrix, { paint: plain })).toMatch(/\nbeq +pass +\d+ pass\n/);
  });

  test("a bug that shows in one part alone is caught and named", async () => {
    const rig = await Rig.build({ cacheFolder, programs: ["sra", "lui", "fence"], target: SMALL });
    const rare = spoils("sra", "", (result, h) => select(h.rs2.eq(37), result.not(), result));
    for (const bug of [rare, actsAs("sra", "srl")]) {
      const evidence = [];
      for (const entry of rig.entries) evidence.push({ ...entry.footprint, ...(await rig.plant(bug)(entry)) });
      const own = evidence.filter((each) => askedAs(each) === "sra").map(({ failed }) => failed);
      if (bug === rare) expect(own.filter(Boolean)).toHaveLength(1);
      expect(weighEvidence(evidence).instructions[0]).toMatchObject({ instruction: "sra", ownTest: "failed" });
    }
  });

  test("findSuspects takes results by the parts' names, and the report explains the first that fails", async () => {
    const options = { cacheFolder, programs: ["sra", "lui", "fence"], target: SMALL };
    const record = await run(options);
    const results = record.results.map((result) =>
      /^sra-[23]of/.test(result.program) ? { ...result, status: "failed", reason: "planted" } : result,
    );
    const suspects = await findSuspects(options, results);
    expect(suspects.instructions[0]).toMatchObject({ instruction: "sra", ownTest: "failed", failures: 1, passes: 0 });
    expect(suspects.shortestFailure.program).toMatch(/^sra-[23]of/);
    expect(formatRun({ ...record, results }, { paint: plain }).match(/sra-\d(?=of\d+: failed)/g)).toEqual(["sra-2"]);
  });
});

test("parts shrink for a runtime that takes more, and for code that starts after a boot loader", async () => {
  const rom = 'memory.rom = { base = 0, size = "16K" }\nmemory.ram = { base = 0x2000_0000, size = "2K" }';
  const [usual, late] = [targetWith("usual", rom), targetWith("late", `${rom}\nreset = 0x2000`)];
  const padded = { target: usual, cflags: ["-fpatchable-function-entry=3000"], mode: "standalone" };
  const counts = [];
  for (const options of [{ target: usual }, { target: late }, padded]) {
    const record = await run({ cacheFolder, programs: ["add"], ...options });
    expect(notPassing(record)).toEqual([]);
    counts.push(record.results.length);
  }
  expect(Math.min(counts[1], counts[2])).toBeGreaterThan(counts[0]);
});
