import { describe, expect, test } from "vitest";
import { DEFENCES } from "../../src/checker/marks.js";
import { formatRun } from "../../src/report/terminal.js";
import { plain } from "../../src/report/text.js";
import { run } from "../../src/run/run.js";
import { requireTool } from "../support/tools.js";
import { cacheFolder, runAll, runOne, workspace } from "../support/workspace.js";
import { SMALL_STACK, WITH_CLANG, WITH_GCC } from "./builds.js";

const { program } = workspace();
const { target } = WITH_CLANG;
const STOPPED_BY = {
  backward: "shadow-stack",
  ditto: "shadow-stack",
  forward: "cfi",
  interrupt: "shadow-stack",
  nested: "shadow-stack",
  overflow: "store-hardening",
};

describe("the attacks", { timeout: 300_000 }, () => {
  const outcomes = async (options) => {
    const results = await runAll(["attacks"], { target, ...options });
    return Object.fromEntries(
      results.map(({ program, attack, reason }) => [program, attack?.defence ?? attack?.outcome ?? reason]),
    );
  };
  const expected = (defences) =>
    Object.fromEntries(Object.entries(STOPPED_BY).map(([name, by]) => [name, defences.includes(by) ? by : "hijacked"]));

  test("all succeed under baseline", async (context) => {
    requireTool(context, "qemu-system-arm");
    expect(await outcomes({})).toEqual(expected([]));
  });

  test("are all stopped under hardened, and the table says by what", async (context) => {
    requireTool(context, "qemu-system-arm");
    const record = await run({ programs: ["attacks"], target, config: "hardened", cacheFolder, timeLimitMs: 60_000 });
    for (const [name, by] of Object.entries(STOPPED_BY))
      expect(formatRun(record, { paint: plain })).toMatch(new RegExp(`^${name} +pass .* stopped by ${by}: `, "m"));
  });

  test.for(DEFENCES)("without %s, only those that it stops get through", async (off, context) => {
    requireTool(context, "qemu-system-arm", WITH_GCC.cc);
    const defences = DEFENCES.filter((defence) => defence !== off);
    expect(await outcomes({ ...WITH_GCC, defences })).toEqual(expected(defences));
  });

  test("are not built for anything but an emulated Cortex-M", async () => {
    expect(await runOne("backward")).toMatchObject({ status: "skipped", reason: expect.stringContaining("emulated") });
  });

  test.for([
    ["gets through", 'libmin_puts("ok"); return 0;', "failed", /succeeded in spite of cfi/],
    ["only crashes", 'libmin_puts("tried"); __builtin_trap();', "trap", /undefined instruction/],
    ["gives up", 'libmin_puts("tried"); return 0;', "failed", /never met cfi/],
  ])("one that %s does not pass as stopped", async ([, body, status, reason], context) => {
    requireTool(context, "qemu-system-arm");
    const folder = program("claim", body, {
      "program.toml": 'needs.stack = "4K"\nattack = { stopped_by = "cfi", stopped_output = "tried\\n" }',
    });
    expect(await runOne(folder, { target, config: "hardened" })).toMatchObject({
      status,
      reason: expect.stringMatching(reason),
    });
  });
});

const JUMP_TABLE = `.syntax unified
.globl pick
.type pick, %function
pick: tbb [pc, r0]
1: .byte (2f - 1b) / 2, (3f - 1b) / 2
2: movs r0, #7
3: bx lr
`;

describe("a hardened program", { timeout: 300_000 }, () => {
  const hardened = (body, files) =>
    runOne(program("guarded", body, { ...SMALL_STACK, ...files }), { target, config: "hardened" });

  test.for([
    ["turn the MPU off", "*(volatile int *)0xe000ed94 = 0;", /system register of the MPU/],
    // This board drops a store that its bus refuses, so the MPU shows by the next one that it is still on.
    [
      "turn the MPU off through an address that it computes",
      "volatile unsigned n = 0x700076ca; *(volatile int *)(2 * n) = 0; *(volatile int *)0x20001ffc = 0;",
      /into the shadow stack/,
    ],
    ["write to its code", "*(volatile int *)0x400 = 0;", /^MemManage: load or store.*0x00000400/],
    ["write to the shadow stack's bit-band alias", "*(volatile int *)0x22020000 = 0;", /^MemManage: load or store/],
    ["write to the shadow stack's last word", "*(volatile int *)0x20001ffc = 0;", /into the shadow stack/],
    [
      "run RAM, even behind a label",
      "static volatile unsigned code[] = {0xde00ddff, 0x4770}; code[0]++; ((void (*)(void))((char *)code + 5))();",
      /^MemManage: instruction fetch/,
    ],
    [
      "call a function whose address it never takes",
      'void (*f)(void); __asm__("bl libtarg_timer_hz; mov %0, lr" : "=r"(f) : : "r0", "lr"); f();',
      /no label/,
    ],
    [
      "overflow its stack",
      "volatile char big[5000]; volatile int i = 0; big[i] = 1;",
      /^stack overflow: .*needs.stack.* 4 KB/,
    ],
    [
      "move sp off the stack",
      "volatile int n = 40000; volatile char big[n]; big[n - 1] = 1;",
      /stack pointer set outside/,
    ],
  ])("cannot %s", async ([, body, reason], context) => {
    requireTool(context, "qemu-system-arm");
    expect(await hardened(`${body} return 0;`)).toMatchObject({
      status: "trap",
      reason: expect.stringMatching(reason),
    });
  });

  test("cannot return through a slot that deep calls have moved out of the shadow stack", async (context) => {
    requireTool(context, "qemu-system-arm");
    // Each frame is 8 bytes.
    const deep = `volatile int left = 600, returns;
      __attribute__((noinline)) void descend(void) { if (left--) descend(); returns++; }`;
    const { status } = await hardened('void descend(void); descend(); libmin_puts("ok"); return 0;', {
      "deep.c": deep,
    });
    expect(status).toBe("trap");
  });

  test("cannot leave a jump table that had no bound", async (context) => {
    requireTool(context, "qemu-system-arm");
    const body = 'int pick(int); if (pick(0) == 7 && pick(1) == 1) libmin_puts("in range"); return pick(2);';
    const { reason, detail } = await runOne(program("table", body, { ...SMALL_STACK, "pick.S": JUMP_TABLE }), {
      target,
      config: "hardened",
    });
    expect(reason).toMatch(/^index outside a jump table .* in pick/);
    expect(detail).toContain("in range");
  });

  test("still has its timer", async (context) => {
    requireTool(context, "qemu-system-arm");
    const body = `uint64_t libtarg_ticks(void); volatile int n = 0;
      while (n < 1000) libtarg_ticks(), n++;
      const uint64_t start = libtarg_ticks();
      __asm__ volatile("movw r0, #40000; 1: subs r0, #1; bne 1b" : : : "r0", "cc");
      libmin_printf("%d\\n", (int)(libtarg_ticks() - start + 5) / 10); return 0;`;
    // 80,000 instructions of a nanosecond each are 1,000 ticks at 12.5 MHz.
    expect(await hardened(body, { "guarded.out": "100\n" })).toMatchObject({ status: "pass" });
  });
});
