import { beforeEach, describe, expect, test } from "vitest";
import { unpack } from "../../src/run/runners/gdb/client.js";
import { flashRegions } from "../../src/run/runners/gdb/load.js";
import { withFreePort } from "../../src/run/runners/gdb/port.js";
import { requireTool } from "../support/tools.js";
import { runAll, runOne } from "../support/workspace.js";
import { serve, SERVER as server, startBoard, startProbe } from "./stubs.js";
import { byName, FOOBAR_HASH, QEMU, runnerWorkspace } from "./support.js";

const { program, programs, target, write } = runnerWorkspace();
const attachTo = (port, more = {}) => target({ kind: "gdb", port, ...more });

describe("against QEMU's stub", () => {
  beforeEach((context) => requireTool(context, QEMU[0]));

  test.for([undefined, "hash-alone"])("a server for each run gives each verdict (%s)", async (mode) => {
    const { foobar, wrong, fails, traps } = programs;
    const path = target({ kind: "gdb", server, jobs: 2 });
    expect(byName(await runAll([foobar, wrong, fails, traps], { target: path, mode }))).toMatchObject({
      foobar: { status: "pass", hash: FOOBAR_HASH },
      wrong: { status: "wrong-output", ...(!mode && { difference: { expected: "no", actual: "ok" } }) },
      fails: { status: "failed", exitCode: 7 },
      traps: { status: "trap", trap: { name: "illegal instruction", function: "main" } },
    });
  });

  test("a Cortex-M is loaded and started too", async (context) => {
    requireTool(context, "qemu-system-arm");
    const words = ["qemu-system-arm", "-M", "lm3s6965evb", "-kernel", "{elf}", ...server.slice(5)];
    const path = write("arm.toml", `extends = "lm3s6965"\n[runner]\nkind = "gdb"\nserver = ${JSON.stringify(words)}`);
    expect(await runAll([programs.foobar, programs.fails], { target: path })).toMatchObject([
      { status: "pass", hash: FOOBAR_HASH },
      { status: "failed", exitCode: 7 },
    ]);
  });

  test("one board runs programs in turn, and a hang is halted and placed", async () => {
    const path = attachTo(await startBoard(), { monitor_before_load: ["system_reset"], startup_seconds: 60 });
    const { hangs, foobar } = programs;
    expect(await runAll([hangs, foobar], { target: path, timeLimitMs: 1000, jobs: 2 })).toMatchObject([
      { status: "timeout", reason: expect.stringMatching(/at pc 0x8000\w+ in main/), detail: "last output:\nok" },
      { status: "pass" },
    ]);
  });

  test("a stray store of the success status is no success", async () => {
    const body =
      'extern volatile uint32_t __exitstatus; libmin_printf("ok\\n"); __exitstatus = 0x600d0000; for (;;) {}';
    const path = target({ kind: "gdb", server, startup_seconds: 60 });
    expect((await runOne(program("stray", body), { target: path, timeLimitMs: 500 })).status).toBe("timeout");
  });

  test("a core that does not run is not given the result of the run before", async () => {
    let isBroken = false;
    // With no pc to go by either, only the cleared status can tell.
    const meddle = (packet) => (/^[pg]/.test(packet) ? "" : isBroken && packet === "c" ? "S05" : undefined);
    const path = attachTo(await startProbe(meddle));
    expect((await runOne(programs.ok, { target: path })).status).toBe("pass");
    isBroken = true;
    expect(await runOne(programs.ok, { target: path })).toMatchObject({
      status: "failed",
      reason: expect.stringContaining("the core halted with signal 5"),
    });
  });

  test("a load that did not take is caught", async () => {
    const path = attachTo(await startProbe((packet) => (packet.startsWith("M80000000,") ? "OK" : undefined)));
    expect((await runOne(programs.ok, { target: path })).reason).toContain("read back 0x00 at 0x80000000");
  });

  test("flash is erased in whole blocks, and written with the flash packets", async () => {
    const map = `<memory-map><memory type="ram" start="0x80001000" length="0x1000000"/>
      <memory type="flash" start="0x80000000" length="0x100"><property name="blocksize">0x40</property></memory>
      <memory type="flash" start="0x80000100" length="0xf00"><property name="blocksize">0x500</property></memory></memory-map>`;
    const steps = [];
    const port = await startProbe(async (packet, ask) => {
      const [, step, address, rest] = /^vFlash(Erase|Write|Done):?(\w*)[,:]?(.*)/s.exec(packet) ?? [];
      if (packet.startsWith("qSupported")) return "PacketSize=200;qXfer:features:read+;qXfer:memory-map:read+";
      if (packet.startsWith("qXfer:memory-map")) return `l${map}`;
      if (packet.startsWith("M80000")) return "E0e";
      const from = Number.parseInt(address, 16) - 0x8000_0000;
      if (step) steps.push([step, from, from + (step === "Write" ? rest.length : Number.parseInt(rest, 16))]);
      if (step === "Write")
        return ask(`M${address},${rest.length.toString(16)}:${Buffer.from(rest, "latin1").toString("hex")}`);
      return step && "OK";
    });
    const result = await runOne(programs.foobar, { target: attachTo(port) });
    expect(result).toMatchObject({ status: "pass", hash: FOOBAR_HASH });
    expect(steps.map(([step]) => step).join(" ")).toMatch(/^(Erase )+(Write )+Done$/);
    const erased = steps.filter(([step]) => step === "Erase").flatMap(([, from, to]) => [from, to]);
    const boundaries = [0, 0x40, 0x80, 0xc0, 0x100, 0x600, 0xb00, 0x1000];
    expect(erased.filter((offset) => !boundaries.includes(offset))).toEqual([]);
    expect(erased).toEqual([...erased].sort((a, b) => a - b));
    const isErased = (offset) => erased.filter((edge) => edge <= offset).length % 2 === 1;
    expect(steps.filter(([step, from, to]) => step === "Write" && !(isErased(from) && isErased(to - 1)))).toEqual([]);
  });
});

test.for([
  ["hangs up", (socket) => socket.end(), /closed the connection/, undefined],
  ["is silent", (socket) => socket.resume(), /did not answer "qSupported/, undefined],
  [
    "is something else",
    (socket) => socket.resume().write("Open On-Chip Debugger\r\n> "),
    /did not answer/,
    /Open On.?Chip/,
  ],
  ["floods", (socket) => socket.write("x".repeat(2 << 20)), /flood/, /xxx/],
])("a stub that %s gives a verdict for each program", async ([name, behave, reason, detail]) => {
  const seconds = name === "hangs up" || name === "floods" ? 60 : 1;
  const path = attachTo(await serve(behave), { startup_seconds: seconds });
  const results = await runAll([programs.ok, programs.foobar], { target: path, timeLimitMs: 100 });
  const verdict = {
    status: "failed",
    reason: expect.stringMatching(reason),
    detail: detail && expect.stringMatching(detail),
  };
  expect(results).toMatchObject([verdict, verdict]);
});

test("a server that dies gives a verdict with its last words", async () => {
  const path = target({ kind: "gdb", server: ["sh", "-c", "echo no probe found >&2; exit 1", "{port}"] });
  expect(await runOne(programs.ok, { target: path })).toMatchObject({
    status: "failed",
    reason: expect.stringContaining("sh exited with status 1"),
    detail: "sh said:\nno probe found",
  });
});

test("a stub that is not there, or not named, is refused", async () => {
  const closed = await withFreePort(async (port) => attachTo(port, { startup_seconds: 0.1 }));
  await expect(runOne(programs.ok, { target: closed, timeLimitMs: 100 })).rejects.toThrow("No GDB stub listens at");
  await expect(runOne(programs.ok, { target: target({ kind: "gdb" }) })).rejects.toThrow("Set runner.port");
});

test("replies are expanded as GDB's manual says", () => {
  expect(unpack("0* ")).toBe("0000");
  expect(unpack('0*"00')).toBe("00000000");
  expect(unpack("a}]}\x03b")).toBe("a}#b");
  expect(unpack("f*}")).toBe("f".repeat(97));
});

test("only flash is taken from a memory map, whatever its quotes and order", () => {
  const map = "<memory type='rom' start='0' length='8'/><memory length='4096' start='0x800' type='flash'>";
  expect(flashRegions(`${map}<property name='blocksize'>1024</property></memory>`)).toEqual([
    { start: 2048, end: 6144, blockBytes: 1024 },
  ]);
});
