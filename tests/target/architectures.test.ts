// What is refused in the target files of Arm, AVR and other architectures, and with which remedy.
import { join } from "node:path";
import { expect, test } from "vitest";
import { UsageError } from "../../src/errors.js";
import { loadTarget } from "../../src/target/load.js";
import { requireTool } from "../support/tools.js";
import { runOne, workspace } from "../support/workspace.js";

const { write, root } = workspace();
const file = (base, lines) => write("core.toml", `${base && `extends = "${base}"`}\n${lines}\n`);
const OTHER = 'arch = "other"\nmemory.ram = { base = 0, size = "64K" }\nexit.kind = "spin"';
write("start.S", "");
write("hooks.txt", "");

test.each([
  ["lm3s6965", 'fpu = "fpv4-sp-d16"', 'fpu "fpv4-sp-d16" does not suit cortex-m3'],
  ["lm3s6965", 'abi = "hard"', "needs an fpu"],
  ["lm3s6965", "reset = 0x40", "multiple of 256"],
  ["lm3s6965", 'timer.kind = "csr"', 'timer.kind "csr" is for riscv'],
  ["lm3s6965", "console.address = 0x2000_0010", "console at 0x20000010 lies in memory.ram"],
  ["lm3s6965", 'port.hooks = "absent.c"', "absent.c, which is not a file"],
  ["lm3s6965", 'port.hooks = "hooks.txt"', "Name a .c or .S file"],
  ["lm3s6965", 'timer.kind = "hook"', "port.hooks"],
  ["rv32imc", 'timer.kind = "systick"', 'timer.kind "systick" is for arm'],
  ["atmega1284p", 'console.kind = "semihosting"', "is for riscv and arm"],
  ["atmega1284p", "memory.ram.base = 0x80_0100", "as the data sheet does"],
  ["atmega1284p", "timer.address = 0x80_0084", "does not fit in 16 bits"],
  ["atmega1284p", "console.ready.mask = 0x100", "console.ready: 0x100 does not fit in 8 bits"],
  // Cut to eight bits, the failure would be stored as the success.
  ["rv32imc", 'exit = { kind = "register", address = 16, bits = 8, success = 1, failure = 0x101 }', "0x101 does not"],
  ["", `${OTHER}\nconsole.kind = "none"`, "needs port.startup"],
  ["", `${OTHER}\nport.startup = "start.S"`, '"console" is missing'],
])("%s with %j", (base, lines, message) => {
  expect(() => loadTarget(file(base, lines))).toThrow(UsageError);
  expect(() => loadTarget(file(base, lines))).toThrow(message);
});

test("paths start beside the file that states them", () => {
  write("board/hooks.c", "");
  write("board/base.toml", 'extends = "lm3s6965"\nport.hooks = "hooks.c"\ncc = "tools/gcc"');
  expect(loadTarget(file("board/base.toml", 'port.startup = "start.S"'))).toMatchObject({
    cc: join(root, "board/tools/gcc"),
    port: { hooks: join(root, "board/hooks.c"), startup: join(root, "start.S") },
  });
});

test.for([
  ["lm3s6965", "gcc", "gcc cannot build for cortex-m3"],
  ["lm3s6965", "absent-none-eabi-gcc", "(Debian: gcc-absent-none-eabi)"],
  ["atmega1284p", "bundled", "Use avr-gcc"],
])("%s with --cc %s says what to use", async ([target, cc, message], context) => {
  requireTool(context, "gcc", "qemu-system-arm", "simavr");
  await expect(runOne("01-character", { target, cc })).rejects.toThrow(message);
});

test("GNU ld leaves the end marker's tag alone on a Thumb core of another architecture", async (context) => {
  requireTool(context, "arm-none-eabi-gcc", "qemu-system-arm");
  write(
    "thumb.S",
    '.section .firstlight.start, "ax"; .word __stack_top, _start; .globl _start; .thumb_func; _start: bl libtarg_boot',
  );
  const target = write(
    "thumb.toml",
    `arch = "other"
    cc = "arm-none-eabi-gcc"
    cflags = ["-mcpu=cortex-m3", "-mthumb"]
    memory = { rom = { base = 0, size = "256K" }, ram = { base = 0x2000_0000, size = "64K" } }
    port.startup = "thumb.S"
    console = { kind = "register", address = 0x4000_c000, bits = 32 }
    exit.kind = "spin"
    runner.kind = "command"
    runner.command = ["qemu-system-arm", "-M", "lm3s6965evb", "-display", "none", "-serial", "stdio", "-kernel", "{elf}"]`,
  );
  expect((await runOne("01-character", { target })).status).toBe("pass");
});
