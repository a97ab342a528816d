import type { Target } from "../target/load.js";

/** What the rest of Firstlight may assume about a suite's programs. */
export interface SuiteProperties {
  /** A bare `run` takes it. */
  readonly isDefault?: boolean;
  /** Of the targets, those on which a bare `run` takes it. The default is all. */
  readonly suits?: (target: Target) => boolean;
  /** Each program relies only on what those before it tested, so the first failure is the one to look at. */
  readonly isOrdered?: boolean;
  /** Each program tests one instruction, and is named after it, or as a part of that: see parts.ts. */
  readonly testsInstructions?: boolean;
  /**
   * Each program prints a line for every rule that the core breaks, and may take another path on each lawful core.
   * So the twin's run of it says nothing about where a core went wrong.
   */
  readonly checksRules?: boolean;
}

/** The code with which a program that checks rules says that it cannot run on this core, for the reason that it printed. */
export const SKIPPED_CODE = 77;

/** Starts the line that such a program prints before a case that a broken core may never finish. */
export const WAITING = "waiting: ";

/** A core that has only a few instructions is not ready for them. */
const hasCsrs = (target: Target): boolean =>
  target.arch === "riscv" && !target.isa.only && (target.core.csrs || target.isa.extensions.has("zicntr"));

/** In the order that they run. A suite that is not here has none of the properties. */
const SUITES: ReadonlyMap<string, SuiteProperties> = new Map<string, SuiteProperties>([
  ["ladder", { isDefault: true, isOrdered: true }],
  ["isa", { isDefault: true, testsInstructions: true }],
  ["system", { isDefault: true, suits: hasCsrs, checksRules: true }],
  ["apps", { isDefault: true }],
]);

export const DEFAULT_SUITES = [...SUITES].flatMap(([name, { isDefault }]) => (isDefault ? [name] : []));

/** The properties of the suite that a program or a result belongs to. */
export function suiteOf({ suite }: { readonly suite?: string | null }): SuiteProperties {
  return SUITES.get(suite ?? "") ?? {};
}
