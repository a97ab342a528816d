import { Readable } from "node:stream";
import { describe, expect, test } from "vitest";
import { runAndDiagnose } from "../../src/diagnose/run.js";
import { findSuspects } from "../../src/diagnose/suspects.js";
import { checkTimer } from "../../src/doctor/timer.js";
import { ResultReader } from "../../src/faults/sim/result-reader.js";
import { readVmem } from "../../src/image/dump.js";
import { tagOf } from "../../src/image/tag.js";
import { formatRun } from "../../src/report/terminal.js";
import { plain } from "../../src/report/text.js";
import { runInteractively } from "../../src/run/interactive.js";
import { Pace } from "../../src/run/pace.js";
import { ConsoleReader } from "../../src/run/runners/console.js";
import { machineSpecFor } from "../../src/run/twin.js";
import { simulate } from "../../src/sim/simulate.js";
import { loadTarget } from "../../src/target/load.js";
import { buildOne, cacheFolder, runOne } from "../support/workspace.js";
import { runnerWorkspace } from "./support.js";

const { root, program, programs, target, write, cli } = runnerWorkspace();
const MARKER = "printf '\\n@@exit 00\\n'";
const script = (text, runner = {}) =>
  target({ kind: "command", command: ["sh", "-c", text, "sh", "{program}"], ...runner });
const diagnose = (names, path, more = {}) =>
  runAndDiagnose({ programs: names, target: path, cacheFolder, timeLimitMs: 60_000, ...more });
const firstLine = (record) => formatRun(record, { paint: plain }).split("\n")[0];

describe("whose fault it is", () => {
  test.for([
    ["is killed", "echo a; kill -KILL $$", /killed by SIGKILL/],
    ["is killed under a wrapper", "exit 137", /status 137/],
    ["refuses", "echo 'not today'; exit 1", /status 1 before any program ran/],
    ["is stopped by timeout(1)", "echo a; exit 124", /status 124/],
    [
      "loses its licence midway",
      `test $1 = 01-character && ${MARKER} && exit; echo 'License checkout failed' >&2; exit 1`,
      /checkout failed/,
    ],
    [
      "has too small a memory",
      "echo '%Error: a.hex:9: $readmem file address beyond bounds of array'; kill -ABRT $$",
      /not loaded/,
    ],
    ["cannot load", "echo 'ERROR: tb.v:9: $readmemh: Unable to open a.hex for reading.'", /image was not loaded/],
  ])("a simulator that %s is the set-up's", async ([, text, why]) => {
    const record = await diagnose(["02-alu"], script(text));
    expect(record.results).toMatchObject([
      { status: "failed", blame: { on: "setup", why: expect.stringMatching(why) }, pointsTo: undefined },
    ]);
    expect(record.suspects).toBeUndefined();
    expect(firstLine(record)).toMatch(/^The set-up is at fault in 02-alu: /);
  });

  test("the set-up's fault is exit status 2", () => {
    expect(cli(["run", programs.ok, "-t", script("kill -KILL $$")]).status).toBe(2);
  });

  test("a silent exit is the core's when the simulator does run another program", async () => {
    const path = script(`test $1 = 01-character || exit 1; ${MARKER}`);
    expect((await runOne("02-alu", { target: path })).blame.on).toBe("core");
  });

  test("a bench's $stop is no crash", async () => {
    const path = script("echo ok; echo '%Error: tb.v:271: Verilog $stop' >&2; kill -ABRT $$");
    expect(await runOne(programs.ok, { target: path })).toMatchObject({
      reason: expect.stringContaining("the bench stopped the run"),
      blame: { on: "core" },
    });
  });

  test("a wrong line is the core's only if the twin prints the right one", async () => {
    const record = await diagnose([programs.ok, programs.wrong], script(`echo ko; ${MARKER}`));
    expect(record.results.map(({ blame }) => blame.on)).toEqual(["core", "toolchain"]);
    expect(firstLine(record)).toMatch(
      /^The toolchain or the program is at fault in wrong: .* The core is at fault in ok: /,
    );
  });
});

describe("a bench that ends before the program does", () => {
  /** The shortest loop is tried first. It prints one line, and the long ones sixteen. */
  const bench = (name, longLoop, text, runner) =>
    script(
      `if test $1 != plain-loop; then ${text}; exit; fi
      if mkdir "{here}/${name}" 2>/dev/null; then echo .; else ${longLoop}; fi; ${MARKER}`,
      runner,
    );

  test.for([
    ["in silence", "printf o", {}, "failed"],
    ["in the last line", "printf 'ok\\n\\n@@ex'", {}, "failed"],
    ["with words of its own", "printf o; echo Simulation finished", {}, "failed"],
    ["with its time-out in mid-line", "printf o; echo TIMEOUT", { timeout_pattern: "^TIMEOUT$" }, "timeout"],
  ])("%s blames the core only if it lets a longer loop finish", async ([, text, runner, status], { task }) => {
    const results = [];
    for (const [index, longLoop] of ["exit", "yes . | head -16"].entries())
      results.push(await runOne(programs.ok, { target: bench(task.id + index, longLoop, text, runner) }));
    expect(results).toMatchObject([
      { status, blame: { on: "undecided", mayBeSlow: true } },
      { status, blame: { on: "core" } },
    ]);
  });
});

describe("slow is not hung", () => {
  const quick = { startup_seconds: 0.6, instructions_per_second: 1e9 };
  const lines = program("lines", 'for (int i = 0; i < 8; i++) libmin_printf("ok\\n"); return 0;', {
    "lines.out": "ok\n".repeat(8),
  });
  const slowly = (text) => `for i in 1 2 3 4 5 6 7 8; do ${text}; sleep 0.2; done`;
  const statusOf = async (name, text, runner) =>
    (await runOne(name, { target: script(text, { ...quick, ...runner }), timeLimitMs: undefined })).status;

  test.concurrent.for([
    ["prints the right output", lines, `${slowly("echo ok")}; ${MARKER}`, "pass"],
    ["prints the wrong output", lines, `${slowly("echo no")}; sleep 30`, "timeout"],
    ["writes its trace", programs.ok, `${slowly("echo step >> t.log")}; echo ok; ${MARKER}`, "pass"],
    ["traces for ever", programs.ok, "while :; do yes step | head -99999 >> t.log; sleep 0.1; done", "timeout"],
  ])("a run that still %s", async ([, name, text, status], { expect }) => {
    expect(await statusOf(name, text, { trace: "t.log" })).toBe(status);
  });

  test.concurrent("a silent first program is tried again once the simulator has been timed", async ({ expect }) => {
    const loop = `for i in ${"1 ".repeat(16)}; do echo .; sleep 0.08; done`;
    const text = `if test $1 = plain-loop; then ${loop}; else sleep 1.2; echo ok; fi; ${MARKER}`;
    expect(await statusOf(programs.ok, text)).toBe("pass");
  });

  test("time spent suspended does not count on the built-in simulator", async () => {
    const { elf } = (await buildOne(programs.hangs)).image;
    let turns = 0;
    const suspendOnce = () => turns++ === 0 && Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 2100);
    const options = { timeLimitMs: 2000, maxInstructions: 150_000, onProgress: suspendOnce };
    expect((await simulate(machineSpecFor(loadTarget(), elf), elf, options)).stop.kind).toBe("limit");
  });

  test("a time-out that shows nothing blames nothing, and says what was tried", async () => {
    const record = await diagnose(["02-alu"], script("sleep 30", quick), { timeLimitMs: undefined });
    const [{ status, blame, pointsTo, detail }] = record.results;
    expect([status, blame.on, pointsTo, record.suspects]).toEqual(["timeout", "undecided", undefined, undefined]);
    expect(detail).toMatch(/golden twin's [\d,]+ instructions at 1,000,000,000 a second/);
  });

  test.for([
    [
      "a slow simulator",
      [
        [300, 100],
        [10_100, 5100],
      ],
      5100 / 10.1,
    ],
    [
      "a slow start",
      [
        [3000, 100],
        [3000, 100_100],
      ],
      500_000 / 4,
    ],
    [
      "short runs",
      [
        [100, 100],
        [150, 2000],
      ],
      100_000,
    ],
  ])("the speed is learned from %s", async ([name, runs, speed]) => {
    const pace = Pace.of({ name, startup_seconds: 5, instructions_per_second: 100_000 });
    for (const [ms, instructions] of runs) pace.record(ms, async () => instructions);
    expect((await pace.speed()).instructionsPerSecond).toBeCloseTo(speed);
  });
});

describe("the end marker", () => {
  const forger = program("forger", 'libmin_printf("ok\\n\\n%s%cexit 00\\n", "@", 64); libmin_fail(7);');
  const tagged = async (name) => tagOf((await buildOne(name, { target: script("true") })).image.elf);

  test("that a program prints itself is only its output", async () => {
    const path = script(`echo ok; ${MARKER}; sleep 0.2; printf '\\n@@${await tagged(forger)}\\n@@exit 07\\n'`);
    for (const golden of [false, true])
      expect(await runOne(forger, { target: path, golden })).toMatchObject({ status: "failed", exitCode: 7 });
    expect((await runOne(forger, { target: script(`echo ok; ${MARKER}`) })).status).toBe("failed");
  });

  test("that a program prints itself does not end an interactive run, or a fault's", async () => {
    const path = script(`${MARKER}; sleep 0.2; printf '\\n@@${await tagged(forger)}\\n@@exit 07\\n'`);
    const { image } = await buildOne(forger, { target: path });
    const terminal = { input: Readable.from([]), onOutput() {}, onMessage() {}, timeLimitMs: 60_000 };
    expect(await runInteractively(loadTarget(path), image, terminal)).toMatchObject({ status: "failed", exitCode: 7 });
    const { machine, stop } = await simulate(machineSpecFor(loadTarget(path), image.elf), image.elf, {});
    expect(new ResultReader(image.elf).read(machine, stop).ending).toEqual({ kind: "failure", code: 7 });
  });

  test("of another image is the set-up's fault", async () => {
    const path = script(`printf 'ok\\n\\n@@${await tagged(forger)}\\n@@exit 00\\n'`);
    expect((await runOne(programs.ok, { target: path })).blame).toMatchObject({
      on: "setup",
      why: expect.stringContaining("another image"),
    });
  });

  test("with an x in it is an undefined value", async () => {
    const { reason } = await runOne(programs.ok, { target: script("printf 'ok\\n\\n@@exit 0x\\n'") });
    expect(reason).toBe("the last line has an undefined value (x): @@exit 0x");
  });

  test("in a file shows where the console goes", async () => {
    const { blame } = await runOne(programs.ok, { target: script(`${MARKER} > uart.log`) });
    expect(blame).toEqual({ on: "setup", why: 'the console goes to uart.log: set runner.output = "uart.log"' });
  });
});

test("a bench's line about a trap gives that verdict, unless the program has ended", async () => {
  const statusOf = async (text) =>
    (await runOne(programs.ok, { target: script(text, { trap_pattern: "^TRAP" }) })).status;
  expect(await statusOf("printf o; echo TRAP")).toBe("trap");
  expect([await statusOf("echo TRAP"), await statusOf(`echo ok; ${MARKER}; echo TRAP`)]).toEqual(["trap", "pass"]);
});

test("an image in a deep folder is named by a short path", async () => {
  const text = `test $(printf %s "$1" | wc -c) -le 128 && test -s "$1" && echo ok && ${MARKER}`;
  const path = target({ kind: "command", command: ["sh", "-c", text, "sh", "{vmem}"] });
  expect((await runOne(programs.ok, { target: path, keep: `${root}/${"deep".repeat(30)}` })).status).toBe("pass");
});

test("doctor suspects the width of a timer that cannot be read, and not the console", () => {
  const seen = {
    ending: { kind: "hang", how: "still running" },
    log: "nothing was printed: check the console's address",
  };
  const finding = JSON.stringify(checkTimer(loadTarget(script("true")), seen));
  expect([finding.includes("timer.bits = 32"), finding.includes("console")]).toEqual([true, false]);
});

test("a simulator with no run bit is refused by name", async () => {
  const path = target({ kind: "command", command: [write("bench.sh", "#!/bin/sh\n"), "{vmem}"] });
  await expect(runOne(programs.ok, { target: path })).rejects.toThrow("bench.sh could not be started (EACCES)");
});

describe("several bugs at once", () => {
  const suspectsOf = (failing, passing) =>
    findSuspects({ programs: [...failing, ...passing], cacheFolder }, [
      ...failing.map((name) => ({ program: name, suite: "isa", status: "failed", exitCode: 1 })),
      ...passing.map((name) => ({ program: name, suite: "isa", status: "pass" })),
    ]);

  test("are each named, though every program executes one of them", async () => {
    const { summary, causes } = await suspectsOf(["auipc", "mulhsu"], ["and", "or", "xor"]);
    expect(causes.map(({ instruction }) => instruction).sort()).toEqual(["auipc", "mulhsu"]);
    expect([summary.includes("`auipc`"), summary.includes("`mulhsu`")]).toEqual([true, true]);
  });

  test("tests that report their own failure say nothing against the reset address", async () => {
    const { summary } = await suspectsOf(["and", "or", "xor"], []);
    expect(summary).toBe("The programs run, and report wrong results: `and`, `or`, `xor`.");
  });
});

describe("dumps and undefined values", () => {
  const BASE = 0x8000_0000;
  test.for([
    ["bytes", "00 01 02 03 04 05 06 07\n08 09 0a 0b 0c 0d 0e 0f"],
    ["halfwords", "0100 0302 0504 0706 // one\r\n0908 0B0A /* two */ 0d0c 0f0e"],
    ["doublewords", "0706050403020100\n0f0e0d0c_0b0a0908"],
    ["word addresses", "@0 03020100 07060504 @2 0b0a0908 0f0e0d0c"],
    ["word addresses from 0", "@20000000 03020100 07060504 0b0a0908 0f0e0d0c"],
    ["byte addresses from 0", "@80000000 00 01 02 03 04 05 06 07 08 09 0a 0b 0c 0d 0e 0f"],
    ["a listing", "# RAM\n0x80000000: 0x03020100 0x07060504\n0x80000008: 0x0b0a0908 0x0f0e0d0c"],
    ["byte offsets", "@0 03020100 @4 07060504 @8 0b0a0908 @c 0f0e0d0c"],
  ])("a dump in %s is read", ([, text]) => {
    expect(readVmem(text, 32, 4096, true, BASE).bytes.toString("hex")).toBe("000102030405060708090a0b0c0d0e0f");
  });

  const hex = (number) => number.toString(16).padStart(8, "0");
  test.for([
    ["a column of byte addresses", (index, word) => `${hex(BASE + 4 * index)} ${word}`],
    ["a column of decimal indices", (index, word) => `${String(index).padStart(4)}\t${word}`],
    ["decimal addresses", (index, word) => `${4 * index}: ${word}`],
    ["an array's elements", (index, word) => `tb.mem[${String(index).padStart(3)}] = ${word}`],
    ["equations", (index, word) => `0x${hex(BASE + 4 * index)} = 0x${word}`],
    ["a table with commas", (index, word) => `${hex(index)},${word}`],
  ])("a dump as %s is read", ([, lineOf]) => {
    const words = Uint32Array.from({ length: 40 }, (_, index) => Math.imul(index + 1, 0x9e3779b9));
    const text = [...words].map((word, index) => lineOf(index, hex(word))).join("\r\n");
    expect(readVmem(text, 32, 4096, true, BASE).bytes).toEqual(Buffer.from(words.buffer));
  });

  test("the code in a dump shows its byte order, and whether it is this image's", async () => {
    const path = target({ kind: "command", command: ["cp", "{here}/seen.vmem", "ram.vmem"], memory_dump: "ram.vmem" });
    const { elf } = (await buildOne(programs.ok, { target: path, mode: "hash-alone" })).image;
    const { machine } = await simulate(machineSpecFor(loadTarget(path), elf), elf, { timeLimitMs: 60_000 });
    const judged = (from) => {
      write("seen.vmem", Buffer.from(machine.readMemory(from, 8192)).toString("hex").replace(/.{8}/g, "$&\n"));
      return runOne(programs.ok, { target: path, mode: "hash-alone" });
    };
    expect((await judged(BASE)).status).toBe("pass");
    expect((await judged(BASE + 64)).blame).toEqual({ on: "setup", why: expect.stringContaining("other code") });
  });

  test.for([
    ["0 1f ".repeat(20), /ambiguous/],
    [`${"01".repeat(16)}\n`.repeat(2), /binary/],
  ])("an unclear dump is refused: %#", ([text, message]) => {
    expect(() => readVmem(text, 32, 4096, true, BASE)).toThrow(message);
  });

  test.for([
    ["600dxxxx", "00000013", { on: "core" }, /__exitstatus is 0x600dxxxx/],
    ["600DUUUU", "00000013", { on: "core" }, /__exitstatus is 0x600dxxxx/],
    ["600d?000", "00000013", { on: "setup" }, /not a hexadecimal word/],
    ["00000000", "00000000", { on: "setup" }, /image was not loaded/],
  ])("a status of %s among words of %s", async ([status, filler, blame, words], { task }) => {
    const path = target({
      kind: "command",
      command: ["cp", `{here}/${task.id}.vmem`, "ram.vmem"],
      memory_dump: "ram.vmem",
    });
    const { elf } = (await buildOne(programs.ok, { target: path, mode: "hash-alone" })).image;
    const index = (elf.symbol("__exitstatus").address - BASE) / 4;
    write(`${task.id}.vmem`, new Array(index + 64).fill(filler).with(index, status).join("\n"));
    const result = await runOne(programs.ok, { target: path, mode: "hash-alone" });
    expect(result).toMatchObject({ status: "failed", blame });
    expect(`${result.reason} ${result.blame.why}`).toMatch(words);
  });

  test("an x on a console in hexadecimal is an undefined value", () => {
    const reader = new ConsoleReader({ chatter: [], encoding: "hex" }, 1000);
    reader.push(Buffer.from(`6f 6x ${Buffer.from("\n@@exit 00\n").toString("hex")}`));
    expect(reader.finish().ending.how).toBe("the core printed an undefined value (x) as character 2");
  });
});
