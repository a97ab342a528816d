import { readFileSync } from "node:fs";
import { join, sep } from "node:path";
import { UsageError } from "../errors.js";
import { shippedPath } from "../files/shipped.js";
import { type Elf, parseElf } from "../image/elf.js";
import { tagDefinitions } from "../image/tag.js";
import { allFinished } from "../process/limit.js";
import { embeddedSources } from "../program/embed.js";
import { readExpected } from "../program/expected.js";
import { type Program, sourcesFor } from "../program/program.js";
import type { Target } from "../target/load.js";
import { armPlatform } from "./arch/arm.js";
import { avrPlatform } from "./arch/avr.js";
import { hostPlatform } from "./arch/host.js";
import { otherPlatform } from "./arch/other.js";
import { riscvPlatform } from "./arch/riscv.js";
import { digest } from "./cache.js";
import { type Compiler, findCompiler } from "./compiler.js";
import { type Config, compilerOf, findConfig } from "./config.js";
import { unmetCoreNeed } from "./core-needs.js";
import { compilerFlags, contextOf } from "./flags.js";
import { type HardeningPlan, planHardening } from "./harden/plan.js";
import { hardenedPlatform } from "./harden/platform.js";
import { aroundProgram } from "./harness.js";
import { instructionsLacked } from "./lacking.js";
import { withLibcRemedy } from "./messages.js";
import { unmetMachineNeed, unmetMemoryNeed, unreachableData, unsafeFor } from "./needs.js";
import { ObjectCompiler, type ObjectFile, type ObjectMaker } from "./objects.js";
import type { HelperSet, LinkJob, OutputMode, Platform } from "./platform.js";
import { defineFlags, type Library, quoteForC, Runtime } from "./runtime.js";
import { identifiersIn } from "./source-names.js";
import { BuildError, type BuildTools, keepBuildError } from "./tools.js";

export interface BuildSettings {
  readonly config?: string;
  /** In place of the config's. */
  readonly defences?: Config["defences"];
  /** The user's GCC or Clang. The default is the config's, then the target's, then the bundled Clang. */
  readonly cc?: string;
  /** These come last, and apply to the runtime too. */
  readonly cflags?: readonly string[];
  /** The default is the console, or hash-alone on a target that has none. */
  readonly mode?: OutputMode;
  /** Whose routines to link for soft float, long division and the like. The default is the compiler's own, if it has any. */
  readonly helpers?: "own" | "bundled";
  /** For `bench`: a `workload` times itself, and the harness is wrapped around a `program`. */
  readonly timed?: "workload" | "program";
  /** Compile every runtime source, and not only those that a link needs. The images are the same. */
  readonly wholeRuntime?: boolean;
}

export interface Image {
  readonly path: string;
  /** Undefined only for a host whose executables are not ELF. */
  readonly elf: Elf | undefined;
  /** The compiler's warnings about the program's own sources. */
  readonly warnings: string;
}

export type BuildResult =
  | { readonly status: "built"; readonly image: Image }
  | { readonly status: "skipped"; readonly reason: string; readonly lacks?: readonly string[] }
  | { readonly status: "build-error"; readonly message: string };

/** No contraction and no fast maths, so that floating point gives the same bits on every target. */
const COMMON_FLAGS = [
  ...["-std=gnu11", "-g", "-fno-builtin", "-ffp-contract=off", "-fno-math-errno", "-fno-stack-protector"],
  ...["-ffunction-sections", "-fdata-sections", "-fno-unwind-tables", "-fno-asynchronous-unwind-tables"],
];
const RUNTIME_HEADERS = [
  ...["-I", shippedPath("guest", "runtime", "include"), "-I", shippedPath("guest", "ports", "include")],
  ...["-include", shippedPath("guest", "ports", "include", "prelude.h")],
];

/** Room beyond the expected output, to show how a wrong one goes on; and the whole buffer when none is expected. */
const OUTPUT_BUFFER = { spareBytes: 256, timingBytes: 2048, defaultBytes: 64 << 10 };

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

/** A probe sees no console, so it reads the output from a buffer, unless the target is too bare to have one. */
export function outputModeFor(target: Target, asked: OutputMode = "console"): OutputMode {
  if (asked !== "console" || !("console" in target)) return asked;
  if (target.console.kind === "none") return "hash-alone";
  return target.runner.kind === "gdb" ? "standalone" : "console";
}

function readyImage(name: string, path: string): Image {
  return { path, elf: parseElf(readFileSync(path), name), warnings: "" };
}

/** Builds programs for one target with one compiler and one set of flags. */
export class Builder {
  /** All flags but include paths and a program's own defines. */
  readonly flags: readonly string[];
  /** Those from the target file and the command line. */
  readonly usersFlags: readonly string[];
  readonly mode: OutputMode;
  private readonly ownFlags: readonly string[];
  private readonly usersCompilerFlags: readonly string[];
  private readonly spareOutputBytes: number;
  private readonly linkContext: unknown;
  private readonly objects: ObjectMaker;
  private readonly wholeRuntime: boolean;
  private readonly linkers = new Map<HelperSet, ReturnType<Platform["linker"]>>();
  private runtime: Runtime | undefined;

  private constructor(
    readonly tools: BuildTools,
    readonly target: Target,
    readonly config: Config,
    readonly compiler: Compiler,
    private readonly platform: Platform,
    { cflags = [], mode, timed, wholeRuntime = false }: BuildSettings,
    /** Takes the hardened programs that a smaller stack is enough for. It has a runtime of its own. */
    private readonly smaller?: { readonly stackBytes: number; readonly builder: Builder },
  ) {
    this.spareOutputBytes = timed ? OUTPUT_BUFFER.timingBytes : OUTPUT_BUFFER.spareBytes;
    this.mode = outputModeFor(target, mode);
    this.wholeRuntime = wholeRuntime;
    this.ownFlags = [...platform.flags, ...COMMON_FLAGS, ...config.cflags];
    const usersFlags = [...target.cflags, ...cflags];
    this.usersFlags = usersFlags;
    this.flags = [...this.ownFlags, ...usersFlags];
    this.usersCompilerFlags = compilerFlags(usersFlags);
    this.linkContext = contextOf(usersFlags);
    const objects = new ObjectCompiler(tools, compiler, contextOf(this.usersCompilerFlags));
    this.objects = platform.objectMaker?.(objects) ?? objects;
  }

  static async create(tools: BuildTools, target: Target, settings: BuildSettings = {}): Promise<Builder> {
    const config = { ...findConfig(settings.config), ...(settings.defences && { defences: settings.defences }) };
    if (settings.timed && "memory" in target && target.memory.ram.preloaded === false)
      throw new UsageError(
        `bench writes its parameters into RAM's image, which ${target.name} does not load. Have the bench load {ram.vmem}.`,
      );
    const plans = planHardening(target, config, settings.cflags);
    const found = await findCompiler(tools, settings.cc ?? compilerOf(config, target) ?? target.cc);
    const compiler = settings.helpers === "bundled" ? { ...found, sharesHelpers: true } : found;
    const make = async (plan?: HardeningPlan, smaller?: Builder["smaller"]): Promise<Builder> => {
      const platform = await (plan ? hardenedPlatform(tools, plan, compiler) : platformFor(tools, target, compiler));
      const wrapped = settings.timed === "program" ? aroundProgram(platform, target) : platform;
      return new Builder(tools, target, config, compiler, wrapped, settings, smaller);
    };
    const [whole, near] = plans.toReversed();
    return make(whole, near && { stackBytes: near.stackBytes, builder: await make(near) });
  }

  /** The extensions of the target that the compiler cannot build for. */
  get lacking(): readonly string[] {
    return this.platform.lacking ?? [];
  }

  /** Names the library of helper routines that images link. Equal names mean the same library. */
  async helperLibrary(): Promise<string> {
    const { family, version, name, sharesHelpers } = this.compiler;
    const source = await this.platform.helperSource();
    if (source === "bundled") return "bundled compiler-rt";
    if (sharesHelpers)
      throw new UsageError(`${name} cannot link the bundled helpers for ${this.target.name}. Leave out --helpers.`);
    return source === "none" ? source : `${family === "gcc" ? "libgcc" : "the library"} of ${version}`;
  }

  async build(program: Program): Promise<BuildResult> {
    if (this.smaller && !program.needs.stackIsGuessed && program.needs.stack <= this.smaller.stackBytes)
      return this.smaller.builder.build(program);
    const { target } = this;
    if (program.image) return { status: "built", image: readyImage(program.name, program.image) };
    const unsuited =
      program.skipped ??
      unmetMachineNeed(program.needs, target, this.platform.macros) ??
      unmetCoreNeed(program.needs, target, this.lacking) ??
      unreachableData(target) ??
      unsafeFor(program, target);
    if (unsuited) return { status: "skipped", reason: unsuited };
    const image = await this.link(program).catch(keepBuildError);
    if (image instanceof BuildError) return { status: "build-error", message: withLibcRemedy(image.message) };
    const tooBig = image.elf && "memory" in target && unmetMemoryNeed(program.needs, image.elf, target, target.name);
    const lacks = instructionsLacked(image.elf, target);
    if (lacks.length > 0) {
      const reason = `needs ${lacks.join(", ")}, which core.instructions lacks${tooBig ? `; and ${tooBig}` : ""}`;
      return { status: "skipped", reason, lacks };
    }
    return tooBig ? { status: "skipped", reason: tooBig } : { status: "built", image };
  }

  /** The compiler's messages about runtime sources that it refused. Only those that a link might need are tried. */
  async runtimeErrors(): Promise<string[]> {
    const own = ((await this.runtime?.errors()) ?? []).map(({ message }) => message);
    return [...new Set([...own, ...((await this.smaller?.builder.runtimeErrors()) ?? [])])];
  }

  private compileFlags(...extra: string[]): string[] {
    return [...this.ownFlags, ...RUNTIME_HEADERS, ...extra, ...this.usersCompilerFlags];
  }

  /** So that `__FILE__`, and with it the output, does not depend on where the folder is. */
  private relativeFileNames(folder: string): string[] {
    const understood = this.compiler.family === "clang" || Number(this.platform.macros.__GNUC__) >= 8;
    return understood && !folder.includes("=") ? [`-fmacro-prefix-map=${folder}${sep}=`] : [];
  }

  /** A program that must disclose how it was compiled asks for `{flags}`. */
  private definesOf({ defines }: Program): Program["defines"] {
    const fill = (value: Program["defines"][string]) => (value === "{flags}" ? quoteForC(this.flags.join(" ")) : value);
    return Object.fromEntries(Object.entries(defines).map(([name, value]) => [name, fill(value)]));
  }

  private async compile(program: Program): Promise<ObjectFile[]> {
    const embedded =
      Object.keys(program.embed).length > 0 ? [await this.tools.cache.store(embeddedSources(program.embed))] : [];
    const flags = this.compileFlags(
      ...[...embedded, program.folder].flatMap((folder) => ["-I", folder]),
      ...defineFlags(this.definesOf(program)),
      ...this.relativeFileNames(program.folder),
    );
    const sources = [...sourcesFor(program, this.target.arch), ...embedded.map((folder) => join(folder, "embedded.c"))];
    return allFinished(sources.map((source) => this.objects.compile(source, flags)));
  }

  private outputBufferBytes(program: Program): number {
    if (this.mode !== "standalone") return 0;
    const lengths = readExpected(program)?.outputs.map((output) => output.length) ?? [];
    return lengths.length > 0 ? Math.max(...lengths) + this.spareOutputBytes : OUTPUT_BUFFER.defaultBytes;
  }

  /** Returns the image's path, or the linker's refusal. */
  private async linkWith(
    library: Library,
    helpers: HelperSet,
    job: Pick<LinkJob, "objects" | "script">,
  ): Promise<string | BuildError> {
    const { tools, platform } = this;
    const linker = this.linkers.get(helpers) ?? platform.linker(helpers);
    this.linkers.set(helpers, linker);
    const command = (await linker)({ ...job, runtime: library.archive, flags: this.flags });
    return tools.cache
      .entry("images", [this.compiler.identity, this.linkContext, command], async (folder) => {
        await tools.run([...command, "-o", join(folder, platform.imageName)]);
      })
      .then((entry) => join(entry, platform.imageName), keepBuildError);
  }

  /** It depends on no path, so that a build in another folder gives the same image. */
  private tagFor(program: Program): string {
    const { target, mode, config } = this;
    if (mode !== "console" || !("marksEnd" in target) || !target.marksEnd) return "";
    const sources = sourcesFor(program, target.arch).map((path) => digest(readFileSync(path)));
    return tagDefinitions(digest([program.name, config.name, ...sources].join()), target.arch);
  }

  private async link(program: Program, firstLink?: Elf): Promise<Image> {
    const { tools, platform, compiler, mode } = this;
    const own = await this.compile(program);
    this.runtime ??= new Runtime(tools, {
      compiler,
      objects: this.objects,
      mode,
      flags: this.compileFlags(),
      port: platform.port(mode),
    });
    const { runtime } = this;
    const layout = platform.linkScript({
      ...program.needs,
      outputBufferBytes: this.outputBufferBytes(program),
      firstLink,
    });
    const scriptText = layout && layout + this.tagFor(program);
    const script = scriptText && join(await tools.cache.store({ "link.ld": scriptText }), "link.ld");
    const job = { objects: [...(await runtime.startup()), ...own.map(({ path }) => path)], script };
    const mentioned = identifiersIn([scriptText ?? "", ...this.usersFlags].join(" "));
    const library = await (this.wholeRuntime ? runtime.wholeLibrary() : runtime.libraryFor(job.objects, mentioned));
    let path = await this.linkWith(library, library.wantsHelpers ? "common" : "none", job);
    if (path instanceof BuildError) path = await this.linkWith(library, "all", job);
    // A user's own library, or a script that theirs includes, may want a name that no object here does.
    if (path instanceof BuildError && !this.wholeRuntime)
      path = await this.linkWith(await runtime.wholeLibrary(), "all", job);
    if (path instanceof BuildError)
      throw new BuildError([...library.errors.slice(0, 3), path].map(({ message }) => message).join("\n"));
    const isElf = this.target.arch !== "host" || process.platform === "linux";
    const elf = isElf ? parseElf(readFileSync(path), program.name) : undefined;
    if (elf && platform.linksTwice && !firstLink) return this.link(program, elf);
    if (elf) platform.checkImage?.(elf);
    return {
      path,
      elf,
      warnings: own
        .map(({ messages }) => messages)
        .join("")
        .trim(),
    };
  }
}
