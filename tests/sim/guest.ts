// Assembles test programs with the bundled Clang, so that no encoding under test comes from our own table.
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { parseElf } from "../../src/image/elf.js";
import { parseIsa } from "../../src/isa/isa-string.js";
import { Machine } from "../../src/sim/machine.js";
import { machineModeVirtSpec, virtSpec } from "../../src/sim/virt.js";

const platformPackage = createRequire(import.meta.url).resolve(
  `@zigc/${process.platform}-${process.arch}/package.json`,
);
const zig = join(dirname(platformPackage), "bin", "zig");
const folder = mkdtempSync(join(tmpdir(), "firstlight-sim-"));
let count = 0;

export const RAM = 0x80000000;
export const FULL_32 = "rv32gc_zicntr_zicond_zba_zbb_zbs";
export const FULL_64 = "rv64gc_zicntr_zicond_zba_zbb_zbs";
/** What a microcontroller may have, and the full cores above cannot: Zfinx and Zcmp. */
const SMALL = "imac_zihintntl_zihintpause_zfinx_zcb_zcmp_zba_zbb_zbc_zbkb_zbkx";
export const [SMALL_32, SMALL_64] = [`rv32${SMALL}`, `rv64${SMALL}`];
export const PATHS = ["never", "always"];

/** Ends the run with exit code 0. */
export const EXIT = "li t0, 0x100000; li t1, 0x5555; sw t1, 0(t0); 999: j 999b";

export function assemble(source, isa = FULL_32, base = RAM) {
  const stem = join(folder, String(count++));
  const [xlen, embedded] = [isa.slice(2, 4), isa[4] === "e"];
  const abi = xlen === "64" ? "lp64" : embedded ? "ilp32e" : "ilp32";
  // `.option norvc` also turns off Zcb and Zcmp, which `.option rvc` does not turn on again.
  const lines = source
    .replaceAll(".option rvc", isa.includes("zcb") ? `.option arch, ${isa}` : "$&")
    .replaceAll(";", "\n");
  writeFileSync(`${stem}.s`, `.option norvc\n.globl _start\n_start:\n${lines}\n`);
  execFileSync(
    zig,
    [
      "clang",
      `--target=riscv${xlen}-unknown-elf`,
      `-march=${isa}`,
      `-mabi=${abi}`,
      "-mno-relax",
      "-c",
      `${stem}.s`,
      "-o",
      `${stem}.o`,
    ],
    { stdio: "pipe" },
  );
  execFileSync(
    zig,
    ["ld.lld", "-N", `--image-base=${base}`, `-Ttext=0x${base.toString(16)}`, `${stem}.o`, "-o", `${stem}.elf`],
    { stdio: "pipe" },
  );
  return { ...parseElf(readFileSync(`${stem}.elf`)), path: `${stem}.elf`, isa };
}

export function machineFor(elf, { spec = {}, ...options } = {}) {
  return new Machine({ ...machineModeVirtSpec(parseIsa(elf.isa), elf), ...spec }, elf, options);
}

/** The whole virt board, with supervisor mode and the PLIC. */
export function supervisorMachineFor(elf, { spec = {}, ...options } = {}) {
  return new Machine({ ...virtSpec(parseIsa(elf.isa), elf), ...spec }, elf, options);
}

/** What QEMU's virt board prints, without supervisor mode unless a `-cpu` is given. Throws unless it exits with 0. */
export function runOnQemu(elf, ...extra) {
  const xlen = elf.isa.slice(2, 4);
  const serial = `${elf.path}.serial`;
  const machine = [
    "-M",
    "virt",
    ...(extra.includes("-cpu") ? [] : ["-cpu", `rv${xlen},h=false,s=false,mmu=false`]),
    "-bios",
    "none",
    "-display",
    "none",
    "-monitor",
    "none",
  ];
  execFileSync(`qemu-system-riscv${xlen}`, [...machine, "-serial", `file:${serial}`, "-kernel", elf.path, ...extra], {
    timeout: 120_000,
    killSignal: "SIGKILL",
    stdio: "pipe",
  });
  return readFileSync(serial);
}

export const x = (machine, index) => machine.readRegister("x", index);
export const addressOf = (elf, name) => elf.symbol(name).address;
