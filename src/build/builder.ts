import { existsSync, readFileSync } from "node:fs";
import { join, sep } from "node:path";
import { UsageError } from "../errors.js";
import { shippedPath } from "../files/shipped.js";
import { type Elf, parseElf } from "../image/elf.js";
import { tagDefinitions } from "../image/tag.js";
import { VARYING_BYTES, varyingDefinitions } from "../image/varying.js";
import { allFinished } from "../process/limit.js";
import { embeddedSources } from "../program/embed.js";
import { readExpected } from "../program/expected.js";
import { type Program, sourcesFor } from "../program/program.js";
import type { Target } from "../target/load.js";
import { timeKindOf } from "../target/time.js";
import { withMainFor } from "./arch/host-main.js";
import { digest } from "./cache.js";
import type { Compiler } from "./compiler.js";
import { type Config, findConfig } from "./config.js";
import { unmetCoreNeed } from "./core-needs.js";
import { fingerprintOf } from "./driver-files.js";
import { compilerFlags, contextOf, linkInputsOf } from "./flags.js";
import { type HardeningPlan, planHardening } from "./harden/plan.js";
import { aroundProgram } from "./harness.js";
import { instructionsLacked } from "./lacking.js";
import { CLibraries, withoutStandardLibraries } from "./libc/libraries.js";
import { undefinedNames, withWayOut } from "./libc/missing.js";
import { type LibminForm, libminFormOf, needsSmallLibmin } from "./libmin-form.js";
import { unmetMachineNeed, unmetMemoryNeed, unreachableData, unsafeFor } from "./needs.js";
import type { ObjectFile } from "./objects.js";
import type { HelperSet, LinkJob, OutputMode, Platform, Port } from "./platform.js";
import { defineFlags, type Library, quoteForC, Runtime } from "./runtime.js";
import { withSharedCode } from "./shared-code.js";
import { identifiersIn } from "./source-names.js";
import {
  type CompilerChoice,
  findToolchains,
  linkerOf,
  linkingDriverOf,
  type Toolchain,
  type Toolchains,
} from "./toolchain.js";
import { BuildError, type BuildTools, keepBuildError } from "./tools.js";

export interface BuildSettings extends CompilerChoice {
  readonly config?: string;
  /** In place of the config's. */
  readonly defences?: Config["defences"];
  /** In place of the config's. */
  readonly configFlags?: readonly string[];
  /** The default is the console, or hash-alone on a target that has none. */
  readonly mode?: OutputMode;
  /** For `bench`: a `workload` times itself, and the harness is wrapped around a `program`. */
  readonly timed?: "workload" | "program";
  /** In place of the config's and the programs' own. */
  readonly libc?: Config["libc"];
  /** Standard input is the console's. */
  readonly interactive?: boolean;
  /** More macros for that harness. */
  readonly harnessDefines?: Port["defines"];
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

/** Which toolchain builds each source of an image, and which links it. */
export interface Mixture {
  readonly linking: Toolchain;
  toolchainOf(source: string, isRuntime: boolean): Toolchain;
  /** Linked whether or not they are wanted. */
  readonly moreObjects?: readonly string[];
}

const RUNTIME_HEADERS = [
  ...["-I", shippedPath("guest", "runtime", "include"), "-I", shippedPath("guest", "ports", "include")],
  ...["-include", shippedPath("guest", "ports", "include", "prelude.h")],
];

/** Room beyond the expected output, to show how a wrong one goes on; and the whole buffer when none is expected. */
const OUTPUT_BUFFER = { spareBytes: 256, timingBytes: 2048, defaultBytes: 64 << 10 };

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
  readonly compiler: Compiler;
  private readonly platform: Platform;
  private readonly spareOutputBytes: number;
  private readonly linkContext: unknown;
  private readonly wholeRuntime: boolean;
  private readonly linkers = new Map<HelperSet, ReturnType<Platform["linker"]>>();
  private readonly cLibraries: CLibraries;
  private readonly runtimes = new Map<LibminForm, Runtime>();

  private constructor(
    readonly tools: BuildTools,
    readonly target: Target,
    readonly config: Config,
    readonly toolchains: Toolchains,
    readonly mixture: Mixture,
    private readonly settings: BuildSettings,
    /** Takes the hardened programs that a smaller stack is enough for. It has a runtime of its own. */
    private readonly smaller?: { readonly stackBytes: number; readonly builder: Builder },
  ) {
    const { cflags = [], mode, timed, wholeRuntime = false } = settings;
    const { platform, chosenFlags, assistant } = mixture.linking;
    this.spareOutputBytes = timed ? OUTPUT_BUFFER.timingBytes : OUTPUT_BUFFER.spareBytes;
    this.mode = outputModeFor(target, mode);
    this.wholeRuntime = wholeRuntime;
    this.compiler = toolchains.programs.compiler;
    this.flags = toolchains.programs.flags;
    this.usersFlags = [...target.cflags, ...cflags];
    this.platform = timed === "program" ? aroundProgram(platform, target, settings.harnessDefines) : platform;
    this.linkContext = contextOf([...chosenFlags, ...(assistant?.chosenFlags ?? [])]);
    const trusted = (toolchain: Toolchain): Toolchain => toolchain.assistant ?? toolchain;
    this.cLibraries = new CLibraries(
      {
        ...{ tools, target, platform: this.platform, mode: this.mode, isInteractive: settings.interactive === true },
        toolchain: trusted(toolchains.runtime),
        compile: async (source, flags, last) =>
          (await this.compileWith(trusted(mixture.toolchainOf(source, true)), source, flags, last)).path,
      },
      { forced: settings.libc, config: config.libc },
    );
  }

  static async create(tools: BuildTools, target: Target, settings: BuildSettings = {}): Promise<Builder> {
    const { defences, configFlags } = settings;
    const config = {
      ...findConfig(settings.config),
      ...(defences && { defences }),
      ...(configFlags && { cflags: configFlags }),
    };
    if (settings.timed && "memory" in target && target.memory.ram.preloaded === false)
      throw new UsageError(
        `bench writes its parameters into RAM's image, which ${target.name} does not load. Have the bench load {ram.vmem}.`,
      );
    const plans = planHardening(target, config, settings.cflags);
    const toolchainsFor = await findToolchains(tools, target, config, settings);
    const make = async (plan?: HardeningPlan, smaller?: Builder["smaller"]): Promise<Builder> => {
      const toolchains = await toolchainsFor(plan);
      const { programs, runtime } = toolchains;
      const mixture: Mixture = {
        linking: linkerOf(programs, runtime, target),
        toolchainOf: (_, isRuntime) => (isRuntime ? runtime : programs),
      };
      return new Builder(tools, target, config, toolchains, mixture, settings, smaller);
    };
    const [whole, near] = plans.toReversed();
    return make(whole, near && { stackBytes: near.stackBytes, builder: await make(near) });
  }

  /** The same, with other toolchains for some of the sources. */
  mixing(mixture: Mixture): Builder {
    return new Builder(this.tools, this.target, this.config, this.toolchains, mixture, this.settings);
  }

  /** The extensions of the target that the compiler cannot build for. */
  get lacking(): readonly string[] {
    return this.toolchains.programs.platform.lacking ?? [];
  }

  /** Names the library of helper routines that images link. Equal names mean the same library. */
  async helperLibrary(): Promise<string> {
    const { family, version, name, sharesHelpers } = linkingDriverOf(this.mixture.linking).compiler;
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
      (this.mode === "hash-alone" && program.varies?.length
        ? "needs a console or --standalone, since some lines vary"
        : undefined) ??
      unreachableData(target) ??
      unsafeFor(program, target);
    if (unsuited) return { status: "skipped", reason: unsuited };
    const image = await this.link(program).catch(keepBuildError);
    if (image instanceof BuildError)
      return { status: "build-error", message: withWayOut(image.message, this.cLibraries.kindFor(program)) };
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
    const errors = await Promise.all([...this.runtimes.values()].map((runtime) => runtime.errors()));
    const own = errors.flat().map(({ message }) => message);
    return [...new Set([...own, ...((await this.smaller?.builder.runtimeErrors()) ?? [])])];
  }

  private async compileWith(toolchain: Toolchain, source: string, flags: readonly string[], last?: readonly string[]) {
    const object = await toolchain.compile(source, [...RUNTIME_HEADERS, ...flags], last);
    return withMainFor(this.tools, object, toolchain.platform.mainConvention, this.platform.mainConvention);
  }

  /** So that `__FILE__`, and with it the output, does not depend on where the folder is. */
  private relativeFileNames(folder: string): string[] {
    return folder.includes("=") ? [] : [`-fmacro-prefix-map=${folder}${sep}=`];
  }

  /** A program that must disclose how it was compiled asks for `{flags}`, and for `{time}` to say what its ticks are. */
  private definesOf({ defines }: Program): Program["defines"] {
    const facts = new Map<unknown, string>([
      ["{flags}", this.flags.join(" ")],
      ["{time}", timeKindOf(this.target)],
    ]);
    const fill = (value: Program["defines"][string]) => (facts.has(value) ? quoteForC(facts.get(value) ?? "") : value);
    return Object.fromEntries(Object.entries(defines).map(([name, value]) => [name, fill(value)]));
  }

  private async compile(program: Program, missing: readonly string[]): Promise<ObjectFile[]> {
    const embedded =
      Object.keys(program.embed).length > 0 ? [await this.tools.cache.store(embeddedSources(program.embed))] : [];
    const flags = [
      ...[...embedded, program.folder, ...(program.includes ?? [])].flatMap((folder) => ["-I", folder]),
      ...compilerFlags(program.cflags ?? []),
      ...defineFlags(this.definesOf(program)),
      ...this.relativeFileNames(program.folder),
    ];
    const sources = [...sourcesFor(program, this.target.arch), ...embedded.map((folder) => join(folder, "embedded.c"))];
    const compile = async (source: string) => {
      const toolchain = this.mixture.toolchainOf(source, false);
      return this.compileWith(
        toolchain,
        source,
        [...(await this.cLibraries.flagsFor(program, toolchain, missing)), ...flags],
        program.lastFlags,
      );
    };
    const shared = sourcesFor({ sources: program.sharedSources ?? [] }, this.target.arch);
    return withSharedCode(await allFinished(sources.map(compile)), shared, compile);
  }

  private outputBufferBytes(program: Program): number {
    if (this.mode !== "standalone") return 0;
    const lengths = readExpected(program)?.outputs.map((output) => output.length) ?? [];
    const spare = this.spareOutputBytes + (program.varies?.length ? VARYING_BYTES : 0);
    return lengths.length > 0 ? Math.max(...lengths) + spare : OUTPUT_BUFFER.defaultBytes;
  }

  /** Returns the image's path, or the linker's refusal. */
  private async linkWith(
    library: Library,
    helpers: HelperSet,
    { context, ...job }: Omit<LinkJob, "runtime"> & { readonly context: unknown },
  ): Promise<string | BuildError> {
    const { tools, platform } = this;
    const linker = this.linkers.get(helpers) ?? platform.linker(helpers);
    this.linkers.set(helpers, linker);
    const { compiler, flags } = linkingDriverOf(this.mixture.linking);
    const all = [...flags, ...job.flags];
    const linkable = this.target.arch === "host" ? all : withoutStandardLibraries(all);
    const command = await (await linker)({ ...job, runtime: library.archive, flags: linkable });
    // A compiler's own libraries keep their paths when they are built again.
    const libraries = command.filter((word) => /\.(a|o|so)$/.test(word) && !word.startsWith(tools.cache.folder));
    const key = [compiler.identity, this.linkContext, context, command, ...libraries.map(fingerprintOf)];
    tools.show([...command, "-o", platform.imageName], existsSync(tools.cache.pathOf("images", key)));
    return tools.cache
      .entry("images", key, async (folder) => {
        await tools.run([...command, "-o", join(folder, platform.imageName)]);
      })
      .then((entry) => join(entry, platform.imageName), keepBuildError);
  }

  /** It depends on no path, so that a build in another folder gives the same image. */
  private tagFor(program: Program): string {
    const { target, mode, config } = this;
    if (mode !== "console" || !("marksEnd" in target) || !target.marksEnd) return "";
    const sources = sourcesFor(program, target.arch).map((path) => digest(readFileSync(path)));
    return tagDefinitions(
      digest([program.name, config.name, ...sources].join()),
      target.arch,
      (target.memory.rom ?? target.memory.ram).base,
    );
  }

  private runtimeFor(program: Program): Runtime {
    const { linking } = this.mixture;
    const form = needsSmallLibmin(program) ? "small" : libminFormOf(this.target, this.flags);
    const runtime =
      this.runtimes.get(form) ??
      new Runtime(this.tools, {
        compiler: (linking.assistant ?? linking).compiler,
        objects: {
          compile: (source, flags) => this.compileWith(this.mixture.toolchainOf(source, true), source, [], flags),
        },
        mode: this.mode,
        form,
        flags: this.toolchains.runtime.flags,
        port: this.platform.port(this.mode),
      });
    this.runtimes.set(form, runtime);
    return runtime;
  }

  private async link(program: Program, firstLink?: Elf, missing: readonly string[] = []): Promise<Image> {
    const { tools, platform } = this;
    const { moreObjects = [] } = this.mixture;
    const own = await this.compile(program, missing);
    const runtime = this.runtimeFor(program);
    const [startup, programs] = [await runtime.startup(), [...own.map(({ path }) => path), ...moreObjects]];
    const added = await this.cLibraries.additionsFor(program, [...startup, ...programs], missing);
    const layout = platform.linkScript({
      ...program.needs,
      start: added.start,
      outputBufferBytes: this.outputBufferBytes(program),
      firstLink,
    });
    const scriptText = layout && layout + this.tagFor(program) + varyingDefinitions(program.varies);
    const script = scriptText && join(await tools.cache.store({ "link.ld": scriptText }), "link.ld");
    const { files, flags } = linkInputsOf(program);
    const objects = [...new Set([...(added.startup ?? startup), ...programs]), ...files, ...added.inputs];
    // The program's -l may be found through anyone's -L.
    const context = files.length + flags.length > 0 ? contextOf([...this.flags, ...files, ...flags]) : null;
    const job = { objects, script, flags: [...added.flags, ...flags], context };
    const mentioned = identifiersIn([scriptText ?? "", ...this.usersFlags].join(" "));
    const library = await (this.wholeRuntime ? runtime.wholeLibrary() : runtime.libraryFor(job.objects, mentioned));
    let path = await this.linkWith(library, library.wantsHelpers ? "common" : "none", job);
    const lacked = path instanceof BuildError ? undefinedNames(path.message) : [];
    const supplied = (await this.cLibraries.supplying(program, lacked)).filter((name) => !missing.includes(name));
    if (supplied.length > 0) return this.link(program, firstLink, [...missing, ...supplied]);
    // The next two steps take seconds, and bring only helper routines and the runtime's own names.
    const mayHelp = lacked.every((name) => name.startsWith("_") || runtime.mayDefine(name));
    if (path instanceof BuildError && mayHelp) path = await this.linkWith(library, "all", job);
    // A user's own library, or a script that theirs includes, may want a name that no object here does.
    if (path instanceof BuildError && mayHelp && !this.wholeRuntime)
      path = await this.linkWith(await runtime.wholeLibrary(), "all", job);
    const warnings = own
      .map(({ messages }) => messages)
      .join("")
      .trim();
    if (path instanceof BuildError) {
      const refusals = [...library.errors.slice(0, 3), path].map(({ message }) => message);
      throw new BuildError([...refusals, warnings].join("\n").trim());
    }
    const isElf = this.target.arch !== "host" || process.platform === "linux";
    const elf = isElf ? parseElf(readFileSync(path), program.name) : undefined;
    if (elf && platform.linksTwice && !firstLink) return this.link(program, elf, missing);
    if (elf) platform.checkImage?.(elf);
    return { path, elf, warnings };
  }
}
