// What a build asks of a C library. docs/standard-c.md describes the three kinds.
import type { Program } from "../../program/program.js";
import type { Target } from "../../target/load.js";
import type { OutputMode, Platform, StartNeeds } from "../platform.js";
import type { Toolchain } from "../toolchain.js";
import type { BuildTools } from "../tools.js";
import type { Usage } from "./usage.js";

export interface LibraryContext {
  readonly tools: BuildTools;
  readonly target: Target;
  readonly platform: Platform;
  readonly mode: OutputMode;
  /** Standard input is the console, whatever the program says. */
  readonly isInteractive: boolean;
  /** The GCC or Clang that builds the runtime. */
  readonly toolchain: Toolchain;
  /** Builds a source as part of the runtime, and returns the object's path. */
  compile(source: string, flags: readonly string[], lastFlags: readonly string[]): Promise<string>;
}

/** What a link gets besides the program and the runtime. */
export interface Additions {
  /** Objects and archives, in order. */
  readonly inputs: readonly string[];
  readonly flags: readonly string[];
  readonly start?: StartNeeds;
  /** In place of the port's own start-up objects. */
  readonly startup?: readonly string[];
}

export const NO_ADDITIONS: Additions = { inputs: [], flags: [] };

/** Leaves `__STDC_HOSTED__` as the compiler set it. */
export const HAS_LIBC = "-DFIRSTLIGHT_HAS_LIBC";

export interface CLibrary {
  /** For the program's own sources. */
  readonly headerFlags: readonly string[];
  /** More of those, which only a GCC or a Clang can take. */
  readonly gnuFlags?: readonly string[];
  /** Whether it is worth linking again, with this name among those that are wanted. */
  mayDefine(name: string): boolean;
  additionsFor(program: Program, usage: Usage): Promise<Additions>;
}
