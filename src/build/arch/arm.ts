import { PRIVILEGED_SECTION } from "../../checker/marks.js";
import { hex } from "../../hex.js";
import type { ArmTarget } from "../../target/arm.js";
import { bareLinkCommand } from "../bare-linker.js";
import type { Compiler } from "../compiler.js";
import { bundledHelpers } from "../helpers.js";
import { linkScript } from "../link-script.js";
import type { HelperSet, Platform } from "../platform.js";
import type { BuildTools } from "../tools.js";
import { type ArchPort, barePort, PORTABLE } from "./port.js";
import { bareMetalFlags, ownHelpers, probeMachine } from "./probe.js";

const ZIG_FPUS = { "fpv4-sp-d16": "vfp4d16sp", "fpv5-sp-d16": "fp_armv8d16sp", "fpv5-d16": "fp_armv8d16" };

function machineFlags({ cpu, fpu, abi }: ArmTarget, { family }: Compiler): string[] {
  return [
    ...(family === "clang" ? ["--target=arm-none-eabi"] : []),
    ...[`-mcpu=${cpu}`, "-mthumb", `-mfloat-abi=${abi}`],
    ...(fpu === "none" ? [] : [`-mfpu=${fpu}`]),
  ];
}

function zigMachine({ cpu, fpu, abi }: ArmTarget): string[] {
  const core = `-mcpu=${cpu.replace("-", "_")}`;
  if (abi !== "hard" || fpu === "none") return ["-target", "thumb-freestanding-eabi", core];
  return ["-target", "thumb-freestanding-eabihf", `${core}+${ZIG_FPUS[fpu]}`];
}

function armPort({ memory, reset, port }: ArmTarget): ArchPort {
  return {
    ...PORTABLE,
    start: "arm/start.S",
    end: [...PORTABLE.end, "arm/fault.S"],
    library: port.link_script ? [] : ["arm/unwind.c"],
    defines: {
      PORT_ARM: true,
      CORE_MOVED_VECTORS: reset !== 0,
      MEMORY_RAM_BASE: hex(memory.ram.base),
      MEMORY_RAM_BYTES: hex(memory.ram.size),
    },
  };
}

export interface ArmPlatform extends Platform {
  /** The file of helper routines that a link gets. */
  helperArchive(set: HelperSet): Promise<string | undefined>;
}

export async function armPlatform(tools: BuildTools, target: ArmTarget, compiler: Compiler): Promise<ArmPlatform> {
  const flags = machineFlags(target, compiler);
  const remedy = "Give --cc an Arm compiler that can, such as arm-none-eabi-gcc, or leave it out.";
  const macros = await probeMachine(tools, compiler, { name: target.cpu, flags, macro: "__thumb__", remedy });
  const hostedFlags = bareMetalFlags(macros);
  // The libgcc of a compiler for Linux holds Arm-state code, which no Cortex-M runs.
  const libgcc = async () =>
    compiler.family === "gcc" && hostedFlags.length === 0 && ownHelpers(tools, compiler, flags);
  async function helperArchive(set: HelperSet): Promise<string | undefined> {
    if (set === "none") return undefined;
    // The libgcc of a compiler for Linux holds Arm-state code, which no Cortex-M runs.
    const libgcc = compiler.family === "gcc" && hostedFlags.length === 0 && (await ownHelpers(tools, compiler, flags));
    return libgcc || bundledHelpers(tools, zigMachine(target), set);
  }
  return {
    flags: [...flags, ...hostedFlags],
    macros,
    imageName: "image.elf",
    port: (mode) => barePort(target, mode, armPort(target)),
    linkScript: (reservations) =>
      linkScript(
        target,
        { addressBits: 32, hasThreadControlBlock: true, earlyCode: `*(${PRIVILEGED_SECTION})` },
        reservations,
      ),
    libgcc: async () => (await libgcc()) || undefined,
    helperSource: async () => ((await libgcc()) ? "own" : "bundled"),
    helperArchive,
    async linker(set) {
      const helpers = await helperArchive(set);
      return (job) => bareLinkCommand(compiler, helpers ? [helpers] : [], job);
    },
  };
}
