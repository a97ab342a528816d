// The generated port runs under a stand-in for CoreMark, whose iterations take a known time.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { bench } from "../../src/measure/bench.js";
import { portCoremark } from "../../src/measure/port/coremark.js";
import { runForOutput } from "../../src/run/print.js";
import { run } from "../../src/run/run.js";
import { requireTool } from "../support/tools.js";
import { cacheFolder, workspace } from "../support/workspace.js";
import { auditText, bothRuns, broken } from "./logs.js";

const { root, write, cli } = workspace();

const HEADER = `#include "core_portme.h"
typedef double secs_ret;
typedef struct { ee_u32 iterations; ee_s16 err; core_portable port; } core_results;
void *iterate(void *results);
void start_time(void), stop_time(void);
CORE_TICKS get_time(void);
secs_ret time_in_secs(CORE_TICKS ticks);
extern volatile ee_s32 seed1_volatile, seed3_volatile, seed4_volatile;
`;

const standIn = (iteration, errors) => `#include "coremark.h"
_Static_assert(sizeof(ee_ptr_int) == sizeof(void *) && sizeof(ee_u32) == 4 && sizeof(ee_s16) == 2, "types");
void *iterate(void *results) {
  for (ee_u32 left = ((core_results *)results)->iterations; left; left--) { ${iteration}; }
  return NULL;
}
int main(void) {
  core_results results = {.iterations = seed4_volatile, .err = ${errors}};
  portable_init(&results.port, NULL, NULL);
  start_time();
  iterate(&results);
  stop_time();
  ee_printf("seeds %lx %lx\\n", (long)seed1_volatile, (long)seed3_volatile);
  ee_printf("seconds %f\\n%s\\n", time_in_secs(get_time()), COMPILER_FLAGS);
  portable_fini(&results.port);
}
`;

let made = 0;
async function runPort(target, iteration, { config, ...choices }, errors = 0) {
  const name = `port ${made++}`;
  const { timer } = portCoremark({ target, out: join(root, name), ...choices });
  write(join(name, "coremark.h"), HEADER);
  write(join(name, "main.c"), standIn(iteration, errors));
  const ran = await runForOutput({ programs: [join(root, name)], target, config, cacheFolder, timeLimitMs: 60_000 });
  const output = ran.output.toString();
  return { output, timer, verdict: ran.verdict, seconds: Number(/seconds (\S+)/.exec(output)?.[1]) };
}

/** A thousand divisions take a hundredth of a second. */
const slowDivider = (name, timer) =>
  write(name, `extends = "rv32imc"\ncycles.divide = 1000\nclock_hz = 100_000_000\n${timer}`);
const DIVIDE = '__asm__ volatile(".rept 1000; div t0, t0, t0; .endr" : : : "t0")';

test("a 64-bit timer goes past 2^32 ticks, and audit reads the port's line", async () => {
  const { output, seconds, verdict } = await runPort(slowDivider("wide.toml", ""), DIVIDE, { iterations: 10_000 });
  expect(verdict).toMatchObject({ status: "pass" });
  expect(seconds).toBeCloseTo(100, 1);
  expect(output).toMatch(/^seeds 0 66\n.*\n.* -march=rv32imc.* -O2\n/);
  const log = bothRuns({ iterations: 10_000, ticks: 3_333_333_333, seconds: seconds.toFixed(6) });
  const record = await auditText(log.replace(/rules\.\n/, `$&${/Port timer.*\n/.exec(output)}`), { clockHz: 100e6 });
  expect(broken(record)).toEqual(["modelled-time"]);
  expect(record.scores.perMHz).toBeCloseTo(1, 3);
});

test("a 32-bit timer times what fits, and refuses what would wrap", async () => {
  const target = slowDivider("narrow.toml", "timer.bits = 32");
  expect((await runPort(target, DIVIDE, { iterations: 3000 })).seconds).toBeCloseTo(30, 1);
  const { output, verdict } = await runPort(target, DIVIDE, { iterations: 5000 });
  expect(verdict.status).toBe("failed");
  expect(output).toMatch(/^Port error: the 32-bit timer could wrap. Set ITERATIONS to 32\d\d or less.*\n$/);
});

test("a wrong CRC fails the run", async () => {
  expect((await runPort("rv32imc", "", { iterations: 1 }, 1)).verdict).toMatchObject({ status: "failed", exitCode: 1 });
});

test.for(["baseline", "hardened"])("SysTick's wraps are counted under %s", async (config, context) => {
  requireTool(context, "qemu-system-arm");
  const shipped = readFileSync(new URL("../../targets/lm3s6965.toml", import.meta.url), "utf8");
  // An instruction takes 1024 ns, and the timer wraps every 1.34 s.
  const target = write("slow-arm.toml", shipped.replace('"shift=0"', '"shift=10"'));
  const spin = 'uint32_t n = 500000; __asm__ volatile("1: subs %0, #1; bne 1b" : "+l"(n) : : "cc")';
  const { seconds, timer } = await runPort(target, spin, { iterations: 10, config });
  expect(timer).toEqual({ bits: 24, hz: 12_500_000, wraps: "systick" });
  expect(seconds).toBeCloseTo(10.24, 2);
});

test("the wraps of the AVR's 16-bit timer are counted", async (context) => {
  requireTool(context, "avr-gcc", "simavr");
  const { seconds } = await runPort("atmega1284p", "__builtin_avr_delay_cycles(160000)", { iterations: 20 });
  expect(seconds).toBeCloseTo(0.2, 3);
});

test("the folder passes a plain run and bench, though its times vary; a late fault fails it", async () => {
  const printing = (final) => `#include "coremark.h"
void *iterate(void *results) {
  for (ee_u32 left = ((core_results *)results)->iterations; left; left--) __asm__ volatile(".rept 2000; nop; .endr");
  return NULL;
}
int main(void) {
  core_results results = {.iterations = seed4_volatile};
  portable_init(&results.port, NULL, NULL);
  start_time();
  iterate(&results);
  stop_time();
  ee_printf("2K performance run parameters for coremark.\\nCoreMark Size    : 666\\nTotal ticks      : %u\\n", get_time());
  ee_printf("Iterations       : %u\\nMemory location  : %s\\n", results.iterations, MEM_LOCATION);
  ee_printf("seedcrc          : 0xe9f5\\n[0]crclist       : 0xe714\\n[0]crcmatrix     : 0x1fd7\\n[0]crcstate      : 0x8e3a\\n");
  ee_printf("[0]crcfinal      : 0x%x\\nErrors detected\\n", results.iterations == 10 ? ${final} : 0xe714);
  portable_fini(&results.port);
}`;
  const programs = ["0xfcaf", "0xfcae"].map((final) => {
    portCoremark({ out: join(root, final), iterations: 10 });
    write(join(final, "coremark.h"), HEADER);
    write(join(final, "main.c"), printing(final));
    return join(root, final);
  });
  const { results } = await run({ programs, cacheFolder });
  expect(results).toMatchObject([{ status: "pass" }, { status: "wrong-output", difference: { line: 8 } }]);
  const [row] = (await bench({ programs: programs.slice(0, 1), cacheFolder })).workloads;
  expect(row.instructionsPerIteration).toBeCloseTo(2000, -2);
  const { output } = await runForOutput({ programs: programs.slice(0, 1), cacheFolder });
  expect(output.toString()).toMatch(/Memory location .*, on modelled time\n.*no wrap, modelled time\n/s);
});

test.each([
  ["qemu-rv32", "emulated", [/an emulator's/]],
  ["ibex-model", "modelled", [/modelled by a simulator/]],
  ["host", "real", []],
])("a port for %s is in %s time", (target, time, warnings) => {
  const record = portCoremark({ target, clockHz: 50e6, out: join(root, target) });
  expect(record).toMatchObject({ time, warnings: warnings.map((each) => expect.stringMatching(each)) });
});

test("the count lasts ten seconds at the stated clock", () => {
  const plan = (choices) => portCoremark({ out: join(root, `plan ${made++}`), ...choices });
  // The porting guide's own example: 4 CoreMark/MHz at 100 MHz need 4000.
  expect(plan({ perMHz: 4 }).iterations).toBe(4400);
  expect(plan({ target: "picorv32", clockHz: 12e6 })).toMatchObject({ iterations: 660, timer: { hz: 12e6 } });
  expect(plan({ target: "qemu-rv32", clockHz: 12e6 }).timer.hz).toBe(10e6);
  expect(() => plan({ target: "picorv32" })).toThrow(/states no clock/);
  expect(() => plan({ target: slowDivider("none.toml", 'timer.kind = "none"') })).toThrow(/has no timer/);
  expect(() => plan({ target: slowDivider("tiny.toml", "timer.bits = 16"), iterations: 1 })).toThrow(
    /wraps every 0.000655 s/,
  );
});

test("the command keeps an edited port, and a user's text stays a string", () => {
  const words = ["port", "coremark", "--out", "mine", "--memory", 'TCM "A" \\ 1:1'];
  expect(cli(words).status).toBe(0);
  expect(readFileSync(join(root, "mine", "core_portme.h"), "utf8")).toContain('PORT_MEMORY "TCM \\"A\\" \\\\ 1:1"\n');
  write("mine/core_portme.c", "edited");
  expect(cli(words)).toMatchObject({ status: 2, stderr: expect.stringContaining("--force") });
  expect(readFileSync(join(root, "mine", "core_portme.c"), "utf8")).toBe("edited");
  expect(JSON.parse(cli([...words, "--force", "--json"]).stdout).files).toHaveLength(4);
});
