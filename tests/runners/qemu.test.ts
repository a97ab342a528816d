import { beforeEach, expect, test } from "vitest";
import { requireTool } from "../support/tools.js";
import { runAll, runOne } from "../support/workspace.js";
import { byName, FOOBAR_HASH, QEMU, runnerWorkspace } from "./support.js";

const { program, programs, target, write } = runnerWorkspace();

beforeEach((context) => requireTool(context, "qemu-system-riscv32", "qemu-system-riscv64"));

test.for(["qemu-rv32", "qemu-rv64"])("the ladder passes on %s", async (name) => {
  const results = await runAll(["ladder"], { target: name });
  expect(results.length).toBeGreaterThan(10);
  expect(results.filter(({ status }) => status !== "pass")).toEqual([]);
});

test.for(["console", "hash-alone", "standalone"])("QEMU gives each verdict in %s mode", async (mode) => {
  const { foobar, wrong, fails, traps } = programs;
  expect(byName(await runAll([foobar, wrong, fails, traps], { target: "qemu-rv32", mode }))).toMatchObject({
    foobar: { status: "pass", hash: FOOBAR_HASH },
    wrong: { status: "wrong-output" },
    fails: { status: "failed", exitCode: 7 },
    traps: { status: "trap", trap: { name: "illegal instruction", function: "main" } },
  });
});

test.for(["hash-alone", "standalone"])("a program that cannot print has an empty output in %s mode", async (mode) => {
  const mute = program("mute", "return 0;", { "mute.out": "" });
  for (const golden of [false, true]) {
    const result = await runOne(mute, { target: "qemu-rv32", mode, golden });
    expect(result).toMatchObject({ status: "pass", hash: "0xcbf29ce484222325" });
  }
});

test("every byte value arrives, and none is lost from a long output", async () => {
  const bytes = Buffer.from(Array.from({ length: 20_000 }, (_, index) => index % 256));
  const body = "for (int i = 0; i < 20000; i++) libtarg_putc((char)i); return 0;";
  expect((await runOne(program("bytes", body, { "bytes.out": bytes }), { target: "qemu-rv32" })).status).toBe("pass");
});

// GDB plays a test bench that stops at either address and dumps the start of RAM.
const BENCH = write(
  "bench.sh",
  `gdb-multiarch -nx -batch image.elf -ex "target remote | exec ${QEMU.join(" ")} -serial none -kernel image.elf -S -gdb stdio" \\
  -ex "break *0x$2" -ex "break *0x$3" -ex continue -ex "dump binary memory ram.bin 0x80000000 0x80002000" -ex kill
od -An -v -tx4 ram.bin > ram.vmem\n`,
);

test.for([
  ["ram.bin", "hash-alone"],
  ["ram.vmem", "standalone"],
])("a result is read from the dump %s in %s mode", async ([memory_dump, mode], context) => {
  requireTool(context, "gdb-multiarch");
  const runner = { kind: "command", command: ["sh", BENCH, "{elf}"], dump_arguments: ["{success}", "{failure}"] };
  const results = await runAll([programs.foobar, programs.fails], { target: target({ ...runner, memory_dump }), mode });
  expect(results).toMatchObject([
    { status: "pass", hash: FOOBAR_HASH },
    { status: "failed", exitCode: 7 },
  ]);
});

test.for([
  ["true", "never wrote it"],
  ["echo 00000000 > ram.vmem", "it ends before 0x8000"],
  ["echo Segmentation fault > ram.vmem", "not a hexadecimal word"],
])("the dump of `%s` is one program's failure", async ([text, why]) => {
  const path = target({ kind: "command", command: ["sh", "-c", text], memory_dump: "ram.vmem" });
  const result = await runOne(programs.ok, { target: path, mode: "hash-alone" });
  expect(result).toMatchObject({ status: "failed", detail: expect.stringContaining(why) });
});
