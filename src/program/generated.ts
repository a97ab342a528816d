import type { Target } from "../target/load.js";
import { needsMinimalPrograms } from "./minimal/core.js";

/** The contents of a folder, by file name: .c and .S sources, `<name>.out`, and optionally program.toml. */
export type ProgramFiles = Readonly<Record<string, string | Uint8Array>>;

export interface GeneratedProgram {
  readonly name: string;
  /** All that its files depend on, beyond its name and our own code. The default is every setting of the target. */
  readonly dependsOn?: unknown;
  /** Only called for a program that is chosen, and the result is cached. */
  files(): ProgramFiles;
  /** For a program that may be too big for the target, and can be divided. */
  readonly splitting?: Splitting;
  /** For a program that knows its own size: the files of each part, by a name from parts.ts. */
  parts?(): Readonly<Record<string, ProgramFiles>>;
}

export interface Splitting {
  /** The program with nothing in it to divide. Building it shows how much memory the runtime leaves. */
  readonly probe: GeneratedProgram;
  /** The files of each part, by a name from parts.ts. A program that fits is one part, with its own name. */
  parts(spareBytes: number): Readonly<Record<string, ProgramFiles>>;
}

/** Makes the programs that suit a target, or none. It must depend on nothing but the target and our own files. */
export type SuiteGenerator = (target: Target) => readonly GeneratedProgram[] | Promise<readonly GeneratedProgram[]>;

/** Suites whose folders are written into the cache for each target, by name. */
export const GENERATED_SUITES: Record<string, SuiteGenerator> = {
  isa: async (target) => (await import("./isa/suite.js")).isaSuite(target),
  system: async (target) => (await import("./system/suite.js")).systemSuite(target),
};

/** Generated programs that go before a shipped suite's folders, on the targets that need them. */
export const GENERATED_OPENINGS: Record<string, SuiteGenerator> = {
  ladder: async (target) =>
    needsMinimalPrograms(target) ? (await import("./minimal/ladder.js")).minimalRungs(target) : [],
};
