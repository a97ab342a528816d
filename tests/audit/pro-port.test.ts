// The generated adaptation layer runs under a stand-in for CoreMark-PRO's harness.
import { appendFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { portCoremarkPro } from "../../src/measure/port/coremark-pro.js";
import { runForOutput } from "../../src/run/print.js";
import { requireTool } from "../support/tools.js";
import { cacheFolder, workspace } from "../support/workspace.js";
import { allPro, auditText, broken } from "./logs.js";

const { root, write, cli } = workspace();

const TYPES = `#include <stdarg.h>
#include <stddef.h>
typedef signed char e_s8;
typedef short e_s16;
typedef unsigned e_u32;
typedef float e_f32;
typedef double e_f64;
typedef int ee_FILE, mith_textend;
typedef void *al_thread_t, *al_mutex_t, *al_cond_t;
typedef struct { e_s8 sign; e_s16 exp; e_u32 mant_high32, mant_low32; } intparts;
typedef struct { int processors; char *description_string; } hardware_info_t;
size_t al_signal_now(void), al_signal_finished(void), al_ticks_per_sec(void);
void al_signal_start(void);
int al_printf(const char *, va_list);
int load_dp(e_f64 *, intparts *), store_dp(e_f64 *, intparts *), load_sp(e_f32 *, intparts *), store_sp(e_f32 *, intparts *);
`;

const standIn = (body) => `#include "th_types.h"
void *malloc(size_t);
static void say(const char *format, ...) { va_list list; va_start(list, format); al_printf(format, list); va_end(list); }
int main(int argc, char **argv) {
  for (int i = 1; i < argc; i++) say("%s ", argv[i]);
  say("\\n");
  ${body}
  return 0;
}
`;

let made = 0;
async function runPort(target, body, { defines = "", ...choices } = {}) {
  const name = `port ${made++}`;
  portCoremarkPro({ target, out: join(root, name), ...choices });
  appendFileSync(join(root, name, "program.toml"), defines);
  for (const header of ["th_cfg.h", "th_al.h", "al_file.h", "al_smp.h"]) write(join(name, header), "");
  write(join(name, "th_types.h"), TYPES);
  write(join(name, "workload.c"), standIn(body));
  const ran = await runForOutput({ programs: [join(root, name)], target, cacheFolder, timeLimitMs: 60_000 });
  const output = ran.output.toString();
  return { output, status: ran.verdict.status, seconds: Number(/seconds (\S+)/.exec(output)?.[1]) };
}

/** As the harness times its items. */
const timed = (items, item) => `al_signal_start();
  for (int i = 0; i < ${items}; i++) { al_signal_now(); ${item}; al_signal_now(); }
  size_t ticks = al_signal_finished();
  say("seconds %f\\n", (double)ticks / al_ticks_per_sec());`;

/** Ten thousand divisions take a second. */
const slowDivider = (name, timer = "") =>
  write(name, `extends = "rv32imc"\ncycles.divide = 10_000\nclock_hz = 100_000_000\n${timer}`);
const seconds = (count) =>
  `for (int s = 0; s < ${100 * count}; s++) __asm__ volatile(".rept 100; div t0, t0, t0; .endr" : : : "t0")`;
const NARROW = 'timer = { kind = "memory", address = 0x3000_0000, bits = 32, hz = 1_000_000 }';

test("a run verifies unless it is timed, and its time goes past 2^32 cycles", async () => {
  const target = slowDivider("wide.toml");
  const verifying = await runPort(target, timed(1, seconds(100)), { iterations: 7 });
  expect(verifying).toMatchObject({ status: "pass", output: expect.stringMatching(/^-c1 -w1 -v1 -i1 \n/) });
  expect(verifying.seconds).toBeCloseTo(100, 2);
  const { output } = await runPort(target, "", { iterations: 7, defines: "PORT_TIMED = 1\n" });
  expect(output).toMatch(/^-c1 -w1 -v0 -i7 \n/);
  const record = await auditText(allPro({ fails: 0, iterations: 1 }) + allPro({ iterations: 1000 }) + output);
  expect([record.kind, broken(record)]).toEqual(["coremark-pro", ["modelled-time"]]);
  expect(record.scores.singleCore).toBeGreaterThan(0);
});

test("a 32-bit timer is followed through its wraps, unless one item nearly fills its period", async () => {
  const [target, defines] = [slowDivider("narrow.toml", NARROW), "PORT_TICKS_PER_SECOND = 1000\n"];
  expect((await runPort(target, timed(3, seconds(1500)), { defines })).seconds).toBeCloseTo(4500, 1);
  expect(await runPort(target, timed(1, seconds(3300)), { defines })).toMatchObject({
    status: "failed",
    output: expect.stringContaining("could wrap"),
  });
  expect((await runPort(target, timed(3, seconds(1500)))).output).toContain("cannot hold so many ticks");
});

test("SysTick's wraps are counted", async (context) => {
  requireTool(context, "qemu-system-arm");
  const command = [
    "qemu-system-arm",
    "-M",
    "lm3s6965evb",
    "-semihosting",
    "-icount",
    "shift=10",
    "-display",
    "none",
    "-monitor",
    "none",
    "-serial",
    "stdio",
  ];
  const target = write(
    "arm.toml",
    `extends = "lm3s6965"\nrunner.command = ${JSON.stringify([...command, "-kernel", "{elf}"])}`,
  );
  // An instruction takes 1024 ns, and the timer wraps every 1.34 s.
  const spin = 'unsigned n = 2500000; __asm__ volatile("1: subs %0, #1; bne 1b" : "+l"(n) : : "cc")';
  expect((await runPort(target, timed(1, spin))).seconds).toBeCloseTo(5.12, 1);
});

test.each([
  ['say("-- %s:%s=%d\\n", "sha", "fails", 2);', "fails=2"],
  ["if (!malloc(1 << 30)) return 0;", "the heap is full"],
])("%s fails the run", async (body, words) => {
  expect(await runPort("rv32imc", body)).toMatchObject({ status: "failed", output: expect.stringContaining(words) });
});

test("floats are taken apart and put together", async () => {
  const roundTrip = (type, suffix, values) => `${type} ${suffix}[] = {${values}};
    for (unsigned i = 0; i < sizeof ${suffix} / sizeof *${suffix}; i++) {
      intparts p; ${type} back = 7;
      int loaded = load_${suffix}(${suffix} + i, &p), stored = store_${suffix}(&back, &p);
      say("%d%d %d %d %x %x %a\\n", loaded, stored, p.sign, p.exp, p.mant_high32, p.mant_low32, back);
    }`;
  const body =
    roundTrip("double", "dp", "-0x1.0000300000005p-7, -0.0, 0x1.8p-1073, 1e999") +
    roundTrip("float", "sp", "0x1.8cp17f");
  expect((await runPort("rv32imc", body)).output.split("\n").slice(1, 6)).toEqual([
    "11 1 -7 100003 5 -0x1.0000300000005p-7",
    "11 1 0 0 0 -0x0p+0",
    expect.stringMatching(/^11 0 -1073 180000 0 (0x1\.8p-1073|0x0\.0000000000003p-1022)$/),
    "00 0 1024 100000 0 0x1.cp+2",
    "11 0 17 0 c60000 0x1.8cp+17",
  ]);
});

test("audit sees workloads that were built with other flags, but not the port's own switches", async () => {
  const logs = (last) =>
    `${allPro({ fails: 0, iterations: 1 })}Firstlight port: built with -O2\n${allPro({ iterations: 1000 })}Firstlight port: built with ${last}\n`;
  expect(broken(await auditText(logs("-O2 -DPORT_TIMED=1")))).toEqual([]);
  expect(broken(await auditText(logs("-O2 -O3")))).toEqual(["same-flags"]);
});

test("it says which workloads fit", () => {
  const { stdout, status } = cli(["port", "coremark-pro", "-t", "ibex-simple-system", "-o", "fits", "--json"]);
  const fitting = JSON.parse(stdout).workloads.flatMap(({ name, fits }) => (fits ? name : []));
  expect([status, fitting]).toEqual([
    0,
    ["cjpeg-rose7-preset", "core", "linear_alg-mid-100x100-sp", "nnet_test", "parser-125k"],
  ]);
  const { workloads } = portCoremarkPro({ target: "lm3s6965", out: join(root, "small") });
  expect(workloads.find(({ name }) => name === "radix2-big-64k").reason).toMatch(
    /of ROM, and has 256 KB; and .* of RAM/,
  );
});

test.each([
  ["atmega1284p", "32-bit int"],
  ["picorv32", "states no clock"],
  [slowDivider("quick.toml", "timer.bits = 32"), "wraps every 42.9 s"],
])("%s is refused", (target, why) => {
  expect(() => portCoremarkPro({ target, out: join(root, "refused") })).toThrow(why);
});
