import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { actsAs } from "../../bench/bugs/bug.js";
import { stepAs } from "../../bench/bugs/pipeline.js";
import { hazardOf, SIMULATOR_BUGS } from "../../bench/fuzz/simulator-bugs.js";
import { writeFinding } from "../../src/fuzz/finding/folder.js";
import { fuzz } from "../../src/fuzz/fuzz.js";
import { Search } from "../../src/fuzz/search.js";
import { instructionSetFor } from "../../src/isa/instruction-set.js";
import { readRecord } from "../../src/records/read.js";
import { report } from "../../src/report/report.js";
import { loadTarget } from "../../src/target/load.js";
import { fixture } from "../records/fixtures.js";
import { buildOne, runOne, workspace } from "../support/workspace.js";
import { faulty, firstFinding, mnemonicsOf, search, subjectOf } from "./support.js";

const { root } = workspace();
const target = loadTarget("rv32imc");
const correct = faulty({});

test("a stale jalr after a divide shrinks to a few instructions, in a folder that fails only with the bug", async () => {
  const core = faulty({ hazard: hazardOf(SIMULATOR_BUGS[0]) });
  const found = await firstFinding(loadTarget("rv32im"), core);
  expect(found.instructions).toBeLessThanOrEqual(5);
  expect(mnemonicsOf(found).join(" ")).toMatch(/(div|rem)u? \S+ jalr/);
  const folder = writeFinding(root, found);
  expect(readFileSync(join(folder, "finding.S"), "utf8")).toContain(found.summary);
  expect((await runOne(folder)).status).toBe("pass");
  expect((await core({ image: (await buildOne(folder)).image, target })).ending.kind).not.toBe("success");
});

test.each([
  ["add", "sub"],
  ["srli", "slli"],
  ["bne", "beq"],
])("a core whose %s acts as %s is told so, though the signature or the report uses it", async (name, other) => {
  const found = await firstFinding(loadTarget("rv32i"), faulty(actsAs(name, other)));
  expect(mnemonicsOf(found)).toContain(name);
  expect(found.instructions).toBeLessThanOrEqual(2);
  expect(found.actual).not.toBe(found.expected);
});

test("two bugs give two findings, however many programs fail", async () => {
  const swaps = { mulhu: "mulh", sltu: "slt" };
  const instructionSet = (isa) => {
    const [first, second] = Object.entries(swaps).map(([name, other]) => actsAs(name, other).instructionSet(isa));
    return new first.constructor(
      isa,
      first.instructions.map((entry) => (entry.name === "sltu" ? second.named("sltu") : entry)),
    );
  };
  const { found, totals } = await search(loadTarget("rv32im"), faulty({ instructionSet }), 10);
  expect(found.map(mnemonicsOf).sort()).toEqual([["mulhu"], ["sltu"]]);
  expect(totals.failedPrograms).toBeGreaterThan(2);
});

test("a failure that does not repeat is reported as that, and is no finding", async () => {
  const wrong = faulty(actsAs("xor", "or"));
  const seen = new Set();
  const flaky = (run) => {
    const key = Buffer.from(run.image.bytes).toString("latin1");
    return seen.has(key) || !seen.add(key) ? correct(run) : wrong(run);
  };
  const { found, unrepeated } = await search(loadTarget("rv32i"), flaky, 2);
  expect(found).toEqual([]);
  expect(unrepeated[0]).toMatchObject({ kind: "wrong-value", runs: 3, failures: 1 });
});

test("a hang that comes and goes, however long it is given, is reported as a failure that does not repeat", async () => {
  const hang = { ending: { kind: "hang", how: "it ran out of time" } };
  let hangs = () => false;
  const subject = await subjectOf(loadTarget("rv32i"), (run) => (hangs() ? hang : correct(run)));
  let runs = 0;
  hangs = () => runs++ % 2 === 0;
  const { found, unrepeated } = await new Search(subject, {
    seed: 1,
    first: 0,
    count: 1,
    endsAt: Infinity,
    jobs: 1,
  }).run();
  expect(found).toEqual([]);
  expect(unrepeated).toMatchObject([{ kind: "no-result", runs: 2, failures: 1 }]);
});

test("a correct core in a bench with a limit on cycles gets shorter programs, and no finding", async () => {
  const { found, unrepeated, notes, totals } = await search(loadTarget("rv32i"), faulty({}, 11_000), 12);
  expect([...found, ...unrepeated]).toEqual([]);
  expect(notes.join()).toContain("limit on cycles");
  expect(totals.programs).toBe(12);
});

test.each(["console", "hash-alone"])("an instruction that traps is reported as a trap, in %s mode", async (mode) => {
  const lacking = faulty({ instructionSet: () => instructionSetFor(loadTarget("rv32i").isa) });
  const stop = new AbortController();
  const order = { seed: 1, first: 0, count: 5, endsAt: Infinity, jobs: 1, signal: stop.signal };
  const subject = await subjectOf(loadTarget("rv32im"), lacking, mode);
  const { found } = await new Search(subject, { ...order, onFinding: () => stop.abort() }).run();
  expect(found).toMatchObject([{ instructions: 1, kind: "trap", actual: "trap: illegal instruction" }]);
});

/** A correct core, except at the instructions that `matches`. */
const except = (matches, act) => faulty({ hazard: (cycle) => (matches(cycle.next) ? act(cycle.machine) : undefined) });

test.each([
  [
    "no mscratch",
    ({ base, imm }) => base.name.startsWith("csr") && imm === 0x340,
    (machine) => stepAs(machine, 0),
    /mscratch/,
  ],
  [
    "a bench that ends on ecall",
    ({ base }) => base.name === "ecall",
    () => ({ stop: { kind: "exit", code: 0 } }),
    /^No ecall/,
  ],
])("a core with %s gets a note, and no finding", async (_, matches, act, note) => {
  const { found, notes, totals } = await search(target, except(matches, act), 3);
  expect({ found, notes, totals }).toMatchObject({
    found: [],
    notes: [expect.stringMatching(note)],
    totals: { programs: 3 },
  });
});

test("a core that prints nothing is not blamed", async () => {
  const silent = async () => ({ ending: { kind: "unreported", how: "sim exited with status 0" } });
  await expect(subjectOf(target, silent)).rejects.toThrow(/sim exited with status 0.*doctor/);
});

test("an interrupted search keeps its record", async () => {
  const [stop, out] = [new AbortController(), join(root, "stopped")];
  const onProgress = ({ programs }) => programs === 2 && stop.abort();
  const record = await fuzz({ out, seconds: 600, signal: stop.signal, onProgress, mode: "standalone" });
  expect(record).toMatchObject({ stoppedBy: "interrupt", findings: [], totals: { programs: 2 } });
  expect(record.coverage.reached).toBeGreaterThan(100);
  expect(readRecord(join(out, "fuzz.json"))).toEqual(record);
});

test("an interruption keeps a failure that is only partly shrunk", async () => {
  const stop = new AbortController();
  const wrong = faulty(actsAs("xor", "or"));
  const core = async (run) => stop.signal.throwIfAborted() ?? wrong(run);
  const onProgress = ({ shrinking }) => shrinking && stop.abort();
  const { found } = await search(loadTarget("rv32i"), core, 5, { signal: stop.signal, onProgress });
  expect(found).toMatchObject([{ kind: "wrong-value", isMinimal: false }]);
});

test("bad requests are refused before anything is written", async () => {
  const out = join(root, "refused");
  await expect(fuzz({ out, target: "lm3s6965" })).rejects.toThrow("Choose a RISC-V target");
  await expect(fuzz({ out, programs: 0 })).rejects.toThrow("programs must be a whole number from 1 up");
  expect(existsSync(out)).toBe(false);
});

test.each(["markdown", "junit", "csv"])("a finding's values are in the %s report", async (format) => {
  const record = fixture("fuzz");
  expect(await report([record], { format })).toContain(record.findings[0].actual);
});
