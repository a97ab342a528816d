// One compiler with one set of flags, for one target. A build may mix several.
import { UsageError } from "../errors.js";
import type { Target } from "../target/load.js";
import { armPlatform } from "./arch/arm.js";
import { avrPlatform } from "./arch/avr.js";
import { hostPlatform } from "./arch/host.js";
import { otherPlatform } from "./arch/other.js";
import { riscvPlatform } from "./arch/riscv.js";
import { type Compiler, findCompiler } from "./compiler.js";
import { type Config, compilerOf, findConfig } from "./config.js";
import { filesOfDriver, fingerprintOf, steeringFlags } from "./driver-files.js";
import { abiFlags, programFlags, usesLto } from "./flag-groups.js";
import { compilerFlags, contextOf } from "./flags.js";
import { foreignToolchain } from "./foreign/toolchain.js";
import type { HardeningPlan } from "./harden/plan.js";
import { hardenedPlatform } from "./harden/platform.js";
import { ObjectCompiler, type ObjectFile, type ObjectMaker } from "./objects.js";
import type { Platform } from "./platform.js";
import type { BuildTools } from "./tools.js";

export interface Toolchain {
  readonly compiler: Compiler;
  readonly platform: Platform;
  /** All flags but include paths and a program's own defines. */
  readonly flags: readonly string[];
  /** Those among them that the config, the target file and the command line chose. */
  readonly chosenFlags: readonly string[];
  /** For a compiler that is neither GCC nor Clang: the one that assembles, builds the port and links in its place. */
  readonly assistant?: Toolchain;
  /** Such a compiler has a linker that works. */
  readonly linksItself?: boolean;
  /** The user's flags may override `flags`, and not `lastFlags`. */
  compile(source: string, flags: readonly string[], lastFlags?: readonly string[]): Promise<ObjectFile>;
}

/** What the command line adds to a config. */
export interface CompilerChoice {
  /** The user's compiler. The default is the config's, then the target's, then the bundled Clang. */
  readonly cc?: string;
  /** These come last, and apply to the runtime too unless it has a compiler of its own. */
  readonly cflags?: readonly string[];
  /** A GCC or Clang, or `bundled`, that builds the runtime, so that only the programs go through `cc`. */
  readonly runtimeCc?: string;
  /** Whose routines to link for soft float, long division and the like. The default is the compiler's own, if it has any. */
  readonly helpers?: "own" | "bundled";
}

/** No contraction and no fast maths, so that floating point gives the same bits on every target. */
const COMMON_FLAGS = [
  ...["-std=gnu11", "-g", "-fno-builtin", "-ffp-contract=off", "-fno-math-errno", "-fno-stack-protector"],
  ...["-ffunction-sections", "-fdata-sections", "-fno-unwind-tables", "-fno-asynchronous-unwind-tables"],
];

function platformFor(tools: BuildTools, target: Target, compiler: Compiler): Promise<Platform> {
  switch (target.arch) {
    case "riscv":
      return riscvPlatform(tools, target, compiler);
    case "arm":
      return armPlatform(tools, target, compiler);
    case "avr":
      return avrPlatform(tools, target, compiler);
    case "other":
      return otherPlatform(tools, target, compiler);
    case "host":
      return hostPlatform(tools, compiler);
  }
}

/** For a GCC or a Clang. */
function toolchainOf(
  tools: BuildTools,
  compiler: Compiler,
  platform: Platform,
  configFlags: readonly string[],
  usersFlags: readonly string[],
): Toolchain {
  const ownFlags = [...platform.flags, ...COMMON_FLAGS];
  const chosenFlags = [...configFlags, ...usersFlags];
  const context = contextOf(compilerFlags(chosenFlags));
  const makers = new Map<string, Promise<ObjectMaker>>();
  /** A program's own flags may bring in more parts of the compiler. */
  const makerWith = async (steering: readonly string[]): Promise<ObjectMaker> => {
    const parts = steering.length > 0 ? await filesOfDriver(tools, compiler, steering, []) : [];
    const plain = new ObjectCompiler(tools, compiler, [context, contextOf(steering), ...parts.map(fingerprintOf)]);
    return platform.objectMaker?.(plain) ?? plain;
  };
  const mapsMacros = compiler.family === "clang" || Number(platform.macros.__GNUC__) >= 8;
  return {
    compiler,
    platform,
    flags: [...ownFlags, ...chosenFlags],
    chosenFlags,
    async compile(source, flags, lastFlags = []) {
      const steering = steeringFlags(flags);
      const maker = makers.get(steering.join()) ?? makerWith(steering);
      makers.set(steering.join(), maker);
      return (await maker).compile(source, [
        ...ownFlags,
        ...compilerFlags(configFlags),
        ...flags.filter((flag) => mapsMacros || !flag.startsWith("-fmacro-prefix-map=")),
        ...compilerFlags(usersFlags),
        ...lastFlags,
      ]);
    },
  };
}

export interface Toolchains {
  /** For the programs' own sources. */
  readonly programs: Toolchain;
  readonly runtime: Toolchain;
}

/** Finds the compilers once, and returns what makes their toolchains, with or without a plan of hardening. */
export async function findToolchains(
  tools: BuildTools,
  target: Target,
  config: Config,
  { cc, cflags = [], runtimeCc = config.runtimeCc, helpers }: CompilerChoice,
): Promise<(plan?: HardeningPlan) => Promise<Toolchains>> {
  const usersFlags = [...target.cflags, ...cflags];
  const chosenFlags = [...config.cflags, ...usersFlags];
  const named = cc ?? config.templates ?? compilerOf(config, target) ?? target.cc;
  const compiler = await findCompiler(tools, named, chosenFlags);
  const isForeign = compiler.family === "other";
  const level = findConfig(config.origin ?? config.name).cflags;
  const make = async (found: Compiler, configFlags: readonly string[], flags: string[], plan?: HardeningPlan) => {
    const using = helpers === "bundled" ? { ...found, sharesHelpers: true } : found;
    const platform = await (plan ? hardenedPlatform(tools, plan, using) : platformFor(tools, target, using));
    return toolchainOf(tools, using, platform, configFlags, flags);
  };
  if (!isForeign && runtimeCc === undefined) {
    return async (plan) => {
      const only = await make(compiler, config.cflags, usersFlags, plan);
      return { programs: only, runtime: only };
    };
  }

  // The other flags are the new compiler's own, and may mean nothing to the trusted one.
  const added = [...config.cflags, ...cflags];
  const shared = [...target.cflags, ...abiFlags(added), ...programFlags(added)];
  const trusted = await findCompiler(tools, runtimeCc ?? (named === target.cc ? undefined : target.cc), shared);
  if (trusted.family === "other") {
    throw new UsageError(
      `${trusted.name} is neither GCC nor Clang, so it cannot build the start-up code. Give --runtime-cc one of those, or "bundled".`,
    );
  }
  return async (plan) => {
    const runtime = await make(trusted, level, shared, plan);
    if (!isForeign) return { programs: await make(compiler, config.cflags, usersFlags, plan), runtime };
    const shipped = level.filter((flag, at) => flag === config.cflags[at]);
    const [offered, required] = [[...runtime.platform.flags, ...COMMON_FLAGS, ...shipped], added.slice(shipped.length)];
    const programs = await foreignToolchain(tools, target, compiler, runtime, { offered, required });
    return { programs, runtime: runtimeCc === undefined ? programs : runtime };
  };
}

/**
 * Which of two toolchains links their objects. Only a compiler's own linker finishes its link-time optimisation; and
 * LLD reads GCC's objects, while an older GNU linker may not read a newer Clang's.
 */
export function linkerOf(first: Toolchain, second: Toolchain, target: Target): Toolchain {
  if (usesLto(first.flags) || target.arch === "host") return first;
  const familyOf = ({ assistant, compiler }: Toolchain) => (assistant?.compiler ?? compiler).family;
  return familyOf(first) === "gcc" && familyOf(second) === "clang" ? second : first;
}

/** Whose command links for a toolchain: its own, or its assistant's. */
export const linkingDriverOf = (toolchain: Toolchain): Toolchain =>
  toolchain.linksItself ? toolchain : (toolchain.assistant ?? toolchain);
