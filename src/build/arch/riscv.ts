import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { hex } from "../../hex.js";
import { readElf } from "../../image/elf.js";
import { ONCE_IN_BASE } from "../../isa/extensions.js";
import { everyExtensionOf, hasExtension, type Isa, withoutExtensions } from "../../isa/isa.js";
import { readToolsIsa } from "../../isa/isa-string.js";
import type { RiscvTarget } from "../../target/riscv.js";
import { bareLinkCommand } from "../bare-linker.js";
import type { Compiler } from "../compiler.js";
import { bundledHelpers } from "../helpers.js";
import { linkScript } from "../link-script.js";
import type { Platform } from "../platform.js";
import { BuildError, type BuildTools, keepBuildError } from "../tools.js";
import { type ArchPort, barePort } from "./port.js";
import { bareMetalFlags } from "./probe.js";
import { dataBuilder } from "./riscv-data.js";
import { marchWithout, probeMarch } from "./riscv-march.js";
import { farObjectMaker, reachOf } from "./riscv-reach.js";

function machineFlags({ isa, core }: RiscvTarget, { family }: Compiler, march: string, abi: string): string[] {
  return [
    ...(family === "clang" ? [`--target=riscv${isa.xlen}-unknown-elf`] : []),
    `-march=${march}`,
    `-mabi=${abi}`,
    `-mcmodel=${isa.xlen === 64 ? "medany" : "medlow"}`,
    ...(core.misaligned === "trap" ? ["-mstrict-align"] : []),
    "-fno-pic",
  ];
}

function zigMachine({ isa, abi }: RiscvTarget): string[] {
  // Zig picks the float ABI from the extensions, so those that the ABI does not use are left out.
  const unused = abi.endsWith("d") ? [] : abi.endsWith("f") ? ["d"] : ["d", "f"];
  const features = [...withoutExtensions(isa, unused).extensions].filter((name) => !ONCE_IN_BASE.includes(name)).sort();
  const cpu = `generic_rv${isa.xlen}${isa.embedded ? "+e-i" : ""}${features.map((name) => `+${name}`).join("")}`;
  return [
    "-target",
    `riscv${isa.xlen}-freestanding-none`,
    `-mcpu=${cpu}`,
    ...(isa.xlen === 64 ? ["-mcmodel=medany"] : []),
  ];
}

function staysWithin(arch: string | undefined, isa: Isa): boolean {
  const used = everyExtensionOf(readToolsIsa(arch) ?? isa);
  return [...used].every((name) => hasExtension(isa, name) || ONCE_IN_BASE.includes(name));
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
    const march = `-march=${marchWithout(target.isa, dropped)}`;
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
  const { isa, core, devices, port, console } = target;
  const runner = target.standsFor ?? target.runner;
  const lacksNarrowStores = isa.only !== undefined && !isa.only.includes("sb");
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
      ...(core.clear_registers && { CORE_CLEAR_REGISTERS: true }),
      ...(reachOf(target) && { MEMORY_FAR: true }),
      ...(isa.extensions.has("zfinx") && { CORE_ZFINX: true }),
      ...(lacksNarrowStores && "address" in console && { CONSOLE_AS_WORD: true }),
      ...(runner.kind === "command" && runner.register_dump && { EXIT_IN_REGISTERS: true }),
      CORE_TRAP_ALIGNMENT: core.vectored_traps ? 256 : 4,
      ...(wakesHarts && { CORE_HARTS: core.harts, CLINT_ADDRESS: hex(clint.address) }),
    },
  };
}

export async function riscvPlatform(tools: BuildTools, whole: RiscvTarget, compiler: Compiler): Promise<Platform> {
  const { isa, abi, flags, macros, lacking } = await probeMarch(tools, whole, compiler, (...machine) =>
    machineFlags(whole, compiler, ...machine),
  );
  const target = { ...whole, isa, abi };
  const key = [compiler.identity, flags];
  const reach = reachOf(target);
  const buildsData = target.memory.ram.preloaded === false && !target.port.link_script;
  const libgcc = async () =>
    compiler.family === "gcc" &&
    !compiler.sharesHelpers &&
    tools.probe(["libgcc", key], (scratch) => probeLibgcc(tools, target, compiler, flags, scratch));
  return {
    lacking,
    objectMaker: reach && ((objects) => farObjectMaker(tools, compiler, reach, objects)),
    flags: [...flags, ...bareMetalFlags(macros)],
    macros,
    imageName: "image.elf",
    linksTwice: buildsData,
    port: (mode) => barePort(target, mode, riscvPort(whole)),
    linkScript: (reservations) =>
      linkScript(
        target,
        {
          addressBits: target.isa.xlen,
          // The system suite counts on nothing but start-up code lying below its vector table.
          earlyCode: "*(.text.firstlight_vectors)",
          skipsToMain: !target.port.startup,
          dataIsFar: reach?.far === "data",
          dataBuilder: buildsData ? dataBuilder(isa, reservations.firstLink) : undefined,
        },
        reservations,
      ),
    libgcc: async () => (await libgcc()) || undefined,
    helperSource: async () => ((await libgcc()) ? "own" : "bundled"),
    async linker(set) {
      if (set === "none") return (job) => bareLinkCommand(compiler, [], job);
      const helpers = (await libgcc()) || (await bundledHelpers(tools, zigMachine(target), set));
      return (job) => bareLinkCommand(compiler, [helpers], job);
    },
  };
}
