import { describe, expect, test } from "vitest";
import { RULE_IDS, systemSuite } from "../../src/program/system/suite.js";
import { formatRun } from "../../src/report/terminal.js";
import { plain } from "../../src/report/text.js";
import { run } from "../../src/run/run.js";
import { openSession } from "../../src/run/session.js";
import { loadTarget, settingsOf } from "../../src/target/load.js";
import { cacheFolder, runAll, workspace } from "../support/workspace.js";
import { complaints } from "./support.js";

const { write } = workspace();
let count = 0;
const target = (keys, base = "rv32imc") => write(`t${count++}.toml`, `extends = "${base}"\n${keys}`);
const namesOn = (path) => systemSuite(loadTarget(path)).map(({ name }) => name);
const sourceOf = (path, name) =>
  systemSuite(loadTarget(path))
    .find((each) => each.name === name)
    .files()[`${name}.S`];

test("each rule has a name of its own", () => {
  expect(new Set(RULE_IDS).size).toBe(RULE_IDS.length);
});

test("RV64 with every kind of program passes from ROM, with a hash alone", async () => {
  const keys =
    'isa = "rv64iafd_zicsr"\nmemory.rom = { base = 0x2000_0000, size = "64K" }\ncore.pmp_entries = 2\ncore.misaligned = "trap"';
  const programs = ["traps", "misaligned", "csr-fields", "counter-writes", "interrupts", "pmp-ranges", "pmp-locks"];
  expect(complaints(await runAll(programs, { target: target(keys), mode: "hash-alone" }))).toEqual([]);
});

test("RV32E passes in 8 KB, in parts, with mtvec fixed inside the image", async () => {
  const keys = 'memory.ram.size = "8K"\ncore = { mtvec = "fixed", reset_trap_vector = 0x8000_0180 }';
  const results = await runAll(["traps", "illegal-compressed"], { target: target(keys, "rv32e") });
  expect(complaints(results)).toEqual([]);
  expect(results[0].program).toMatch(/^traps-1of\d$/);
});

test("a Harvard core whose memories have the same addresses passes with PMP", async () => {
  const keys = 'memory = { harvard = true, rom = { base = 0, size = "16K" }, ram = { base = 0, size = "16K" } }';
  expect(complaints(await runAll(["pmp-locks"], { target: target(keys) }))).toEqual([]);
});

test("a core with only counters runs what it can, and says why not the rest", async () => {
  const record = await run({
    cacheFolder,
    programs: ["system"],
    target: target('runner = { kind = "builtin" }', "picorv32"),
  });
  expect(
    record.results.filter(({ status }) => status !== "skipped").map(({ program, status }) => `${program} ${status}`),
  ).toEqual(["hints pass", "fence-fields pass", "counters pass"]);
  const text = formatRun(record, { paint: plain });
  expect(text).toMatch(/system \(\d+ programs\) +skipped +needs machine-mode CSRs/);
  expect(text).toContain("system leaves out fence-rd: core.waived_rules names them.");
});

test("a bare run takes the suite only where there are CSRs", async () => {
  const suitesOn = async (path) =>
    new Set((await openSession({ cacheFolder, target: path })).programs.map(({ suite }) => suite));
  expect([...(await suitesOn("rv32imc"))]).toEqual(["ladder", "isa", "system", "apps"]);
  expect((await suitesOn("host")).has("system")).toBe(false);
});

test("what the system suite tests is no longer said to be left out", async () => {
  const { untested, unchecked } = await run({
    cacheFolder,
    programs: ["isa/add", "system/csr-instructions", "system/mret"],
  });
  expect(untested.flatMap(({ instructions }) => instructions).sort()).toEqual(["c.ebreak", "ebreak", "ecall", "wfi"]);
  expect(unchecked).toEqual([]);
});

describe("a target file", () => {
  test("gets no program for what the core lacks", () => {
    const names = namesOn(target("devices = []\ncore = { user_mode = false, pmp_entries = 0 }"));
    expect(names.filter((name) => /^(interrupt|wfi|user|pmp|float)/.test(name))).toEqual([]);
    expect(names).toContain("traps");
  });

  test("can turn reserved encodings off, or name the extensions that use them", () => {
    const [sh1add, vector, custom] = ["0x20842533", "0x840557", "0x84050b"].map((word) => `.4byte ${word}\n`);
    const words = (keys) => {
      const source = sourceOf(target(keys), "illegal");
      return [sh1add, vector, custom].filter((word) => source.includes(word));
    };
    expect(words("")).toEqual([sh1add, vector, custom]);
    expect(words('core.unlisted_extensions = ["b"]')).toEqual([vector, custom]);
    expect(words('isa = "rv32imc_zicsr_zve32x"')).toEqual([sh1add, custom]);
    expect(words('isa = "rv32imc_zicsr_xvendor"')).toEqual([]);
    expect(words('core.reserved_encodings = "unspecified"')).toEqual([]);
  });

  test("keeps its digest when it gains keys that only this suite reads", () => {
    const keys = 'core = { waived_rules = ["fence-rd"], divide_cycles = 40, unlisted_extensions = ["zba"] }';
    expect(settingsOf(loadTarget(target(keys)))).toBe(settingsOf(loadTarget(target(""))));
  });

  test.each([
    ['core.waived_rules = ["fence-rdd"]', /"fence-rdd", which is no rule.*fence-rd/],
    ['core.unlisted_extensions = ["zbaa"]', /no known extension/],
    ["core.pmp_grain = 12", /power of two/],
    ['core.mtvec = "fixed"', /reset_trap_vector/],
    ['core = { mtvec = "direct", vectored_traps = true }', /contradict/],
    ["core.unmapped_address = 0x8000_0010", /nothing answers/],
  ])("is refused for %s", (keys, message) => {
    expect(() => namesOn(target(keys))).toThrow(message);
  });
});
