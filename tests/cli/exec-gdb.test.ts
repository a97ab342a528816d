import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { connect } from "node:net";
import { join } from "node:path";
import { promisify } from "node:util";
import { expect, test } from "vitest";
import { assemble } from "../sim/guest.js";
import { requireTool } from "../support/tools.js";
import { BIN, workspace } from "../support/workspace.js";

const { root, cli, program } = workspace();

async function serve(context, elf) {
  const child = spawn(process.execPath, [BIN, "exec", elf, "--gdb", "0"]);
  context.onTestFinished(() => child.kill());
  let stdout = "";
  child.stdout.on("data", (bytes) => {
    stdout += bytes;
  });
  const ended = once(child, "close").then(([status]) => ({ status, stdout }));
  const [banner] = await once(child.stderr, "data");
  return { port: Number(/127\.0\.0\.1:(\d+)/.exec(banner)[1]), ended };
}

async function debug(context, elf, commands) {
  const { port, ended } = await serve(context, elf);
  const script = [`target remote 127.0.0.1:${port}`, ...commands].flatMap((command) => ["-ex", command]);
  const { stdout, stderr } = await promisify(execFile)("gdb-multiarch", ["-nx", "-batch", elf, ...script], {
    timeout: 120_000,
  });
  return { transcript: stdout + stderr, ...(await ended) };
}

function built(context, name, target, body) {
  requireTool(context, "gdb-multiarch");
  cli(["build", program(name, body), "--target", target, "--config", "debug", "--out", target]);
  return join(root, target, `${name}.elf`);
}

const TARGETS = ["rv32e", "rv32imc", "rv32imafc", "rv64gc"];

test.for(TARGETS)("GDB breaks, watches, steps, reads and writes on %s", async (target, context) => {
  const hasFloats = /[fg]c$/.test(target);
  const elf = built(
    context,
    "counting",
    target,
    'static int total;\nfor (int i = 1; i <= 4; i++)\ntotal += i;\nlibmin_printf("%d\\n", total);\nreturn 7;',
  );
  const { transcript, status, stdout } = await debug(context, elf, [
    "break main",
    "continue",
    "watch total",
    "continue",
    "continue",
    "delete",
    "rwatch total",
    "continue",
    "delete",
    "set var total = 100",
    "set $before = $pc",
    "stepi",
    "print $pc != $before",
    "set $mscratch = 0x1234",
    "print/x $mscratch",
    ...(hasFloats ? ["set $ft11 = 2.5", "print $ft11"] : []),
    "break 6",
    "continue",
    "set var total = 55",
    "continue",
  ]);
  expect(transcript).toMatch(/Breakpoint 1, main/);
  expect(transcript).toMatch(/Old value = 0\nNew value = 1\n[\s\S]*Old value = 1\nNew value = 3\n[\s\S]*Value = 3\n/);
  expect(transcript).toMatch(/\$1 = 1\n\$2 = 0x1234\n/);
  if (hasFloats) expect(transcript).toMatch(/\$3 = .*2\.5/);
  expect(transcript).toMatch(/exited with code 07/);
  expect([status, stdout]).toEqual([7, "55\n"]);
});

test("a fault stops GDB at the faulting line", async (context) => {
  const { transcript, status } = await debug(
    context,
    built(context, "faulty", "rv32imc", "\n*(volatile int *)0x40 = 1;\nreturn 0;"),
    ["continue"],
  );
  expect(transcript).toMatch(/SIGSEGV[\s\S]*faulty\.c:4/);
  expect(status).toBe(1);
});

test("the program runs on after GDB detaches", async (context) => {
  const ended = await debug(context, built(context, "alone", "rv32imc", 'libmin_printf("ok\\n");\nreturn 0;'), [
    "break main",
    "continue",
    "detach",
  ]);
  expect(ended).toMatchObject({ status: 0, stdout: "ok\n" });
});

test("Ctrl-C interrupts a running guest, and bad packets are refused", async (context) => {
  const { port, ended } = await serve(context, assemble("1: nop; j 1b").path);
  const socket = connect(port, "127.0.0.1");
  let received = "";
  socket.on("data", (bytes) => {
    received += bytes;
  });
  const ask = async (text, reply) => {
    socket.write(text);
    while (!received.includes(reply)) await once(socket, "data");
    received = "";
  };
  await ask("$g#00", "-");
  await ask("$m0,4#fd", "$E0e#");
  await ask("$c#63", "+");
  await ask("\x03", "$T02");
  socket.end();
  expect((await ended).status).toBe(1);
});
