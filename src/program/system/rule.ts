import type { Code } from "./code.js";
import type { SystemCore } from "./core.js";

/** The parts of guest/system that a case may need beyond the harness. */
export type Library = "encodings" | "interrupts" | "sweep" | "pmp" | "locks" | "supervisor" | "paging";

/** One try of a rule. It starts from the state that `begin_case` in guest/system/harness.h describes. */
export interface Case {
  readonly name: string;
  readonly code: Code;
  readonly uses?: readonly Library[];
  /** A core that breaks the rule may never come back, so the program prints the case before it starts. */
  readonly mayHang?: boolean;
  /** It needs what only a reset gives back, such as unlocked PMP entries. */
  readonly startsProgram?: boolean;
}

export interface Rule {
  /** What `core.waived_rules` knows it by. */
  readonly id: string;
  readonly says: string;
  /** The manual leaves it open, so `core.reserved_encodings = "unspecified"` turns it off. */
  readonly isReserved?: boolean;
  /** None, if the core lacks what the rule is about. */
  cases(core: SystemCore): readonly Case[];
}

/** The rules of one program. */
export interface Topic {
  readonly name: string;
  readonly description: string;
  /** What a failure says about the core, in plain words. */
  readonly pointsTo: string;
  readonly worksWithoutMachineMode?: boolean;
  /** Why the target cannot run it, although the core has what it is about. */
  whySkipped?(core: SystemCore): string | undefined;
  readonly rules: readonly Rule[];
}

export const rule = (id: string, says: string, cases: Rule["cases"]): Rule => ({ id, says, cases });
export const reservedRule = (id: string, says: string, cases: Rule["cases"]): Rule => ({
  ...rule(id, says, cases),
  isReserved: true,
});

export const attempt = (name: string, ...code: Code[]): Case => ({ name, code });
export const using = (uses: readonly Library[], cases: readonly Case[]): Case[] =>
  cases.map((each) => ({ ...each, uses: [...uses, ...(each.uses ?? [])] }));
export const when = <T>(condition: unknown, ...items: T[]): T[] => (condition ? items : []);
