// What scripts/bundle-exec.js needs of the simulator to do some of `exec`'s work ahead.
import { writeElf } from "../src/image/elf-writer.js";
import type { Operands } from "../src/isa/encoding.js";
import { ONCE_IN_BASE } from "../src/isa/extensions.js";
import { instructionSetFor } from "../src/isa/instruction-set.js";
import { withExtensions } from "../src/isa/isa.js";
import { parseIsa } from "../src/isa/isa-string.js";
import { CompiledCore } from "../src/sim/codegen.js";
import { encodePart, fingerprintOf, groupOf, LOOP } from "../src/sim/interpreter/modules.js";

const COMMON_CORES = ["rv32im", "rv32imc", "rv32imac", "rv32imafc", "rv64imac", "rv64gc"];
const RAM = 0x8000_0000;

/** The value of `READY_MADE`, for the cores that `exec` has without a target. */
export function readyMadeModules(): Record<string, string> {
  const modules: Record<string, string> = {};
  for (const name of COMMON_CORES) {
    const set = instructionSetFor(withExtensions(parseIsa(name), [...ONCE_IN_BASE, "s"]));
    const core = new CompiledCore(set, false, undefined);
    for (const part of new Set([LOOP, ...set.bases.map(groupOf)]))
      modules[fingerprintOf(core, part)] ??= encodePart(core, part).toString("base64");
  }
  return modules;
}

/** A program that gets hot, with loops, accesses and a call, so that running it takes `exec` through its usual code. */
export function rehearsalElf(): Uint8Array {
  const set = instructionSetFor(parseIsa("rv64imc"));
  const [ra, count, data, value, pointer, end] = [1, 8, 9, 10, 11, 12];
  const program: [string, Partial<Operands>][] = [
    ["lui", { rd: count, imm: 0x2000 }],
    ["auipc", { rd: data, imm: 0x10000 }],
    ["addi", { rd: pointer, rs1: data }],
    ["addi", { rd: end, rs1: data, imm: 16 }],
    ["lw", { rd: value, rs1: pointer }],
    ["mul", { rd: value, rs1: value, rs2: count }],
    ["xori", { rd: value, rs1: value, imm: 5 }],
    ["blt", { rs1: value, imm: 8 }],
    ["srliw", { rd: value, rs1: value, imm: 1 }],
    ["sw", { rs1: pointer, rs2: value }],
    ["addi", { rd: pointer, rs1: pointer, imm: 4 }],
    ["bne", { rs1: pointer, rs2: end, imm: -28 }],
    ["jal", { rd: ra, imm: 28 }],
    ["bne", { rs1: count, imm: -44 }],
    // The virt board's finisher.
    ["lui", { rd: pointer, imm: 0x10_0000 }],
    ["lui", { rd: value, imm: 0x5000 }],
    ["addi", { rd: value, rs1: value, imm: 0x555 }],
    ["sw", { rs1: pointer, rs2: value }],
    ["jal", {}],
    ["addi", { rd: count, rs1: count, imm: -1 }],
    ["jalr", { rs1: ra }],
  ];
  const contents = new Uint8Array(Uint32Array.from(program, (instruction) => set.encode(...instruction)).buffer);
  const sections = [{ name: ".text", address: RAM, contents, executable: true }];
  return writeElf({
    bits: 64,
    entry: RAM,
    sections,
    symbols: [{ name: "_start", address: RAM }],
    riscvArch: "rv64i2p1_m2p0_c2p0",
  });
}
