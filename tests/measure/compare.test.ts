import { describe, expect, it } from "vitest";
import { readRequest } from "../../src/cli/compare-request.js";
import { compareAll, compareRecords } from "../../src/measure/compare.js";
import { compareConfigs, compareSetups } from "../../src/measure/compare-setups.js";
import { formatCompare } from "../../src/report/compare.js";
import { formatJunit } from "../../src/report/junit.js";
import { plain } from "../../src/report/text.js";
import { requireTool } from "../support/tools.js";
import { cacheFolder, workspace } from "../support/workspace.js";
import { benchOf } from "./support.js";

const space = workspace();
const REAL = { kind: "real", counts: "seconds", deterministic: false, timerHz: 1e9, clockHz: null };

/** `rates` gives each workload's rate, or what else is to differ in its row. */
function record(rates, { width = 0.01, flags = ["-O2"], size = "standard", time = REAL } = {}) {
  const workloads = Object.entries(rates).map(([name, rate]) => ({
    ...{ name, status: "pass", reason: null, verified: true, unitsPerIteration: 1, contexts: 1, codeBytes: 1000 },
    ...{
      relativeHalfWidth: width,
      samples: Array(5).fill({}),
      warnings: [],
      notComparable: [],
      rate,
      ticksPerIteration: 1,
    },
    ...{
      cyclesPerIteration: null,
      instructionsPerIteration: null,
      ...(typeof rate === "object" && { rate: null, ...rate }),
    },
  }));
  const provenance = {
    ...{
      firstlight: "0.1.0",
      platform: "linux-x64",
      hostCpu: "a processor",
      config: "baseline",
      mode: "console",
      flags,
    },
    ...{ target: { name: "host", runner: "host", digest: "0" }, compiler: { name: "gcc", version: "gcc 12" } },
  };
  return { schema: 1, kind: "bench", provenance, time, settings: { size, contexts: 1 }, workloads };
}

const compare = (a, b, failOver) => compareRecords({ name: "a", record: a }, { name: "b", record: b }, failOver);

describe("two records", () => {
  it("warn when their runtimes' versions differ, and take a record that names none for version 1", () => {
    const built = (runtime) => {
      const plainRecord = record({ x: 100 });
      return { ...plainRecord, provenance: { ...plainRecord.provenance, runtime } };
    };
    const [fast, small] = ["fast", "small"].map((form) => built({ version: 2, form }));
    const across = compare(record({ x: 100 }), fast);
    expect(across.differences).toEqual([{ what: "runtime", a: "libmin 1, small", b: "libmin 2, fast" }]);
    expect(formatCompare(across, { paint: plain })).toContain(
      "libmin is version 1 in A, and version 2 on the other side",
    );
    expect(compare(small, fast).runtimeWarning).toBeUndefined();
  });

  it("give each ratio with Welch's interval, the geometric mean and the differences", () => {
    const result = compare(
      record({ x: 100, y: 100 }),
      record({ x: 50, y: { rate: 12.5, codeBytes: 4000 } }, { flags: ["-O2", "-flto"] }),
    );
    // Each side's error is 1% / t(4) = 0.3602%, and together they have 8 degrees of freedom: 2.306 * sqrt(2) * 0.3602%.
    expect(result.workloads[0].ratio.value).toBe(2);
    expect(result.workloads[0].ratio.high).toBeCloseTo(2 * Math.exp(0.011746), 4);
    expect(result.mean).toMatchObject({
      ratio: { value: expect.closeTo(4) },
      codeRatio: expect.closeTo(2),
      partial: false,
    });
    expect(result.differences).toEqual([{ what: "flags", a: "", b: "-flto" }]);
    expect(result.metric).toBe("seconds");
  });

  const base = { x: 100, y: 100, z: 100 };
  it.each([
    ["a small change", { x: 98, y: 98, z: 98 }, []],
    ["an improvement", { x: 200, y: 100, z: 100 }, []],
    ["one workload within its noise", { x: 96.5, y: 100, z: 100 }, []],
    ["a slower mean", { x: 96.5, y: 96.5, z: 96.5 }, ["the geometric mean is 3.63% slower"]],
    ["one slow workload that others hide", { x: 80, y: 120, z: 120 }, ["x is 25% slower"]],
    ["a lost workload", { x: 100, y: 100 }, ["z has no ratio: not in b"]],
    ["a refused one", { ...base, z: { status: "refused", reason: "why" } }, ["z has no ratio: refused in b: why"]],
  ])("under --fail-over 3%%: %s", (_, rates, failures) => {
    expect(compare(record(base), record(rates), 0.03).failures).toEqual(failures);
  });

  it("give no ratio for different work, and say when their kinds of time differ", () => {
    const time = { ...REAL, kind: "emulated" };
    const result = compare(record({ "x\x1b[2J": 1 }), record({ "x\x1b[2J": 9 }, { size: "small", time }));
    expect(result.workloads[0]).toMatchObject({ ratio: null, reason: "the two did different work" });
    expect(result.mean).toMatchObject({ ratio: null, partial: true });
    expect(formatCompare(result, { paint: plain })).toSatisfy(
      (text) => text.includes("kinds of time differ") && !text.includes("\x1b"),
    );
  });
});

describe("several records", () => {
  const sides = (...records) => records.map((each, index) => ({ name: "abcd"[index], record: each }));

  it("are each held against the first, and a failure of any is the record's", () => {
    const result = compareAll(sides(record({ x: 100 }), record({ x: 200 }), record({ x: 80 })), { failOver: 0.1 });
    expect(result.mean.ratio.value).toBe(0.5);
    expect(result.others).toMatchObject([{ b: { name: "c" }, mean: { ratio: { value: 1.25 } } }]);
    expect(result.failures).toEqual(["c: the geometric mean is 25% slower", "c: x is 25% slower"]);
    const text = formatCompare(result, { paint: plain });
    expect(text).toMatch(/^x +10 ms +0\.500 .* 1\.250 /m);
    expect(text).toMatch(/B is within the limit.*C fails the limit/s);
    const verdicts = formatJunit([{ name: "compare", record: result }]).match(/"compare, .*? failures="\d"/g);
    expect(verdicts.map((line) => line.at(-2))).toEqual(["0", "1"]);
  });

  it.each([
    ["exactly the limit", { rate: 100, codeBytes: 1020 }, []],
    ["a byte more", { rate: 100, codeBytes: 1021 }, ["x has 2.1% more code: 1021 bytes against 1000"]],
    ["slower, and no larger", { rate: 1 }, []],
    [
      "too large to link",
      { status: "skipped", reason: "why", codeBytes: null },
      ["x has no code size: skipped in b: why"],
    ],
  ])("under --fail-over-size 2%%: %s", (_, x, failures) => {
    const [a, b] = [record({ x: 100, y: 100 }), record({ x, y: { rate: 100, codeBytes: 500 } })];
    expect(compareAll(sides(a, b), { failOverSize: 0.02 }).failures).toEqual(failures);
  });
});

describe("the words after compare", () => {
  const labels = ({ setups }) => setups.map(({ target, config }) => `${target ?? ""}/${config ?? ""}`).join(" ");
  it.each([
    ["baseline size debug core", {}, "/baseline /size /debug"],
    ["rv32i old/core.toml rv64gc core", { config: ["size"] }, "rv32i/size old/core.toml/size rv64gc/size"],
    ["baseline size core", { target: ["rv32i", "host"] }, "rv32i/baseline rv32i/size host/baseline host/size"],
    ["core", { target: ["rv32i", "host"] }, "rv32i/ host/"],
  ])("%s with %j", (words, lists, setups) => {
    const request = readRequest(words.split(" "), lists);
    expect([labels(request), request.programs]).toEqual([setups, ["core"]]);
  });

  it.each([
    ["baseline", /nothing to compare with/],
    ["baseline sizes", /no config "sizes"/],
    ["baseline rv32i", /baseline names a config, and rv32i does not/],
    ["a.json b.json core", /Leave out core/],
  ])("%s is refused", (words, message) => expect(() => readRequest(words.split(" "), {})).toThrow(message));
});

describe("helper routines", () => {
  // Its own routine, so that the count is known: 30 nops and a return.
  const programs = () => [
    space.program("helped", "", {
      "helped.c": `#include "libmin.h"
__asm__(".text\\n.type __popcountti2, @function\\n__popcountti2: .rept 30\\nnop\\n.endr\\nret\\n.size __popcountti2, .-__popcountti2");
void __popcountti2(void);
int main(void) {
  __popcountti2();
  libtarg_start_perf();
  for (int i = 0; i < 1000; i++) __popcountti2();
  libtarg_stop_perf();
  libmin_puts("ok");
}`,
    }),
  ];

  it("are counted within the timed span, on each of several targets", async () => {
    const setups = ["rv32imc", "rv64gc", "ibex-model"].map((target) => ({ target }));
    const result = await compareSetups(setups, { programs: programs(), cacheFolder });
    expect([result.a.name, result.b.name, result.others[0].b.name]).toEqual(["rv32imc", "rv64gc", "ibex-model"]);
    for (const { workloads } of [result, ...result.others])
      expect(workloads[0].split.helpers).toEqual({ a: 31_000, b: 31_000, ratio: 1 });
    expect(result.a.record.provenance.helpers).toBe("bundled compiler-rt");
  });

  it("are named where they differ, until the compilers share them", async (context) => {
    const cc = "riscv64-unknown-elf-gcc";
    requireTool(context, cc);
    const side = async (options) => ({ name: "", record: await benchOf("mandelbrot", options) });
    const [clang, own, shared] = [await side({}), await side({ cc }), await side({ cc, helpers: "bundled" })];
    const [mixed, alike] = [compareRecords(clang, own), compareRecords(clang, shared)];
    expect(mixed.differences).toContainEqual({
      ...{ what: "helper library", a: "bundled compiler-rt" },
      b: expect.stringMatching(/^libgcc of /),
    });
    expect(formatCompare(mixed, { paint: plain })).toMatch(/own code A.*--helpers bundled/s);
    expect(formatCompare(alike, { paint: plain })).not.toContain("helper librar");
    expect(alike.workloads[0].split.helpers.ratio).toBeCloseTo(1, 1);
    expect(alike.workloads[0].split.own.b / mixed.workloads[0].split.own.b).toBeCloseTo(1, 1);
  });
});

describe("two configs", () => {
  it("are measured, and told apart by their instructions", async () => {
    const body = `libmin_puts("ok"); libtarg_start_perf();
#ifdef __OPTIMIZE_SIZE__
      __asm__ volatile(".rept 250\\n nop\\n .endr");
#endif
      __asm__ volatile(".rept 1000\\n nop\\n .endr"); libtarg_stop_perf();`;
    const programs = [space.program("padded", body)];
    const result = await compareConfigs("baseline", "size", { programs, cacheFolder, failOver: 0.25 });
    expect(result).toMatchObject({ metric: "instructions", failures: [] });
    expect(result.workloads[0]).toMatchObject({ a: 1000, b: 1250, ratio: { value: 1.25, low: 1.25, high: 1.25 } });
    expect(result.differences).toContainEqual({ what: "flags", a: "-O2", b: "-Os" });
  });
});

describe("the command", () => {
  it("reads what bench printed, and exits by the limit", () => {
    const saved = space.cli(["bench", "core", "--json"]).stdout;
    const slower = JSON.parse(saved);
    slower.workloads[0].instructionsPerIteration *= 1.04;
    const [a, b] = [space.write("a.json", saved), space.write("b.json", JSON.stringify(slower))];
    const statusOf = (...words) => space.cli(["compare", ...words]).status;
    expect(space.cli(["compare", a, b, "--fail-over", "3%"])).toMatchObject({
      status: 1,
      stdout: expect.stringContaining("core is 4% slower"),
    });
    expect(statusOf(a, b, a, "--fail-over", "5%", "--fail-over-size", "0%")).toBe(0);
    expect(statusOf(a, b, "--fail-over", "0.03")).toBe(2);
    expect(statusOf(a, space.write("other.json", JSON.stringify(record({ x: 1 }))))).toBe(2);
  });
});
