import { describe, expect, test } from "vitest";
import { planBench } from "../../src/measure/bench.js";
import { scalingOf, withSingleContext } from "../../src/measure/scaling.js";
import { MeasuredProgram } from "../../src/measure/subject.js";
import { formatBench } from "../../src/report/bench.js";
import { plain } from "../../src/report/text.js";
import { benchOf } from "../measure/support.js";
import { requireTool } from "../support/tools.js";
import { cacheFolder, workspace } from "../support/workspace.js";

const { write, program } = workspace();

/** No context can finish until all three have started. */
const MEETING = `#include "workload.h"
static volatile int arrived[3];
static int made;
static void *setup(const workload_settings *settings) { return (void *)&arrived[made++]; }
static uint32_t run(void *state) {
  volatile int own = (volatile int *)state - arrived;
  arrived[own] = 1;
  while (!(arrived[0] && arrived[1] && arrived[2])) continue;
  return state == &arrived[own];
}
static void show(void *state) { libmin_puts("ok"); }
int main(void) { return workload_main(&(workload_t){.setup = setup, .run = run, .show = show}); }
`;

async function meet(target, cc) {
  const programs = [program("meeting", "", { "meeting.c": MEETING })];
  const [job] = await planBench({ programs, target, cc, cacheFolder });
  const subject = await MeasuredProgram.build(job.rig, job.program);
  const parameters = { iterations: 2, batch: 2, contexts: 3, findStep: false, small: false };
  return (await subject.run({ parameters, expected: await subject.expected() })).output;
}

test("threads run at the same time", async () => {
  expect(await meet("host")).toBe("ok\n");
});

test("the GNU linker takes the port's threads too", async (context) => {
  requireTool(context, "gcc");
  expect(await meet("host", "gcc")).toBe("ok\n");
});

test("harts run at the same time, and missing ones are refused", async (context) => {
  requireTool(context, "qemu-system-riscv64");
  expect(await meet("qemu-rv64")).toBe("ok\n");
  const twoHarts = write("two.toml", 'extends = "qemu-rv64"\nrunner.context_arguments = ["-smp", "2"]');
  await expect(meet(twoHarts)).rejects.toThrow(/cannot run that many contexts/);
});

describe("with a port's own hook", () => {
  function benchWith(name, loop) {
    const hook = `int libtarg_run_contexts(unsigned count, void (*task)(void *), void *const *arguments)`;
    write(`${name}.c`, `${hook} { ${loop} task(arguments[i]); return 1; }`);
    const target = write(`${name}.toml`, `extends = "rv32imc"\nport.hooks = "${name}.c"`);
    return benchOf("sha", { target, size: "small", contexts: 3, iterations: 2 });
  }

  test("contexts that take turns on one core scale by 1", async () => {
    const record = await benchWith("turns", "for (unsigned i = 0; i < count; i++)");
    const { workloads, scaling } = record;
    expect(workloads).toMatchObject([{ status: "pass", contexts: 3, samples: [{ iterations: 2 }] }]);
    expect(scaling.singleContext).toMatchObject([{ status: "pass", contexts: 1, samples: [{ iterations: 2 }] }]);
    expect(scaling.workloads[0].scaling).toBeCloseTo(1, 2);
    expect(scaling.indices.proSmallMark.scaling).toBeCloseTo(1, 2);
    expect(formatBench(record, { paint: plain })).toMatch(/multi-core +single-core +scaling\nsha +\S+ +\S+ +1\.00/);
  });

  test("a context that is left out fails the run, and earns no scaling", async () => {
    const { workloads, scaling } = await benchWith("lazy", "for (unsigned i = 0; i + 1 < count; i++)");
    expect(workloads).toMatchObject([{ status: "failed", verified: false, rate: null }]);
    expect(scaling.workloads).toMatchObject([{ multiCore: null, singleCore: expect.any(Number), scaling: null }]);
  });
});

test("the default port refuses several contexts", async () => {
  const { workloads } = await benchOf("sha", { size: "small", contexts: 2 });
  expect(workloads).toMatchObject([{ status: "refused", reason: expect.stringContaining("libtarg_run_contexts") }]);
});

describe("from given results", () => {
  const row = (contexts, seconds) => ({
    ...{ name: "jpeg", status: "pass", contexts, rate: contexts / seconds, ticksPerIteration: 1000 * seconds },
    ...{ relativeHalfWidth: 0, samples: [], warnings: [] },
  });
  const mark = (value, missing = []) => ({ mark: { title: "mark", value, missing } });

  test("scaling is the ratio of the rates, and of the marks where they cover the same workloads", () => {
    const single = { workloads: [row(1, 0.8)], indices: mark(1000) };
    expect(scalingOf({ workloads: [row(4, 1)], indices: mark(3500) }, single)).toMatchObject({
      workloads: [{ multiCore: 4, singleCore: 1.25, scaling: 3.2 }],
      indices: { mark: { multiCore: 3500, singleCore: 1000, scaling: 3.5 } },
    });
    expect(scalingOf({ workloads: [], indices: mark(3500, ["zip"]) }, single).indices.mark.scaling).toBeNull();
  });

  test("a failure with one context is the result", () => {
    const failed = { ...row(1, 1), status: "trap", reason: "illegal instruction", rate: null };
    expect(withSingleContext(row(4, 1), [failed], false)).toMatchObject({
      ...{ status: "trap", reason: "with one context, illegal instruction" },
      ...{ contexts: 4, rate: null },
    });
  });

  test("more contexts than this computer has processors earn a warning, unless they ran elsewhere", () => {
    const warnings = (runsHere) => withSingleContext(row(100_000, 1), [row(1, 1)], runsHere).warnings;
    expect([warnings(true), warnings(false)]).toMatchObject([[{ rule: "few-processors" }], []]);
  });
});
