// What a run of the system suite has tested, and what it had to leave out.
import type { Target } from "../../target/load.js";
import { wholeName } from "../parts.js";
import { SystemCore } from "./core.js";
import { boundlessExtension } from "./rules/encoding-spaces.js";
import { PLIC_TOPIC, plicInputsOf } from "./rules/plic.js";
import { SUPERVISOR_TOPICS } from "./topics.js";

/** A shipped target may waive these for the files that extend it, and lack what they are about. */
const OPTIONAL_RULES = [...SUPERVISOR_TOPICS, PLIC_TOPIC].flatMap(({ rules }) => rules);

/** The program that tests each instruction for which the isa suite has none. */
const TESTED_BY: readonly (readonly [RegExp, string])[] = [
  [/^csrr/, "csr-instructions"],
  [/^ecall$/, "traps"],
  [/ebreak$/, "breakpoints"],
  [/^mret$/, "mret"],
  [/^sret$/, "supervisor-mode"],
  [/^sfence/, "tlb"],
  [/^wfi$/, "wfi"],
];

/** `programs` are those of the suite that ran. */
export function testsInstruction(programs: readonly string[], instruction: string): boolean {
  const program = TESTED_BY.find(([pattern]) => pattern.test(instruction))?.[1];
  return programs.some((name) => wholeName(name) === program);
}

export interface Unchecked {
  readonly rules: readonly string[];
  readonly reason: string;
}

/** What the suite has no cases for because of the target file, with the keys that would change that. */
export function uncheckedOn(target: Target): Unchecked[] {
  if (target.arch !== "riscv") return [];
  const core = new SystemCore(target);
  const { waived_rules = [], reserved_encodings, unmapped_address } = target.core;
  const applying = waived_rules.filter((id) => OPTIONAL_RULES.find((rule) => rule.id === id)?.cases(core).length !== 0);
  const waived = applying.length > 0 ? [{ rules: applying, reason: "core.waived_rules names them" }] : [];
  if (!core.hasMachineMode) return waived;
  const unknown = boundlessExtension(core);
  const gaps: [isLeftOut: unknown, rules: string, reason: string][] = [
    [reserved_encodings === "unspecified", "reserved encodings", 'core.reserved_encodings is "unspecified"'],
    [reserved_encodings !== "unspecified" && unknown, "reserved encodings", `${unknown} may use any of them`],
    [core.sources.length === 0, "interrupts", "the target has no clint, interrupt device or timer.compare"],
    [
      target.devices.some(({ kind }) => kind === "plic") && plicInputsOf(core).length === 0,
      "the PLIC",
      "no device has a source",
    ],
    [!core.hasUserMode, "user mode", "core.user_mode is false"],
    [
      core.mayHave("s") && !core.supervisor,
      "supervisor mode",
      "only core.unlisted_extensions names it, and not the isa",
    ],
    [core.pmpEntries === 0, "PMP", "core.pmp_entries is 0"],
    [core.pmpEntries === 0 && unmapped_address === undefined, "access faults", "core.unmapped_address is not given"],
  ];
  return [...gaps.flatMap(([isLeftOut, rules, reason]) => (isLeftOut ? [{ rules: [rules], reason }] : [])), ...waived];
}
