import { beforeAll, describe, expect, test, vi } from "vitest";
import { shippedPath } from "../../src/files/shipped.js";
import reference from "../../src/measure/suites/pro-reference.json" with { type: "json" };
import { formatBench } from "../../src/report/bench.js";
import { plain } from "../../src/report/text.js";
import * as session from "../../src/run/session.js";
import { benchOf } from "../measure/support.js";
import { requireTool } from "../support/tools.js";
import { cacheFolder, runAll, runOne, workspace } from "../support/workspace.js";
import { countIteration } from "./counts.js";

const { program, write } = workspace();
const SMALL = { target: "ibex-model", size: "small", iterations: 1 };

function expectNear(value, expected) {
  expect(Math.abs(value / expected - 1), "After a change to the workloads, run pro-reference").toBeLessThan(0.01);
}

async function countsOf(programs, small) {
  const { builder, each } = await session.openSession({
    programs,
    target: "ibex-model",
    timed: "workload",
    cacheFolder,
  });
  return each(async (one) => ({
    name: one.name,
    ...(await countIteration((await builder.build(one)).image.path, small)),
  }));
}

/** The mark of a core that takes one cycle an instruction, at the reference machine's clock. */
const idealMark = (counts) =>
  1000 *
  counts.reduce((product, { cycles, instructions }) => product * (cycles / instructions), 1) ** (1 / counts.length);

const COSTS = ["taken_branch", "load", "store", "jump", "multiply", "multiply_high", "divide"];
const ideal = write("ideal.toml", `extends = "ibex-model"\n${COSTS.map((name) => `cycles.${name} = 1\n`).join("")}`);

describe("the small size", () => {
  let counts = [];
  beforeAll(async () => {
    counts = await countsOf(["pro"], true);
  });

  test("the reference machine takes the cycles counted here, scores 1000, and twice that at twice its clock", async () => {
    const record = await benchOf("pro", { ...SMALL, clockHz: 200e6 });
    const { workloads, indices, provenance } = record;
    expect(workloads.map(({ status, verified }) => [status, verified])).toEqual(Array(9).fill(["pass", true]));
    for (const [index, { name, cycles }] of counts.entries()) {
      expectNear(reference.cycles.small[name], cycles);
      expectNear(workloads[index].rate, 200e6 / cycles);
    }
    expect(Object.keys(indices)).toEqual(["proSmallMark", "proSmallMarkPerClock"]);
    expect(indices.proSmallMark).toMatchObject({ baseline: "ibex-model at 100 MHz", partial: false, comparable: true });
    expectNear(indices.proSmallMark.value, 2000);
    expectNear(indices.proSmallMarkPerClock.value, 1000);
    expect(formatBench(record, { paint: plain })).toContain(`flags: ${provenance.flags.join(" ")}\n`);
  });

  test("a core that takes one cycle an instruction scores the geometric mean of Ibex's cycles an instruction", async () => {
    const { indices } = await benchOf("pro", { ...SMALL, target: ideal });
    expectNear(indices.proSmallMark.value, idealMark(counts));
  });
});

test("some of the workloads give a partial mark, here at the standard size", async () => {
  const { proMark } = (await benchOf(["xml", "jpeg"], { target: ideal })).indices;
  expect(proMark).toMatchObject({ partial: true, comparable: false });
  expect(proMark.missing).toEqual(["core-large", "linear", "loops", "nnet", "radix2", "sha", "zip"]);
  expectNear(proMark.value, idealMark(await countsOf(["xml", "jpeg"], false)));
});

test("a workload with flags of its own is not comparable", async () => {
  const { openSession } = session;
  vi.spyOn(session, "openSession").mockImplementationOnce(async (options) => {
    const opened = await openSession(options);
    return { ...opened, programs: opened.programs.map((each) => ({ ...each, defines: { TUNED: 1 } })) };
  });
  expect(await benchOf("sha", SMALL)).toMatchObject({
    comparable: false,
    workloads: [{ notComparable: ["flags that the rest of its suite lacks"] }],
  });
});

test("any one floating-point result is held to the stated bits of a typical one, and to its place", async () => {
  const body = `enum { COUNT = 64 };
  double x[COUNT];
  Sums sums = {0, 0, 0};
  for (int i = 0; i < COUNT; i++) add(&sums, x[i] = i - 20);
  const pro_signature reference = {sums.weighted_sum, libmin_sqrt(sums.squares / COUNT)};
  const double errors[] = {0x1p-23, 0x1.1p-20, -0x1.1p-20, __builtin_nan(""), __builtin_inf()};
  for (int e = 0; e < 5; e++) {
    int passed = 0;
    for (int i = 0; i < COUNT; i++) {
      x[i] += errors[e] * reference.typical;
      passed += pro_doubles_agree(x, COUNT, &reference, 20);
      x[i] = i - 20;
    }
    libmin_printf("%d ", passed);
  }
  int swaps = 0;
  for (int i = 1; i < COUNT; i++) {
    x[i]--, x[i - 1]++;
    swaps += pro_doubles_agree(x, COUNT, &reference, 20);
    x[i]++, x[i - 1]--;
  }
  libmin_printf("%d", swaps);
  return 0;`;
  const source = `#include "${shippedPath("guest", "programs", "pro", "common", "pro.c")}"\nint main(void) { ${body} }`;
  const result = await runOne(program("bits", "", { "bits.c": source, "bits.out": "64 0 0 0 0 0" }));
  expect(result).toMatchObject({ status: "pass" });
});

test("the floating-point workloads pass with fast maths", async (context) => {
  requireTool(context, "gcc");
  const results = await runAll(["radix2", "linear", "nnet", "loops"], {
    target: "host",
    cc: "gcc",
    cflags: ["-Ofast"],
  });
  expect(results.map(({ status }) => status)).toEqual(Array(4).fill("pass"));
});
