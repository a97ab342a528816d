// The system suite: traps, CSRs, interrupts, privilege and PMP. docs/system-suite.md describes it.
import { UsageError } from "../../errors.js";
import { didYouMean } from "../../suggest.js";
import { settingsOf, type Target } from "../../target/load.js";
import type { GeneratedProgram, ProgramFiles } from "../generated.js";
import { partName } from "../parts.js";
import { SystemCore } from "./core.js";
import type { Rule, Topic } from "./rule.js";
import { programFiles, type RuleCase, STACK_BYTES } from "./source.js";
import { splitCases } from "./split.js";
import { TOPICS } from "./topics.js";

export const RULE_IDS = TOPICS.flatMap(({ rules }) => rules.map(({ id }) => id));

const WHOLE_SUITE = { name: "system", description: "Traps, CSRs, interrupts, privilege and PMP", pointsTo: "" };

const unmet = (reason: string): string => `unmet = ${JSON.stringify(reason)}`;

function settings({ description, pointsTo }: Pick<Topic, "description" | "pointsTo">, need = ""): string {
  const advice = pointsTo.trim().replace(/\n\s+/g, "\n");
  return `description = "${description}"\npoints_to = """\n${advice}\n"""\n\n[needs]\narch = "riscv"\nstack = ${STACK_BYTES}\n${need}\n`;
}

/** A program with nothing in it, whose need has it skipped. */
function skipped(topic: Pick<Topic, "name" | "description" | "pointsTo">, need?: string): GeneratedProgram {
  const { name } = topic;
  return { name, files: () => ({ "program.toml": settings(topic, need), [`${name}.S`]: "", [`${name}.out`]: "" }) };
}

function rulesOf({ rules }: Topic, core: SystemCore): Rule[] {
  const { waived_rules = [], reserved_encodings } = core.target.core;
  return rules.filter(
    ({ id, isReserved }) => !waived_rules.includes(id) && !(isReserved && reserved_encodings === "unspecified"),
  );
}

function filesOf(topic: Topic, core: SystemCore, name: string, cases: readonly RuleCase[]): ProgramFiles {
  return { "program.toml": settings(topic), ...programFiles(core, name, cases) };
}

function partsOf(topic: Topic, core: SystemCore, cases: readonly RuleCase[]): Record<string, ProgramFiles> {
  const parts = splitCases(core, cases);
  return Object.fromEntries(
    parts.map((part, index) => {
      const name =
        parts.length > 1 ? partName({ whole: topic.name, number: index + 1, count: parts.length }) : topic.name;
      return [name, filesOf(topic, core, name, part)];
    }),
  );
}

function checkWaivers({ target }: SystemCore): void {
  const unknown = target.core.waived_rules?.find((id) => !RULE_IDS.includes(id));
  if (unknown === undefined) return;
  const remedy = didYouMean(unknown, RULE_IDS) || " Use the name in brackets in the failure's message.";
  throw new UsageError(`core.waived_rules of ${target.name} names "${unknown}", which is no rule.${remedy}`);
}

export function systemSuite(target: Target): GeneratedProgram[] {
  if (target.arch !== "riscv") return [skipped(WHOLE_SUITE)];
  if (target.isa.only)
    return [skipped(WHOLE_SUITE, unmet(`needs the whole isa; core.instructions of ${target.name} lists only a part`))];
  const core = new SystemCore(target);
  checkWaivers(core);
  return TOPICS.flatMap((topic) => {
    const rules = rulesOf(topic, core);
    if (!rules.some((rule) => rule.cases(core).length > 0)) return [];
    const cases = (): RuleCase[] => rules.flatMap((rule) => rule.cases(core).map((each) => ({ ...each, rule })));
    if (!core.hasMachineMode && !topic.worksWithoutMachineMode) return [skipped(topic, "csrs = true")];
    const reason = topic.whySkipped?.(core);
    if (reason) return [skipped(topic, unmet(reason))];
    return [
      {
        name: topic.name,
        dependsOn: [settingsOf(target), target.core],
        files: () => filesOf(topic, core, topic.name, cases()),
        parts: () => partsOf(topic, core, cases()),
      },
    ];
  });
}
