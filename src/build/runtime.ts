import { basename, dirname, join } from "node:path";
import { filesUnder } from "../files/folders.js";
import { shippedPath } from "../files/shipped.js";
import { allFinished } from "../process/limit.js";
import { archiverFor, type Compiler } from "./compiler.js";
import { usesLto } from "./flag-groups.js";
import { HARNESS_SOURCES } from "./harness.js";
import type { LibminForm } from "./libmin-form.js";
import { type ObjectSymbols, readObject, readObjectSymbols } from "./object-symbols.js";
import type { ObjectMaker } from "./objects.js";
import type { OutputMode, Port } from "./platform.js";
import { namesInSource, type SourceNames } from "./source-names.js";
import { BuildError, type BuildTools, keepBuildError } from "./tools.js";

export function defineFlags(defines: Port["defines"]): string[] {
  return Object.entries(defines).map(
    ([name, value]) => `-D${name}=${typeof value === "boolean" ? Number(value) : value}`,
  );
}

/** A C string literal. A question mark is escaped, since two of them may start a trigraph. */
export function quoteForC(text: string): string {
  return `"${text.replace(/\p{Cc}/gu, " ").replace(/["\\?]/g, "\\$&")}"`;
}

const LOOSE_MATH =
  /^-(Ofast|ffast-math|funsafe-math-optimizations|f(associative|reciprocal)-math|ffp-contract=(fast|on)|ffp-model=(fast|aggressive))/;

/** The maths functions need exact rounding, and give wrong answers, not just rougher ones, without it. */
const EXACT_MATH = ["-fno-fast-math", "-fno-unsafe-math-optimizations", "-fno-math-errno", "-ffp-contract=off"];

function libminFlags(source: string, { flags, form }: RuntimeJob): readonly string[] {
  const area = basename(dirname(source));
  const isLoose = area === "math" && flags.some((flag) => LOOSE_MATH.test(flag));
  // Only these files get the flag, so both forms share the objects of all the others.
  const hasTwoForms = area === "math" || /^(mem(cpy|move|set)|move)\.c$/.test(basename(source));
  const formFlags = hasTwoForms ? ["-ULIBMIN_SMALL", `-DLIBMIN_SMALL=${form === "small" ? 1 : 0}`] : [];
  // Link-time optimisation makes its calls to memcpy too late for another such object to answer. And a compiler that
  // knows these functions may turn their loops into calls to themselves.
  const isAtRisk = usesLto(flags) || flags.some((flag) => /^-f(builtin|hosted)$/.test(flag));
  const implicitFlags =
    isAtRisk && (area === "string" || namesInSource(source, []).isImplicit) ? ["-fno-lto", "-fno-builtin"] : [];
  const constants = flags.includes("-fsingle-precision-constant") ? ["-fno-single-precision-constant"] : [];
  return [...(isLoose ? EXACT_MATH : []), ...formFlags, ...implicitFlags, ...constants];
}

export interface RuntimeJob {
  /** The one whose archiver is used. */
  readonly compiler: Compiler;
  /** It takes only the flags that come after `flags`. */
  readonly objects: ObjectMaker;
  readonly flags: readonly string[];
  readonly port: Port;
  readonly mode: OutputMode;
  readonly form: LibminForm;
}

/** The part of the runtime's library that one link gets. */
export interface Library {
  readonly archive: string;
  /** Of the sources that were chosen, those that the compiler refused. */
  readonly errors: readonly BuildError[];
  /** Whether the link may need a name that neither its objects nor this library define. */
  readonly wantsHelpers: boolean;
}

interface Member extends SourceNames {
  readonly source: string;
  readonly flags: readonly string[];
}

const EMPTY_ARCHIVE = "!<arch>\n";

let libmin: string[] | undefined;

/**
 * The port and libmin. A library source is compiled only once a link wants a name that it may define. The linker still
 * chooses among them from an archive in a fixed order, so an image is what the whole library would give.
 */
export class Runtime {
  private readonly portFlags: readonly string[];
  private readonly members: readonly Member[];
  private readonly definers = new Map<string, Member[]>();
  private readonly compiled = new Map<Member, Promise<string | BuildError>>();
  private readonly symbols = new Map<string, ObjectSymbols | undefined>();
  private startupObjects: Promise<string[]> | undefined;

  constructor(
    private readonly tools: BuildTools,
    private readonly job: RuntimeJob,
  ) {
    const { flags, port, mode } = job;
    const modeDefines = { OUTPUT_HASH_ALONE: mode === "hash-alone", OUTPUT_STANDALONE: mode === "standalone" };
    // Assembly and the link script use the port's symbols where link-time optimisation cannot see it.
    this.portFlags = ["-fno-lto", ...defineFlags({ ...port.defines, ...modeDefines })];
    libmin ??= filesUnder(shippedPath("guest", "runtime")).filter((path) => path.endsWith(".c"));
    this.members = [
      ...[...port.library, ...HARNESS_SOURCES].map((source) => ({ source, flags: this.portFlags })),
      ...libmin.map((source) => ({ source, flags: libminFlags(source, job) })),
    ].map((file) => ({ ...file, ...namesInSource(file.source, [...flags, ...file.flags]) }));
    for (const member of this.members)
      for (const name of member.names) this.definers.set(name, [...(this.definers.get(name) ?? []), member]);
  }

  /** The objects that every program is linked with. */
  startup(): Promise<string[]> {
    const { objects, port } = this.job;
    this.startupObjects ??= allFinished([
      ...(port.own ?? []).map(({ path, defines }) => objects.compile(path, ["-fno-lto", ...defineFlags(defines)])),
      ...port.startup.map((source) => objects.compile(source, this.portFlags)),
    ]).then((compiled) => compiled.map(({ path }) => path));
    return this.startupObjects;
  }

  /** For a link of these objects, whose script and flags mention these names. */
  async libraryFor(objects: readonly string[], mentioned: readonly string[]): Promise<Library> {
    const own = new Set(objects.flatMap((object) => this.symbolsOf(object)?.defined ?? []));
    const [wanted, supplied, chosen] = [new Set<string>(), new Set([...own, ...mentioned]), new Set<Member>()];
    let hasUnreadable = false;
    let wantsHelpers = false;
    for (let added = objects; ; ) {
      for (const object of added) {
        const symbols = this.symbolsOf(object);
        hasUnreadable ||= !symbols;
        for (const name of symbols?.defined ?? []) supplied.add(name);
        for (const name of symbols?.wanted ?? this.namesInBytes(object)) wanted.add(name);
      }
      const names = [...wanted, ...mentioned].filter((name) => !own.has(name));
      let next = names.flatMap((name) => this.definers.get(name) ?? []).filter((member) => !chosen.has(member));
      if (next.length === 0) {
        // Another library's code, and code that the linker generates, may call memcpy and its kin.
        wantsHelpers ||= hasUnreadable || names.some((name) => !supplied.has(name));
        next = this.members.filter((member) => wantsHelpers && member.isImplicit && !chosen.has(member));
      }
      if (next.length === 0) return this.archive(chosen, wantsHelpers);
      for (const member of next) chosen.add(member);
      added = (await this.compile(next)).filter((object) => typeof object === "string");
    }
  }

  mayDefine(name: string): boolean {
    return this.definers.has(name);
  }

  wholeLibrary(): Promise<Library> {
    return this.archive(new Set(this.members), true);
  }

  /** The refusals of all library sources that have been tried so far. */
  async errors(): Promise<BuildError[]> {
    const tried = await this.compile(this.members.filter((member) => this.compiled.has(member)));
    return tried.filter((object) => object instanceof BuildError);
  }

  private symbolsOf(object: string): ObjectSymbols | undefined {
    if (!this.symbols.has(object)) this.symbols.set(object, readObjectSymbols(object));
    return this.symbols.get(object);
  }

  /** Every format of object holds the names that it refers to as plain text. The library's all have a prefix. */
  private namesInBytes(object: string): string[] {
    const bytes = readObject(object);
    return [...this.definers.keys()].filter((name) => name.includes("_") && bytes.includes(name));
  }

  private compile(members: readonly Member[]): Promise<(string | BuildError)[]> {
    return allFinished(
      members.map((member) => {
        const object =
          this.compiled.get(member) ??
          this.job.objects.compile(member.source, member.flags).then(({ path }) => path, keepBuildError);
        this.compiled.set(member, object);
        return object;
      }),
    );
  }

  private async archive(chosen: ReadonlySet<Member>, wantsHelpers: boolean): Promise<Library> {
    const { tools, job } = this;
    const compiled = await this.compile(this.members.filter((member) => chosen.has(member)));
    const objects = compiled.filter((object) => typeof object === "string");
    const archiver = await archiverFor(tools, job.compiler, job.flags);
    const entry = await (objects.length === 0
      ? tools.cache.store({ "runtime.a": EMPTY_ARCHIVE })
      : tools.cache.entry("archives", [archiver, objects], async (folder) => {
          await tools.run([...archiver, "-qcs", join(folder, "runtime.a"), ...objects]);
        }));
    const errors = compiled.filter((object) => object instanceof BuildError);
    return { archive: join(entry, "runtime.a"), errors, wantsHelpers };
  }
}
