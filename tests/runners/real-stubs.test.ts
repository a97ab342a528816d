import { setTimeout as sleep } from "node:timers/promises";
import { beforeEach, describe, expect, test } from "vitest";
import { framePacket } from "../../src/sim/gdb/packets.js";
import { requireTool } from "../support/tools.js";
import { runAll, runOne } from "../support/workspace.js";
import { BLANK_ARM, startBoard, startProbe } from "./stubs.js";
import { FOOBAR_HASH, QEMU, runnerWorkspace } from "./support.js";

const { program, programs, target, write } = runnerWorkspace();
const attachTo = (port, more = {}) => target({ kind: "gdb", port, ...more });
const without = (pattern) => (packet) => (pattern.test(packet) ? "" : undefined);
const hexOf = (text) => Buffer.from(text).toString("hex");
const BOTH = [
  { status: "pass", hash: FOOBAR_HASH },
  { status: "failed", exitCode: 7 },
];
const runBoth = (path) => runAll([programs.foobar, programs.fails], { target: path });

beforeEach((context) => requireTool(context, QEMU[0]));

test.for([
  ["p, P or X", /^[pPX]/],
  ["p, P, X or a description of its registers", /^([pPX]|qSupported)/],
  ["breakpoints", /^[zZ]/],
])("a stub with no %s runs programs", async ([, lacks]) => {
  expect(await runBoth(attachTo(await startProbe(without(lacks))))).toMatchObject(BOTH);
});

test("no packet is larger than the stub allows", async () => {
  const port = await startProbe((packet) => {
    if (packet.startsWith("qSupported")) return "PacketSize=40;qXfer:features:read+";
    return packet.length + 4 > 0x40 ? "E01" : undefined;
  });
  expect(await runBoth(attachTo(port))).toMatchObject(BOTH);
});

test("a stub that takes one connection runs every program", async () => {
  expect(await runBoth(attachTo(await startProbe(() => undefined, { once: true })))).toMatchObject(BOTH);
});

test("a stub that ignores a write to the pc is caught", async () => {
  const port = await startProbe((packet) => (packet.startsWith("P") ? "OK" : undefined));
  expect((await runOne(programs.ok, { target: attachTo(port) })).reason).toContain(
    "left the program counter at 0x00001000",
  );
});

test.for(["$O#4f", "%oocd_keepalive:00#c2"])("the keep-alive %s extends the wait for an answer", async (keepAlive) => {
  let isFirst = true;
  const port = await startProbe(async (packet, _ask, socket) => {
    if (!packet.startsWith("M") || !isFirst) return;
    isFirst = false;
    for (let count = 0; count < 25; count++) await sleep(100, socket.write(keepAlive));
  });
  const result = await runOne(programs.ok, { target: attachTo(port, { startup_seconds: 1 }) });
  expect(result.status).toBe("pass");
});

test.for([
  ["pyOCD's", () => hexOf("Error: unrecognized command 'rest'\n"), "Error: unrecognized command 'rest'"],
  ["pyOCD's for a transfer", () => hexOf("Transfer failed: no ACK\n"), "Transfer failed: no ACK"],
  ["a bare", () => "E0E", "E0E"],
  ["QEMU's", () => undefined, "unknown command: 'rest'"],
])("%s refusal of a monitor command is shown", async ([, reply, words]) => {
  const port = await startProbe((packet) => (packet.startsWith("qRcmd") ? reply() : undefined));
  const { reason } = await runOne(programs.ok, { target: attachTo(port, { monitor_before_load: ["rest"] }) });
  expect(reason).toContain(`could not carry out "monitor rest" (${words})`);
});

test("an error that a monitor command prints before its OK takes the blame for a failure", async () => {
  const printed = `O${hexOf("Error: timed out while waiting for target halted\n")}`;
  const port = await startProbe((packet, _, socket) => {
    if (packet.startsWith("qRcmd")) socket.write(framePacket(printed));
    return packet.startsWith("qRcmd") ? "OK" : undefined;
  });
  const path = attachTo(port, { monitor_before_load: ["reset halt"] });
  expect((await runOne(programs.fails, { target: path })).blame).toEqual({
    on: "setup",
    why: expect.stringContaining("timed out while waiting"),
  });
});

test("a monitor command's ordinary output is no refusal", async () => {
  const port = await startProbe((packet) => (packet.startsWith("qRcmd") ? hexOf("Halted, 0 errors\n") : undefined));
  expect((await runOne(programs.ok, { target: attachTo(port, { monitor_before_load: ["halt"] }) })).status).toBe(
    "pass",
  );
});

describe("on a Cortex-M with blank flash", () => {
  beforeEach((context) => requireTool(context, BLANK_ARM[0]));
  const armAt = (port) => write(`arm-${port}.toml`, `extends = "lm3s6965"\n[runner]\nkind = "gdb"\nport = ${port}`);
  const probe = async (meddle) => armAt(await startProbe(meddle, { command: BLANK_ARM }));

  test("the Thumb bit is set, with P or with G", async () => {
    expect(await runBoth(armAt(await startBoard(BLANK_ARM)))).toMatchObject(BOTH);
    expect(await runBoth(await probe(without(/^[pP]/)))).toMatchObject(BOTH);
  });

  test("a halt at the HardFault handler does not lose the cause", async () => {
    let halts = 0;
    const path = await probe(async (packet, ask) => {
      if (packet !== "c" || halts++ > 0) return undefined;
      const handler = Buffer.from(await ask("mc,4"), "hex").readUInt32LE() - 1;
      await ask(`Z1,${handler.toString(16)},2`);
      await ask("c");
      await ask(`z1,${handler.toString(16)},2`);
      return "T0b";
    });
    const undefinedInstruction = program("udf", '__asm__ volatile("udf #0"); return 0;');
    expect(await runOne(undefinedInstruction, { target: path })).toMatchObject({
      status: "trap",
      trap: { function: "main" },
    });
    expect(halts).toBe(2);
  });

  /** Inverts a byte as it is read back. */
  const patching = (address) => async (packet, ask) => {
    const [from, length] = (/^m(\w+),(\w+)/.exec(packet) ?? []).slice(1).map((digits) => Number.parseInt(digits, 16));
    if (!(address >= from && address < from + length)) return undefined;
    const bytes = Buffer.from(await ask(packet), "hex");
    bytes[address - from] ^= 0xff;
    return bytes.toString("hex");
  };

  test.for([
    [0x1c, null],
    [0x40c, null],
    [0x20, expect.stringContaining("at 0x20, where the image has")],
    [0x410, expect.stringContaining("at 0x410, where the image has")],
  ])("byte %i reads back changed", async ([address, reason]) => {
    const long = program("long", 'libmin_printf("%d\\n", 42); return 0;', { "long.out": "42\n" });
    expect((await runOne(long, { target: await probe(patching(address)) })).reason).toEqual(reason);
  });
});
