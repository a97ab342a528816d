import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { UsageError } from "../../errors.js";
import { hex } from "../../hex.js";
import { readElf } from "../../image/elf.js";
import { formatIsa, type Isa, isExtension, makeIsa, splitIsaString } from "../../isa/isa-string.js";
import type { RiscvTarget } from "../../target/riscv.js";
import { bareLinkCommand } from "../bare-linker.js";
import { type Compiler, type Macros, predefinedMacros } from "../compiler.js";
import { bundledHelpers } from "../helpers.js";
import { linkScript } from "../link-script.js";
import type { Platform } from "../platform.js";
import { BuildError, type BuildTools, keepBuildError } from "../tools.js";
import { type ArchPort, barePort } from "./port.js";
import { bareMetalFlags } from "./probe.js";
import { farObjectMaker, reachOf } from "./riscv-reach.js";

function without(isa: Isa, names: readonly string[]): string {
  return formatIsa({ ...isa, extensions: new Set([...isa.extensions].filter((name) => !names.includes(name))) });
}

/** Older compilers count these as part of the base ISA, and refuse their names. */
const ONCE_IN_BASE = ["zicntr", "zicsr", "zifencei"];

function machineFlags({ isa, abi, core }: RiscvTarget, { family }: Compiler, march: string): string[] {
  return [
    ...(family === "clang" ? [`--target=riscv${isa.xlen}-unknown-elf`] : []),
    `-march=${march}`,
    `-mabi=${abi}`,
    `-mcmodel=${isa.xlen === 64 ? "medany" : "medlow"}`,
    ...(core.misaligned === "trap" ? ["-mstrict-align"] : []),
    "-fno-pic",
  ];
}

/** Tries each spelling of -march on the compiler and its assembler. */
async function probeFlags(tools: BuildTools, target: RiscvTarget, compiler: Compiler, scratch: string) {
  const source = join(scratch, "probe.c");
  writeFileSync(source, target.isa.extensions.has("zicsr") ? '__asm__("rdcycle t0");\n' : "int probe;\n");
  let firstRefusal = "";
  for (const dropped of [[], ["zicntr"], ONCE_IN_BASE]) {
    const flags = machineFlags(target, compiler, without(target.isa, dropped));
    const command = [...compiler.command, ...flags];
    const result = await tools.run([...command, "-c", source, "-o", join(scratch, "probe.o")]).catch(keepBuildError);
    if (!(result instanceof BuildError)) return { flags, macros: await predefinedMacros(tools, command) };
    firstRefusal ||= result.message.split("\n")[0] ?? "";
  }
  throw new UsageError(
    `${compiler.name} cannot build for ${formatIsa(target.isa)} (${firstRefusal}). Give --cc a RISC-V compiler that can, such as riscv64-unknown-elf-gcc, or leave it out.`,
  );
}

function zigMachine({ isa, abi }: RiscvTarget): string[] {
  // Zig picks the float ABI from the extensions, so those that the ABI does not use are left out.
  const unused = abi.endsWith("d") ? [] : abi.endsWith("f") ? ["d"] : ["d", "f"];
  const features = [...isa.extensions].filter((name) => ![...unused, ...ONCE_IN_BASE].includes(name)).sort();
  const cpu = `generic_rv${isa.xlen}${isa.embedded ? "+e-i" : ""}${features.map((name) => `+${name}`).join("")}`;
  return [
    "-target",
    `riscv${isa.xlen}-freestanding-none`,
    `-mcpu=${cpu}`,
    ...(isa.xlen === 64 ? ["-mcmodel=medany"] : []),
  ];
}

/** Parts of extensions that newer toolchains name in an image's attributes. */
const PART_OF: Record<string, string> = { zca: "c", zcf: "c", zcd: "c", zaamo: "a", zalrsc: "a", b: "zba" };

function staysWithin(arch: string | undefined, isa: Isa): boolean {
  const allowed = makeIsa(isa.xlen, isa.embedded, [...isa.extensions, "zicsr", "zifencei"]).extensions;
  const names = splitIsaString(arch ?? formatIsa(isa)).names.slice(1);
  return names.map((name) => PART_OF[name] ?? name).every((name) => isExtension(name) && allowed.has(name));
}

/**
 * GCC picks its libgcc by the exact -march string, and otherwise falls back on one for some other machine. So ask
 * under ever shorter names, and take the first library that links and holds nothing that the target lacks.
 */
async function probeLibgcc(
  tools: BuildTools,
  target: RiscvTarget,
  compiler: Compiler,
  flags: string[],
  scratch: string,
) {
  const [source, image] = [join(scratch, "probe.c"), join(scratch, "probe.elf")];
  writeFileSync(
    source,
    "long double _start(long double a, long long b) { return a / (b / (long long)a); }\nvoid memset() {}\n",
  );
  const long = [...target.isa.extensions].filter((name) => name.length > 1);
  const shorter = [[], long, ...["c", "a", "ac", "mac", "macfd"].map((letters) => [...long, ...letters])];
  for (const dropped of shorter) {
    const march = `-march=${without(target.isa, dropped)}`;
    const asked = await tools
      .run([...compiler.command, ...flags, march, "-print-libgcc-file-name"])
      .catch(keepBuildError);
    if (asked instanceof BuildError) continue;
    const library = asked.stdout.trim();
    const link = [...compiler.command, ...flags, "-w", "-nostdlib", "-static", source, library, "-o", image];
    if ((await tools.run(link).catch(keepBuildError)) instanceof BuildError) continue;
    if (staysWithin(readElf(image).riscvArch, target.isa)) return library;
  }
  return null;
}

function riscvPort(target: RiscvTarget): ArchPort {
  const { core, devices, port } = target;
  const clint = devices.find(({ kind }) => kind === "clint");
  // Only the shipped start-up code parks the other harts.
  const wakesHarts = core.harts > 1 && clint !== undefined && !port.startup;
  return {
    start: "riscv/start.S",
    end: ["riscv/end.S"],
    console: "riscv/console.S",
    contexts: wakesHarts ? "riscv/harts.c" : undefined,
    defines: {
      CORE_CSRS: core.csrs,
      ...(reachOf(target) && { MEMORY_FAR: true }),
      CORE_TRAP_ALIGNMENT: core.vectored_traps ? 256 : 4,
      ...(wakesHarts && { CORE_HARTS: core.harts, CLINT_ADDRESS: hex(clint.address) }),
    },
  };
}

export async function riscvPlatform(tools: BuildTools, target: RiscvTarget, compiler: Compiler): Promise<Platform> {
  const key = [compiler.identity, machineFlags(target, compiler, formatIsa(target.isa))];
  const { flags, macros } = await tools.probe<{ flags: string[]; macros: Macros }>(["march", key], (scratch) =>
    probeFlags(tools, target, compiler, scratch),
  );
  const reach = reachOf(target);
  return {
    objectMaker: reach && ((objects) => farObjectMaker(tools, compiler, reach, objects)),
    flags: [...flags, ...bareMetalFlags(macros)],
    macros,
    imageName: "image.elf",
    port: (mode) => barePort(target, mode, riscvPort(target)),
    linkScript: (reservations) =>
      linkScript(
        target,
        { addressBits: target.isa.xlen, skipsToMain: !target.port.startup, dataIsFar: reach?.far === "data" },
        reservations,
      ),
    async linker(set) {
      if (set === "none") return (job) => bareLinkCommand(compiler, [], job);
      const libgcc =
        compiler.family === "gcc" &&
        (await tools.probe(["libgcc", key], (scratch) => probeLibgcc(tools, target, compiler, flags, scratch)));
      const helpers = libgcc || (await bundledHelpers(tools, zigMachine(target), set));
      return (job) => bareLinkCommand(compiler, [helpers], job);
    },
  };
}
