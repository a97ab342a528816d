// ELF files with none of our start-up code, in the conventions of riscv-tests, riscv-arch-test and semihosting.
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { bundle } from "../../src/build/bundled.js";
import { runAndDiagnose } from "../../src/diagnose/run.js";
import { simulateElf } from "../../src/run/exec.js";
import { readSignatureFile } from "../../src/run/prebuilt/signature.js";
import { requireTool } from "../support/tools.js";
import { cacheFolder, runAll, runOne, SAVED_FORMS, workspace } from "../support/workspace.js";

const { root, write, cli } = workspace();
const RV32 = ["--target=riscv32-unknown-elf", "-march=rv32imafc_zicsr", "-mabi=ilp32", "-mno-relax"];

function link(name, source, { at = 0x8000_0000, flags = RV32, linking = [] } = {}) {
  const [object, elf] = [write(`objects/${name}.o`, ""), write(name, "")];
  execFileSync(bundle().zig, [
    "clang",
    ...flags,
    "-c",
    write(`objects/${name}.s`, `.globl _start\n${source}`),
    "-o",
    object,
  ]);
  const script = write(
    "objects/link.ld",
    `SECTIONS { . = ${at}; .text : { *(.text) } .data : ALIGN(64) { *(.data) } }`,
  );
  execFileSync(bundle().zig, ["ld.lld", ...linking, "-T", script, object, "-o", elf]);
  return elf;
}

const HTIF_WORDS = ".data\n.globl tohost, fromhost\n.balign 8\ntohost: .quad 0\nfromhost: .quad 0\n";
const WRITE_TOHOST = "write_tohost: la t0, tohost; sw gp, 0(t0); sw zero, 4(t0); j write_tohost";

/** Case 3 fails if `body` leaves anything in a0. Any trap ends the test. */
const riscvTest = (name, body, options) =>
  link(
    name,
    `_start: la t0, trap; csrw mtvec, t0
test_3: li gp, 7; li a0, 0; ${body}; bnez a0, write_tohost
  li gp, 1; j write_tohost
.balign 4
trap: ori gp, gp, 1337
${WRITE_TOHOST}\n${HTIF_WORDS}`,
    options,
  );

const archTest = (name, body) =>
  link(
    name,
    `_start: la t1, begin_signature; li a0, 0x11223344; sw a0, 0(t1); ${body}; sw a0, 4(t1); li gp, 1
${WRITE_TOHOST}\n${HTIF_WORDS}begin_signature: .word 0, 0\nend_signature:`,
  );

const CALL =
  ".option push; .option norvc; .balign 16\ncall: slli x0, x0, 0x1f; ebreak; srai x0, x0, 7; ret; .option pop";
const semihosted = (name, body) =>
  link(
    name,
    `_start: ${body}; la a1, block; sw a0, 4(a1); li a0, 0x20; jal call; j .\n${CALL}
.data\nblock: .word 0x20026, 0\nticks: .quad 0\ntext: .asciz "hello\\n"`,
  );

/** QEMU's core has floating point, which the target file and so the twin lack. */
const HAS_FLOAT = "csrr a0, misa; andi a0, a0, 32";
const PASS = { status: "pass" };

test("a folder of ELF files is judged by HTIF, and each that does not fit says why", async () => {
  riscvTest("suite/passes", "nop");
  const failing = riscvTest("suite/fails.elf", "li a0, 1");
  riscvTest("suite/floats", "fadd.s ft0, ft0, ft0");
  riscvTest("suite/elsewhere", "nop", { at: 0x1000 });
  riscvTest("suite/traps", "ecall");
  write("suite/passes.dump", "a disassembly");
  expect(await runAll([join(root, "suite")])).toMatchObject([
    {
      program: "elsewhere",
      status: "skipped",
      reason: expect.stringMatching(/needs memory from 0x1000 .* only 0x80000000/),
    },
    { program: "fails", status: "failed", exitCode: 3, reason: expect.stringMatching(/^case 3 failed/) },
    { program: "floats", status: "skipped", reason: expect.stringMatching(/^needs f for `fadd.s/) },
    { program: "passes", status: "pass" },
    {
      program: "traps",
      status: "failed",
      reason: expect.stringMatching(/^case 3 took a trap that it does not expect: e/),
    },
  ]);
  expect(await runOne(failing, { target: "rv64gc" })).toMatchObject({ reason: "is RV32, and rv64gc is RV64" });
  expect(cli(["exec", failing])).toMatchObject({ status: 3, stderr: expect.stringContaining("case 3 failed") });
  const stripped = link("stripped", "_start: j .", { linking: ["-s"] });
  expect(await runOne(stripped)).toMatchObject({ status: "timeout", detail: expect.stringContaining("no symbols") });
  await expect(runOne(write("empty.elf", ""))).rejects.toThrow("empty.elf is empty");
});

test("a signature is compared with the reference beside it, however that was saved", async () => {
  const elf = archTest("signed.elf", "li a0, 5");
  expect(await runOne(elf)).toMatchObject({ ...PASS, outputUnchecked: true });
  write("signed.reference_output", "11223344\n00000005\n00000000\n");
  expect(await runOne(elf)).toMatchObject(PASS);
  write("unsigned.signature", "11223344\n");
  expect(await runOne(riscvTest("unsigned.elf", "nop"))).toMatchObject({
    status: "skipped",
    reason: expect.stringContaining("begin_signature"),
  });
  write("signed.reference_output", "0000000611223344\n");
  expect(await runOne(elf)).toMatchObject({
    status: "wrong-output",
    difference: { line: 2, expected: "00000006", actual: "00000005" },
  });
  for (const saved of Object.values(SAVED_FORMS))
    expect(readSignatureFile(write("saved", saved("AABBCCDD\n\n00000001\n"))).toString("hex")).toBe("ddccbbaa01000000");
  expect(() => readSignatureFile(write("saved", "00000001\nxxxxxxxx\n"))).toThrow("line 2 is no hexadecimal word");
});

test("semihosting's clocks follow the target's", async () => {
  // 250,000 instructions at 100 kHz take 2.5 s.
  const target = write("slow.toml", 'extends = "rv32imc"\nclock_hz = 100_000\n');
  const after = async (name, calls) => {
    const elf = semihosted(name, `li t0, 125000; 1: addi t0, t0, -1; bnez t0, 1b; ${calls}`);
    return (await simulateElf(elf, { target })).exitCode;
  };
  expect(await after("clock", "li a0, 0x10; jal call")).toBe(250);
  expect(await after("time", "li a0, 0x11; jal call")).toBe(Date.UTC(2000, 0, 1) / 1000 + 2);
  const inMilliseconds = "li a0, 0x31; jal call; li t0, 1000; divu a0, a0, t0; lw t0, ticks; divu a0, t0, a0";
  expect(await after("elapsed", `li a0, 0x30; la a1, ticks; jal call; ${inMilliseconds}`)).toBe(2500);
});

const QEMU = '"qemu-system-riscv32", "-M", "virt", "-display", "none", "-monitor", "none", "-serial", "stdio"';
const consoleOnly = (name, command) =>
  write(name, `extends = "rv32imc"\n[runner]\nkind = "command"\ncommand = [${command}]\n`);

describe.for([
  ["through its GDB stub", () => "qemu-rv32"],
  ["by its console alone, from a flat image", () => consoleOnly("flat.toml", `${QEMU}, "-bios", "{bin}"`)],
])("on QEMU %s", ([, targetFile]) => {
  test("a test passes or fails as the core makes it, whichever way it ends", async (context) => {
    requireTool(context, "qemu-system-riscv32");
    const finisher = (name, body) =>
      link(name, `_start: ${body}; li t1, 0x5555; beqz a0, 1f; li t1, 0x93333; 1: li t0, 0x100000; sw t1, 0(t0); j .`);
    const programs = [
      riscvTest("right", "nop"),
      riscvTest("wrong", HAS_FLOAT),
      archTest("same", "li a0, 5"),
      archTest("other", HAS_FLOAT),
      finisher("finishes", "li a0, 0"),
      finisher("gives-up", HAS_FLOAT),
      semihosted("exits", "li a0, 0"),
      semihosted("exits-badly", HAS_FLOAT),
      archTest("trapping", `la t0, 1f; csrw mtvec, t0; ecall; .balign 4; 1: ${HAS_FLOAT}`),
    ];
    const blame = { on: "core" };
    expect(await runAll(programs, { target: targetFile() })).toMatchObject([
      ...[PASS, { status: "failed", exitCode: 3, blame }],
      ...[PASS, { status: "wrong-output", difference: { line: 2, expected: "00000000", actual: "00000020" }, blame }],
      ...[PASS, { status: "failed", exitCode: 9, blame }],
      ...[PASS, { status: "failed", exitCode: 32, blame }],
      { status: "wrong-output", blame: { on: "undecided", why: expect.stringContaining("trapping.signature") } },
    ]);
  });
});

test("the copy for a console passes only if the ELF itself would", async (context) => {
  requireTool(context, "qemu-system-riscv32");
  const programs = [
    riscvTest("goes-on", `${HAS_FLOAT}; beqz a0, 1f; la t0, tohost; li t1, 9; sw t1, 0(t0); li a0, 0; 1: nop`),
    link("strays", `_start: ${HAS_FLOAT}; la t0, tohost; add t0, t0, a0; li t1, 1; sw t1, 0(t0); j .\n${HTIF_WORDS}`),
  ];
  expect(await runAll(programs, { target: consoleOnly("copy.toml", `${QEMU}, "-bios", "{bin}"`) })).toMatchObject([
    { status: "failed", exitCode: 4 },
    { status: "failed", reason: expect.stringContaining("the store that ends it went to") },
  ]);
  const garbling = write("garbling.sh", `${QEMU.replaceAll(",", "")} -bios "$1" | sed s/report/repost/`);
  const target = consoleOnly("garbling.toml", `"sh", "${garbling}", "{bin}"`);
  expect(await runOne(riscvTest("garbled", "li a0, 1"), { target })).toMatchObject({
    status: "failed",
    reason: "the report of its end was garbled",
  });
});

test("printing through the host is served behind a stub, and is a reason to skip without one", async (context) => {
  requireTool(context, "qemu-system-riscv32");
  const putting = (character) =>
    `li t1, ${character}; li t2, 0x01010000; sw t1, 0(t0); sw t2, 4(t0); 1: lw t1, 0(t0); bnez t1, 1b`;
  const programs = [
    riscvTest("puts", `la t0, tohost; ${putting(97)}; ${putting(10)}`),
    semihosted("greets", "li a0, 4; la a1, text; jal call; li a0, 0"),
  ];
  write("puts.out", "a\n");
  write("greets.out", "hello\n");
  expect(await runAll(programs, { target: "qemu-rv32" })).toMatchObject([PASS, PASS]);
  const skipped = { status: "skipped", reason: expect.stringContaining("runner.gdb_arguments") };
  expect(await runAll(programs, { target: consoleOnly("plain.toml", `${QEMU}, "-bios", "{bin}"`) })).toMatchObject([
    skipped,
    skipped,
  ]);
});

test("a Cortex-M's program is judged by semihosting", async (context) => {
  requireTool(context, "qemu-system-arm");
  const exiting = (name, reason) =>
    link(name, `.word 0x20001000, _start\n.thumb_func\n_start: movs r0, 0x18; ldr r1, =${reason}; bkpt 0xab; b .`, {
      at: 0,
      flags: ["--target=thumbv7m-none-eabi"],
    });
  const programs = [exiting("arm-right", 0x20026), exiting("arm-wrong", 0x20023)];
  expect(await runAll(programs, { target: "lm3s6965" })).toMatchObject([PASS, { status: "failed" }]);
});

test("a simulator that only exits with 0 passes nothing", async () => {
  const target = consoleOnly("silent.toml", '"sh", "-c", "exit 0", "{bin}"');
  expect(await runOne(riscvTest("unseen", "nop"), { target })).toMatchObject({ status: "failed" });
});

test("a bench with no console is judged by its trace, and lockstep finds the wrong instruction", async () => {
  const elf = riscvTest("traced", "li a1, 0x123");
  cli(["exec", elf, "--trace", "right.log"]);
  const trace = readFileSync(join(root, "right.log"), "utf8");
  const resultWith = async (text) => {
    const runner = `kind = "command"\ncommand = ["cp", "${write("given.log", text)}", "trace.log"]\ntrace = "trace.log"`;
    const target = write("tracing.toml", `extends = "rv32imc"\nconsole = { kind = "none" }\n[runner]\n${runner}\n`);
    return (await runAndDiagnose({ programs: [elf], target, cacheFolder, timeLimitMs: 60_000 })).results[0];
  };
  expect(await resultWith(trace)).toMatchObject(PASS);
  expect(await resultWith(trace.replace("0x00000123", "0x00000124"))).toMatchObject({
    status: "failed",
    lockstep: { divergence: { mnemonic: "addi" } },
  });
});
