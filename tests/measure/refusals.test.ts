// Programs whose figures would mislead, each beside one that is sound.
import { describe, expect, it } from "vitest";
import { formatBench } from "../../src/report/bench.js";
import { plain } from "../../src/report/text.js";
import { requireTool } from "../support/tools.js";
import { workspace } from "../support/workspace.js";
import { benchOf, rowsOf, timedProgram, workloadProgram } from "./support.js";

const space = workspace();
const spin = (turns) => `for (long i = 0; i < ${turns}; i++) __asm__ volatile("nop")`;
const refused = (cause) => ({ status: "refused", rate: null, reason: expect.stringMatching(cause) });

describe("work that is not done", () => {
  it("is refused span by span, when the compiler has removed or folded it", async () => {
    const body = `int unused[500]; static volatile int sink, count = 20;
      TIME("removed", for (int i = 0; i < 500; i++) unused[i] = i * i);
      TIME("folded", int sum = 0, n = 100 * count; for (int i = 0; i < n; i++) sum += 3; sink = sum);
      TIME("kept", for (int i = 0; i < count; i++) sink = i);
      TIME("single", __asm__ volatile("nop"));`;
    expect(await rowsOf(timedProgram(space, "gone", body))).toMatchObject({
      removed: refused(/optimised away: it takes 0 instructions, and at -O0 [\d,]{5,}/),
      folded: refused(/optimised away/),
      kept: { status: "pass", exact: true },
      single: { status: "pass", instructionsPerIteration: 1, warnings: [] },
    });
  });

  it("is refused when a long span keeps a sliver of it, and only doubted where inlining may be the cause", async () => {
    const preamble = `static volatile unsigned sink, count = 100;
      __attribute__((noinline)) static unsigned hash(unsigned n) { unsigned h = 1; while (n--) h += (h << 5) + (h >> 7); return h; }
      static unsigned same(unsigned x) { return x; }
      static unsigned add(unsigned a, unsigned b) { return same(same(a)) + same(same(b)); }`;
    const body = `TIME("hoisted", unsigned n = 30 * count, sum = 0; for (int i = 0; i < 200; i++) sum += hash(n); sink = sum);
      TIME("inlined", for (unsigned i = 0; i < count; i++) sink = add(add(i, sink), 1));
      TIME("whole", sink = hash(3000 * count));`;
    expect(await rowsOf(timedProgram(space, "sliver", body, preamble))).toMatchObject({
      hoisted: refused(/optimised away: it takes [\d,]{6} instructions/),
      inlined: { status: "pass", warnings: [{ rule: "lost-work" }] },
      whole: { status: "pass", warnings: [] },
    });
  });

  it("is refused when only the first few iterations do it, and no mean of unlike ones is exact", async () => {
    const { workloads } = await benchOf([
      workloadProgram(space, "tires", "work(calls <= 3 ? 2000 : 50); return 1;"),
      workloadProgram(space, "warms", "work(calls == 1 ? 3000 : 2000); return 1;"),
    ]);
    expect(workloads).toMatchObject([
      refused(/does not grow with the iterations/),
      { status: "pass", exact: false, warnings: [{ rule: "unlike-iterations" }] },
    ]);
  });
});

describe("a program that touches its timer", () => {
  const around = (name, first, second = "") =>
    space.program(name, `${spin(20_000)}; ${first}; ${spin(5000)}; ${second}; libmin_puts("ok");`);
  const asm = (text) => `__asm__ volatile("${text}")`;
  const caught = refused(/writes or stops the counter that times it: \w+ writes/);

  it("is refused, unless that changes nothing", async () => {
    const { workloads } = await benchOf([
      around("zeroes", asm("csrw mcycle, zero")),
      around("pauses", asm("csrsi mcountinhibit, 1"), asm("csrci mcountinhibit, 1")),
      around("enables", asm("csrw mcountinhibit, zero"), asm("csrw minstret, zero")),
    ]);
    expect(workloads).toMatchObject([caught, caught, { status: "pass", exact: true }]);
  });

  it("is caught on the twin where no search of its code shows the write", async () => {
    const hidden = refused(/its time changes when the timer ignores writes/);
    // csrw mcycle, zero
    expect((await benchOf(around("word", asm(".word 0xb0001073")))).workloads).toMatchObject([hidden]);
    const pointer = "static volatile uint32_t *volatile at; at = (void *)0x30000";
    const { workloads } = await benchOf(
      [
        around("pointer", `${pointer}; *at = *at - 20000`),
        timedProgram(space, "earlier", `${pointer}; *at = 0; TIME("x", ${spin(5000)});`),
      ],
      { target: "ibex-model" },
    );
    expect(workloads).toMatchObject([hidden, { status: "pass" }]);
  });

  const poke = (type, address, value) => `*(volatile ${type} *)${address} = ${value}`;
  const onBoard = async (target, count, control, stopped, running) => {
    const helper = `__attribute__((noinline)) void put(volatile ${count[0]} *at) { *at = 0; }`;
    const programs = [
      around(`zeroes-${target}`, poke(...count, 0)),
      timedProgram(
        space,
        `pauses-${target}`,
        `TIME("x", ${poke(...control, stopped)}; ${spin(5000)}; ${poke(...control, running)}; ${spin(5000)});`,
      ),
      timedProgram(space, `before-${target}`, `${poke(...count, 0)}; TIME("x", ${spin(5000)});`),
      around(`loads-${target}`, `static volatile ${count[0]} *volatile at = (void *)${count[1]}; *at = 0`),
      ...(target === "atmega1284p"
        ? []
        : [
            timedProgram(
              space,
              `handle-${target}`,
              `TIME("x", ${spin(9000)}; clear(&timer); ${spin(5000)});`,
              `struct handle { int number; volatile ${count[0]} *count; } timer = {1, (void *)${count[1]}};
              __attribute__((noinline)) void clear(struct handle *it) { *it->count = 0; }`,
            ),
            timedProgram(
              space,
              `calls-${target}`,
              `TIME("x", ${spin(9000)}; put((void *)${count[1]}); ${spin(5000)});`,
              helper,
            ),
          ]),
    ];
    const { workloads } = await benchOf(programs, { target });
    expect(workloads).toMatchObject(programs.map((_, index) => (index === 2 ? { status: "pass" } : caught)));
  };

  it("is caught on SysTick", async (context) => {
    requireTool(context, "qemu-system-arm");
    await onBoard("lm3s6965", ["uint32_t", "0xe000e018"], ["uint32_t", "0xe000e010"], 4, 5);
  });

  it("is caught on the AVR", async (context) => {
    requireTool(context, "avr-gcc", "simavr");
    await onBoard("atmega1284p", ["uint16_t", "0x84"], ["uint8_t", "0x81"], 0, 1);
  });

  it("is caught on a RISC-V timer in memory", async (context) => {
    requireTool(context, "qemu-system-riscv32");
    const { workloads } = await benchOf(around("mtime", poke("uint32_t", "0x200bff8", 0)), { target: "qemu-rv32" });
    expect(workloads).toMatchObject([caught]);
  });
});

it("labels are neither cut nor merged, and a mean of unlike reports is not called exact", async () => {
  const long = "a long label, ".repeat(20);
  const labels = [`${long}1`, `${long}2`, "a", "a ", "a\\n", "a\\\\n", "\\xfe", "\\xff", "é"];
  const reports = labels.map((label, index) => `TIME("${label}", ${spin(3000 + index)});`).join("\n");
  const program = timedProgram(
    space,
    "labels",
    `${reports} TIME("both", ${spin(3000)}); TIME("both", ${spin(30_000)});`,
  );
  const record = await benchOf(program);
  expect(record.workloads.map(({ name }) => name.replace("labels: ", ""))).toEqual([
    ...[`${long}1`, `${long}2`, '"a"', '"a "', '"a\\n"', "a\\n", "\\xfe", "\\xff", "é", "both"],
  ]);
  expect(record.workloads.at(-1).warnings).toMatchObject([{ rule: "unlike-reports" }]);
  expect(formatBench(record, { paint: plain }).match(/ exact /g)).toHaveLength(labels.length);
  const endless = timedProgram(space, "endless", `TIME("x"); bench_report(&b, "%2000d", 1);`);
  expect((await benchOf(endless)).workloads).toMatchObject([refused(/more than 1023 bytes/)]);
});

it("a model's cycles repeat, and are not called exact", async () => {
  const record = await benchOf("core", { target: "ibex-model" });
  expect(record.workloads).toMatchObject([{ status: "pass", halfWidth: 0, exact: false }]);
  expect(formatBench(record, { paint: plain })).not.toContain("exact");
});
