import type { Elf } from "../image/elf.js";
import type { Needs } from "../program/program.js";
import type { MainConvention } from "./arch/host-main.js";
import type { Macros } from "./compiler.js";
import type { ObjectCompiler, ObjectMaker } from "./objects.js";

export const OUTPUT_MODES = ["console", "hash-alone", "standalone"] as const;
/** Where a program's characters go: to the target's console, into `__hashval`, or into a buffer in RAM. */
export type OutputMode = (typeof OUTPUT_MODES)[number];

export interface Port {
  /** Linked into every program. */
  readonly startup: readonly string[];
  /** Linked on demand, so a program may bring its own version of a hook. */
  readonly library: readonly string[];
  /** The target's own files, which are linked into every program. */
  readonly own?: readonly { readonly path: string; readonly defines: Port["defines"] }[];
  /** For the port's own sources. */
  readonly defines: Readonly<Record<string, string | number | boolean>>;
}

/** What start-up code must do for a program, besides preparing memory. */
export interface StartNeeds {
  readonly constructors: boolean;
  /** In `.ctors`, which some compilers still use in place of `.init_array`. */
  readonly oldConstructors: boolean;
  readonly threadData: boolean;
}

export interface Reservations extends Pick<Needs, "heap" | "stack"> {
  readonly stackIsGuessed?: boolean;
  readonly outputBufferBytes: number;
  readonly start?: StartNeeds;
  /** On a platform that `linksTwice`: the first link's image, during the second. */
  readonly firstLink?: Elf;
}

/** How many of the compiler's helper routines a link needs. They are slow to build; a platform may still give more. */
export type HelperSet = "none" | "common" | "all";

export interface LinkJob {
  readonly objects: readonly string[];
  readonly runtime: string;
  readonly script: string | undefined;
  /** Everything that the sources were compiled with, but for include paths and the program's defines. */
  readonly flags: readonly string[];
}

/** All that a build needs to know about one architecture with one compiler. */
export interface Platform {
  /** Select the machine. */
  readonly flags: readonly string[];
  readonly macros: Macros;
  /** The extensions of the target that the compiler cannot build for. */
  readonly lacking?: readonly string[];
  readonly imageName: string;
  readonly mainConvention?: MainConvention;
  /** Its link script holds code that is made from the linked data. */
  readonly linksTwice?: boolean;
  port(mode: OutputMode): Port;
  linkScript(reservations: Reservations): string | undefined;
  /** The command, without its output file. It may first have to build the helper routines. */
  linker(helpers: HelperSet): Promise<(job: LinkJob) => string[] | Promise<string[]>>;
  /** The path of the compiler's own helper routines, where its own choice of libraries may be for another machine. */
  libgcc?(): Promise<string | undefined>;
  /** Whose helper routines `linker` takes. */
  helperSource(): Promise<"own" | "bundled" | "none">;
  /** For a platform that does more to a source than compile it. */
  objectMaker?(compiler: ObjectCompiler): ObjectMaker;
  /** Throws a BuildError if the linked image is not what was asked for. */
  checkImage?(elf: Elf): void;
}
