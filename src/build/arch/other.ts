// An architecture of which only its compiler knows. The target's cflags select the machine.
import { UsageError } from "../../errors.js";
import type { OtherTarget } from "../../target/other.js";
import { bareLinkCommand } from "../bare-linker.js";
import type { Compiler } from "../compiler.js";
import { compilerFlags } from "../flags.js";
import { bundledHelpers } from "../helpers.js";
import { linkScript } from "../link-script.js";
import type { HelperSet, Platform } from "../platform.js";
import { BuildError, type BuildTools, keepBuildError } from "../tools.js";
import { barePort, PORTABLE } from "./port.js";
import { bareMetalFlags, ownHelpers, probeMachine } from "./probe.js";

/** Where Zig's name for an architecture is not LLVM's. */
const ZIG_NAMES: [RegExp, string][] = [
  [/^i\d86$/, "x86"],
  [/^(arm|thumb)(eb)?v.*/, "$1$2"],
  [/^ppc/, "powerpc"],
  [/^sparcv9$/, "sparc64"],
];

/** Builds the bundled helper routines for the CPU and features that Clang makes of the flags. */
async function helpersForClang(
  tools: BuildTools,
  compiler: Compiler,
  flags: readonly string[],
  set: HelperSet,
): Promise<string[]> {
  const plan = await tools.probe(["plan", compiler.identity, flags], async () => {
    return (await tools.run([...compiler.command, ...flags, "-###", "-c", "-x", "c", "-"])).stderr;
  });
  const valuesOf = (option: string): string[] =>
    [...plan.matchAll(new RegExp(`"${option}" "([^"]*)"`, "g"))].map(([, value = ""]) => value);
  const zigWord = (name: string): string => name.replace(/(?<=.)[-.]/g, "_");
  const [llvmName = "", , , environment = ""] = (valuesOf("-triple")[0] ?? "").split("-");
  const arch = ZIG_NAMES.reduce((name, [pattern, zigName]) => name.replace(pattern, zigName), llvmName);
  const triple = `${arch}-freestanding${/^eabi/.test(environment) ? `-${environment}` : ""}`;
  const cpu = zigWord(valuesOf("-target-cpu")[0] ?? "baseline");
  let features = valuesOf("-target-feature").map(zigWord);
  for (;;) {
    const built = await bundledHelpers(tools, ["-target", triple, `-mcpu=${cpu}${features.join("")}`], set).catch(
      keepBuildError,
    );
    if (!(built instanceof BuildError)) return [built];
    const unknown = /unknown CPU feature: '(\w+)'/.exec(built.message)?.[1];
    const known = features.filter((feature) => feature.slice(1) !== unknown);
    // With none, the programs that need no helper still link, and cflags can name a library for the others.
    if (known.length === features.length) return [];
    features = known;
  }
}

export async function otherPlatform(tools: BuildTools, target: OtherTarget, compiler: Compiler): Promise<Platform> {
  const flags = compilerFlags(target.cflags);
  const remedy = 'Name its compiler with cc, or put the likes of "--target=aarch64-none-elf" in cflags.';
  if (compiler.bundled && !flags.some((flag) => /^--?target\b/.test(flag))) {
    throw new UsageError(`${target.name} does not say what to compile for. ${remedy}`);
  }
  const macros = await probeMachine(tools, compiler, { name: target.name, flags, remedy });
  const addressBits = Math.min(53, Math.max(32, 8 * Number(macros.__SIZEOF_POINTER__)));
  const defines = { TIMER_ACCESS_BITS: macros.__SIZEOF_INT__ === "2" ? 16 : 32 };
  return {
    flags: bareMetalFlags(macros),
    macros,
    imageName: "image.elf",
    port: (mode) => barePort(target, mode, { ...PORTABLE, defines }),
    linkScript: (reservations) => linkScript(target, { addressBits }, reservations),
    helperSource: async () =>
      (await ownHelpers(tools, compiler, flags)) ? "own" : compiler.family === "clang" ? "bundled" : "none",
    async linker(set) {
      if (set === "none") return (job) => bareLinkCommand(compiler, [], job);
      const own = await ownHelpers(tools, compiler, flags);
      const helpers = own
        ? [own]
        : compiler.family === "clang"
          ? await helpersForClang(tools, compiler, flags, set)
          : [];
      return (job) => bareLinkCommand(compiler, helpers, job);
    },
  };
}
