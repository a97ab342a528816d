/** What the rest of Firstlight may assume about a suite's programs. */
export interface SuiteProperties {
  /** A bare `run` takes it. */
  readonly isDefault?: boolean;
  /** Each program relies only on what those before it tested, so the first failure is the one to look at. */
  readonly isOrdered?: boolean;
  /** Each program tests one instruction, and is named after it, or as a part of that: see parts.ts. */
  readonly testsInstructions?: boolean;
}

/** In the order that they run. A suite that is not here has none of the properties. */
const SUITES: ReadonlyMap<string, SuiteProperties> = new Map([
  ["ladder", { isDefault: true, isOrdered: true }],
  ["isa", { isDefault: true, testsInstructions: true }],
  ["apps", { isDefault: true }],
]);

export const DEFAULT_SUITES = [...SUITES].flatMap(([name, { isDefault }]) => (isDefault ? [name] : []));

/** The properties of the suite that a program or a result belongs to. */
export function suiteOf({ suite }: { readonly suite?: string | null }): SuiteProperties {
  return SUITES.get(suite ?? "") ?? {};
}
