import { readFileSync } from "node:fs";
import { join } from "node:path";
import { afterEach, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { Cache } from "../../src/build/cache.js";
import { generatedStore } from "../../src/build/generated-store.js";
import { findPrograms } from "../../src/program/find.js";
import { GENERATED_SUITES } from "../../src/program/generated.js";
import { formatRun } from "../../src/report/terminal.js";
import { plain } from "../../src/report/text.js";
import { run } from "../../src/run/run.js";
import { openSession } from "../../src/run/session.js";
import { machineSpecFor } from "../../src/run/twin.js";
import { simulate } from "../../src/sim/simulate.js";
import { loadTarget } from "../../src/target/load.js";
import { cacheFolder, runAll, workspace } from "../support/workspace.js";

const { write, root, program } = workspace();

describe("the shipped programs on rv32imc", () => {
  let runs = [];
  beforeAll(async () => {
    const { builder, each } = await openSession({ programs: ["ladder", "apps"], cacheFolder });
    runs = await each(async (each) => {
      const { elf } = (await builder.build(each)).image;
      const spec = machineSpecFor(builder.target, elf);
      const { machine, output, instructions } = await simulate(spec, elf);
      const address = (name) => elf.symbol(name)?.address;
      // RAM starts as zeros, so the lowest other byte below the top shows how deep the stack went.
      const window = 1 << 18;
      const lowest = machine.readMemory(address("__stack_top") - window, window).findIndex((byte) => byte !== 0);
      const heap = address("heap_used") && Buffer.from(machine.readMemory(address("heap_used"), 4)).readUInt32LE();
      const codeBytes = address("__data_start") - elf.entry;
      const ramBytes = address("__heap_start") - address("__data_start") + each.needs.heap + each.needs.stack;
      const used = { stack: lowest < 0 ? 0 : window - lowest, heap: heap ?? 0 };
      return { ...each, ...used, elf, spec, output: Buffer.from(output), instructions, codeBytes, ramBytes };
    });
  }, 600_000);

  test("print what they should, within the heap and stack that they declare", () => {
    for (const { name, output, outFile, stack, heap, needs } of runs) {
      expect.soft(output.toString(), name).toBe(readFileSync(outFile, "utf8"));
      expect.soft(stack, `${name}'s stack`).toBeLessThanOrEqual(needs.stack);
      expect.soft(heap, `${name}'s heap`).toBeLessThanOrEqual(needs.heap);
    }
  });

  test("are mostly small and short enough for an RTL simulator", () => {
    const apps = runs.filter(({ suite }) => suite === "apps");
    expect(apps.filter((app) => app.ramBytes <= 64 << 10 && app.codeBytes <= 128 << 10).length).toBeGreaterThanOrEqual(
      50,
    );
    expect(apps.filter((app) => app.instructions < 2e6).length).toBeGreaterThanOrEqual(45);
  });

  test("the low rungs lean on nothing that a higher one tests", async () => {
    const usedBy = async (name) => {
      const { spec, elf } = runs.find((each) => each.name === name);
      const { machine } = await simulate(spec, elf, { profile: true });
      // The UART's own ready loop is the target's choice.
      const own = machine.profile.filter(({ pc }) => elf.functionAt(pc).name !== "libtarg_putc");
      return own.map(({ bits }) => machine.instructionSet.decode(bits).instruction.name);
    };
    const [LOAD, BRANCH, MULTIPLY] = [/^(c\.)?l[bhw]/, /^(c\.)?b/, /^(mul|div|rem)/];
    const count = (names, pattern) => names.filter((name) => pattern.test(name)).length;
    const [first, alu, branches] = await Promise.all(["01-character", "02-alu", "03-branches"].map(usedBy));
    expect([count(first, LOAD), count(first, BRANCH), count(first, /^(c\.)?s[bhw]/)]).toEqual([0, 0, 1]);
    expect(runs[0].stack).toBe(0);
    expect([count(alu, LOAD), count(alu, BRANCH), count(branches, LOAD)]).toEqual([0, 0, 0]);
    expect(count(branches, BRANCH)).toBeGreaterThan(30);
    for (const { name } of runs.slice(0, 10)) expect(count(await usedBy(name), MULTIPLY), name).toBe(0);
  });
});

test("the lowest failing rung is explained in plain words", async () => {
  // As if the loader had left the data out: start-up code copies from empty memory.
  const lines = 'extends = "rv32imc"\nmemory.rom = { base = 0x2000_0000, size = "64K" }\n';
  const lazy = write("lazy.ld", "__data_image = __bss_end;\n");
  const target = write("lazy.toml", lines);
  const record = await run({
    programs: ["ladder"],
    target,
    cflags: [`-Wl,-T,${lazy}`],
    cacheFolder,
    // A higher rung never ends without its data.
    timeLimitMs: 2000,
  });
  expect(record.results.find(({ status }) => status !== "pass").program).toBe("07-data");
  expect(formatRun(record, { paint: plain })).toContain(
    "Start with 07-data, the lowest rung that fails. It points to:\n    Initialised data.",
  );
});

test("a generated program is made once for each target", async () => {
  const store = generatedStore(new Cache(join(root, "cache")));
  const generated = [];
  GENERATED_SUITES.counted = ({ name }) => [
    { name: "only", files: () => ({ "a.S": name, count: `${generated.push(name)}` }) },
  ];
  onTestFinished(() => void delete GENERATED_SUITES.counted);
  for (const name of ["rv32i", "rv32im", "rv32i"]) {
    const [{ sources }] = await findPrograms(["counted"], loadTarget(name), store);
    expect(readFileSync(sources[0], "utf8")).toBe(name);
  }
  expect(generated).toEqual(["rv32i", "rv32im"]);
});

describe("a generated suite", () => {
  afterEach(() => delete GENERATED_SUITES.made);
  const made = (name, letter) => ({
    name,
    files: () => ({
      "main.S": `.globl main\nmain: li a0, '${letter}'; call libtarg_putc; tail libtarg_success\n`,
      [`${name}.out`]: "x",
    }),
  });

  test("is built from the cache, found by name, and folded in the table", async () => {
    const more = Array.from({ length: 12 }, (_, index) => made(`more-${index}`, "x"));
    GENERATED_SUITES.made = (target) =>
      target.arch === "riscv" ? [made("c.one", "x"), made("two", "x"), ...more, made("bad", "y")] : [];
    const record = await run({ programs: ["made"], cacheFolder });
    expect(record.results.map(({ status }) => status)).toEqual([...Array(14).fill("pass"), "wrong-output"]);
    expect(formatRun(record, { paint: plain })).toMatch(/made \(14 programs\) +pass.*\nbad +wrong-output/);
    expect(await runAll(["made/two", "c.one"])).toMatchObject([
      { program: "two", suite: "made" },
      { program: "c.one" },
    ]);
    await expect(runAll(["made"], { target: "host" })).rejects.toThrow("has no programs for host");
  });
});

test("a user's folder of programs is a suite, and shared code in it is no program", async () => {
  write("suite/common/shared.c", "not built");
  for (const folder of ["suite/a", "suite/b", "other/a"]) {
    write(`${folder}/main.c`, "int main(void) { return 0; }");
    write(`${folder}/Expected.OUT`, "");
  }
  const results = await runAll([join(root, "suite"), join(root, "suite/b"), join(root, "other/a")]);
  expect(results.map((each) => `${each.program} ${each.status}`)).toEqual(["a pass", "b pass", "a-2 pass"]);
});

test("program.toml chooses sources and embeds any bytes", async () => {
  const source = `#include "embedded.h"
    int main(void) {
      libmin_mopen(&blob, "r");
      for (int c; (c = libmin_mgetc(&blob)) != EOF;) libmin_printf("%02x", c);
      libmin_printf(" %s %d %s", blob.name, (int)libmin_msize(&nothing), __FILE__);
    }`;
  const folder = program("embeds", "", {
    "embeds.c": source,
    "broken.c": "not C",
    'in "put".bin': Buffer.from([0, 13, 10, 255]),
    empty: "",
    "program.toml": `sources = ["embeds.c"]\n[embed]\nblob = 'in "put".bin'\nnothing = "empty"`,
    "embeds.out": '000d0aff in "put".bin 0 embeds.c',
  });
  expect(await runAll([folder])).toMatchObject([{ status: "pass" }]);
});
