// `libc = "libmin"`: the standard names over libmin, and musl's sources for the rest. Only what a link wants is compiled.
import { dirname } from "node:path";
import { allFinished } from "../../process/limit.js";
import type { Program } from "../../program/program.js";
import { readObjectSymbols } from "../object-symbols.js";
import { BuildError } from "../tools.js";
import { type Catalogue, catalogue, libcPath, QUIET } from "./catalogue.js";
import { type StandardHeaders, standardHeaders } from "./headers.js";
import { hookObjects, isHook, startOf } from "./hooks.js";
import { type Additions, type CLibrary, HAS_LIBC, type LibraryContext } from "./library.js";
import { assemblerFlagsFor, sourceForMachine } from "./machine-code.js";
import type { Usage } from "./usage.js";

/** The maths needs exact rounding, and the library's warnings are not the user's to mend. */
const LAST_FLAGS = [
  "-fno-lto",
  "-w",
  "-std=gnu11",
  "-fno-builtin",
  "-fno-fast-math",
  "-fno-math-errno",
  "-ffp-contract=off",
];

/** Formats that libmin's printf and sscanf lack. musl's have them, but are far larger and slower without an FPU. */
const NUMBERED_OR_WIDE = /%\d+\$|%[-+ #0]*'|%[-+ #\d.*]*l[cs[]/;
const LONG_DOUBLE = /%[-+ #\d.*]*L[aefgAEFG]/;

/** A program that only has atomics, say, is started as before. */
export const usesStandardNames = (names: Catalogue, { wanted }: Usage): boolean =>
  wanted.some((name) => names.has(name));

class StandardLibrary implements CLibrary {
  readonly headerFlags: readonly string[];
  readonly gnuFlags: readonly string[];
  private readonly compiled = new Map<string, Promise<string>>();

  constructor(
    private readonly context: LibraryContext,
    private readonly headers: StandardHeaders,
    private readonly names: Catalogue,
  ) {
    this.headerFlags = [...headers.forPrograms, "-D__STDC_NO_THREADS__=1"];
    this.gnuFlags = names.size > 0 ? [HAS_LIBC, "-isystem", libcPath("hosted")] : [];
  }

  mayDefine(name: string): boolean {
    return this.names.has(name) || isHook(name);
  }

  async additionsFor(program: Program, usage: Usage): Promise<Additions> {
    const { macros } = this.context.platform;
    const start = await startOf(this.context, usage, usesStandardNames(this.names, usage) ? "standard" : "none");
    const isWider = macros.__LDBL_MANT_DIG__ !== macros.__DBL_MANT_DIG__;
    const needsMuslsFormats = NUMBERED_OR_WIDE.test(usage.strings) || (isWider && LONG_DOUBLE.test(usage.strings));
    const [chosen, settled] = [new Set<string>(), new Set(usage.defined)];
    let wanted = [...usage.wanted];
    for (let added = start?.inputs ?? []; ; ) {
      for (const object of added) {
        const symbols = readObjectSymbols(object);
        chosen.add(object);
        wanted.push(...(symbols?.wanted ?? []));
        for (const name of symbols?.defined ?? []) settled.add(name);
      }
      const next = [...new Set(wanted)].filter((name) => !settled.has(name));
      if (next.length === 0) return { flags: [], ...start, inputs: [...chosen] };
      for (const name of next) settled.add(name);
      added = (await allFinished(next.map((name) => this.objectsFor(program, name, needsMuslsFormats)))).flat();
      wanted = [];
    }
  }

  private async objectsFor(program: Program, name: string, needsMuslsFormats: boolean): Promise<string[]> {
    if (/^(_|sig)?(set|long)jmp$/.test(name) && this.context.platform.port(this.context.mode).defines.HARDENED) {
      throw new BuildError(
        `error: code that was not hardened calls ${name}. Give the program that library's sources in place of its archive.`,
      );
    }
    for (const listed of this.names.get(name) ?? []) {
      if (needsMuslsFormats && listed === libcPath("names", "format.c")) continue;
      const source = sourceForMachine(listed, name, this.context.platform.macros);
      const object = await this.compile(source, name);
      if (readObjectSymbols(object)?.defined.includes(name)) return [object];
    }
    return hookObjects(this.context, program, name);
  }

  private compile(source: string, name: string): Promise<string> {
    const isByName = dirname(source) === libcPath("names");
    const { forPrograms, forMusl } = this.headers;
    const renaming = name.startsWith(QUIET) ? [`-D${name.slice(QUIET.length)}=${name}`] : [];
    const flags = isByName ? [...forPrograms, "-D_GNU_SOURCE", `-DWANT_${name}=1,1`] : [...forMusl, ...renaming];
    const key = isByName || renaming.length > 0 ? `${source} ${name}` : source;
    const object =
      this.compiled.get(key) ?? this.context.compile(source, flags, [...LAST_FLAGS, ...assemblerFlagsFor(source)]);
    this.compiled.set(key, object);
    return object;
  }
}

/** Only constructors, thread data and atomics, for a build that brings a C library of its own. */
export function withoutStandardNames(context: LibraryContext): CLibrary {
  return new StandardLibrary(context, { forPrograms: [], forMusl: [] }, new Map());
}

export async function standardLibrary(context: LibraryContext): Promise<CLibrary> {
  const { tools, target, platform } = context;
  const names = await catalogue(tools);
  if (names.size === 0) return withoutStandardNames(context);
  return new StandardLibrary(context, await standardHeaders(tools, target.arch, platform.macros), names);
}
