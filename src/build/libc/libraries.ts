// Chooses each program's C library. Shipped programs use none, and are built as if there were none.
import { sep } from "node:path";
import { shippedPath } from "../../files/shipped.js";
import type { Libc, Program } from "../../program/program.js";
import { librariesNamedBy } from "../driver-files.js";
import { flagGroups } from "../flag-groups.js";
import type { Toolchain } from "../toolchain.js";
import { hasThreadPointer } from "./hooks.js";
import { hostLibrary } from "./host.js";
import { type Additions, type CLibrary, HAS_LIBC, type LibraryContext, NO_ADDITIONS } from "./library.js";
import { standardLibrary, withoutStandardNames } from "./standard.js";
import { usageOf } from "./usage.js";
import { vendorLibrary } from "./vendor.js";

/** Compilers of today refuse these, which older C is full of. They stay warnings, and are shown with a failure. */
const OLD_C = [
  ...["implicit-int", "implicit-function-declaration", "int-conversion", "return-mismatch", "parentheses"],
  ...["incompatible-pointer-types", "incompatible-function-pointer-types"],
];

function oldCFlags({ compiler, platform }: Toolchain): string[] {
  if (compiler.family === "clang") return ["-Wno-unknown-warning-option", ...OLD_C.map((name) => `-Wno-error=${name}`)];
  return compiler.family === "gcc" && Number(platform.macros.__GNUC__) >= 14 ? ["-fpermissive"] : [];
}

/** No library can define it. With -fno-builtin, a program that leaves out its header is compiled again with a macro. */
const ALLOCA = "alloca";

/** Whether a flag such as -lc names an archive in a folder that the user gave with -L. */
const isUsersOwn = (flag: string, flags: readonly string[]): boolean =>
  librariesNamedBy([
    flag,
    ...flagGroups(flags)
      .filter(([each]) => each?.startsWith("-L"))
      .flat(),
  ]).length > 0;

/** Makefiles name these from habit. A bare target gets them anyway, and its linker may know no such files. */
export const withoutStandardLibraries = (flags: readonly string[]): string[] =>
  flags.filter((flag) => !/^-l(m|c|pthread)$/.test(flag) || isUsersOwn(flag, flags));

export class CLibraries {
  private readonly libraries = new Map<Libc | undefined, Promise<CLibrary>>();

  constructor(
    private readonly context: LibraryContext,
    /** `forced` counts before a program's own choice, and the config's after it. */
    private readonly choices: { readonly forced?: Libc; readonly config?: Libc },
  ) {}

  /** For the program's own sources, as this toolchain builds them. */
  async flagsFor(program: Program, toolchain: Toolchain, missing: readonly string[]): Promise<string[]> {
    if (this.isShipped(program)) return [];
    const plainData = hasThreadPointer(this.context.target) ? [] : ["-D_Thread_local=", "-D__thread="];
    const isOtherOnHost = this.context.target.arch === "host" && !toolchain.compiler.bundled;
    const { headerFlags, gnuFlags = [] } = isOtherOnHost ? { headerFlags: [HAS_LIBC] } : await this.libraryOf(program);
    const headers = [...headerFlags, ...(toolchain.compiler.family === "other" ? [] : gnuFlags)];
    const builtIn = missing.includes(ALLOCA) ? [`-D${ALLOCA}=__builtin_${ALLOCA}`] : [];
    return [...headers, ...plainData, ...builtIn, ...oldCFlags(toolchain)];
  }

  /** `missing` are the names that an earlier link of these objects lacked. */
  async additionsFor(program: Program, objects: readonly string[], missing: readonly string[]): Promise<Additions> {
    if (this.isShipped(program) && missing.length === 0) return NO_ADDITIONS;
    return (await this.libraryOf(program)).additionsFor(
      program,
      usageOf(program, objects, this.context.toolchain.chosenFlags, missing),
    );
  }

  /** Of the names that a link lacked, those that the program's C library may have. */
  async supplying(program: Program, names: readonly string[]): Promise<string[]> {
    if (names.length === 0) return [];
    const library = await this.libraryOf(program);
    return names.filter((name) => name === ALLOCA || library.mayDefine(name));
  }

  kindFor(program: Program): Libc | "host" {
    return this.context.target.arch === "host" ? "host" : (this.choiceOf(program) ?? "libmin");
  }

  private choiceOf(program: Program): Libc | undefined {
    return this.choices.forced ?? program.libc ?? this.choices.config;
  }

  private isShipped({ folder }: Program): boolean {
    return [shippedPath("guest"), this.context.tools.cache.folder].some((each) => folder.startsWith(each + sep));
  }

  private libraryOf(program: Program): Promise<CLibrary> {
    const choice = this.choiceOf(program);
    const library = this.libraries.get(choice) ?? this.open(choice);
    this.libraries.set(choice, library);
    return library;
  }

  private async open(choice: Libc | undefined): Promise<CLibrary> {
    const { context } = this;
    if (context.target.arch === "host") return hostLibrary(context);
    // musl needs an int of 32 bits. And whoever links -lc has chosen the compiler's library, headers included.
    const isNarrow = context.platform.macros.__SIZEOF_INT__ === "2";
    const { chosenFlags } = context.toolchain;
    const linksOwn = choice === undefined && chosenFlags.find((flag) => /^-l[cg](_nano)?$/.test(flag));
    if (linksOwn && isUsersOwn(linksOwn, chosenFlags)) return withoutStandardNames(context);
    const isRequired = choice === "toolchain";
    const vendors = isRequired || isNarrow || linksOwn ? await vendorLibrary(context, isRequired) : undefined;
    return vendors ?? standardLibrary(context);
  }
}
