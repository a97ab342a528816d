import { Argument, type Command } from "commander";
import { Builder } from "../build/builder.js";
import { allConfigs } from "../build/config.js";
import { generatedStore } from "../build/generated-store.js";
import { BuildTools } from "../build/tools.js";
import { UsageError } from "../errors.js";
import { isFolder } from "../files/folders.js";
import { type FolderStore, findPrograms, listShipped, suiteNames } from "../program/find.js";
import { GENERATED_SUITES } from "../program/generated.js";
import type { Program } from "../program/program.js";
import type { ListAnswer } from "../records/answers.js";
import { printable, table } from "../report/text.js";
import { didYouMean } from "../suggest.js";
import { loadTarget, shippedTargetNames, type Target } from "../target/load.js";
import { withExamples } from "./help.js";
import { paint, print, printJson } from "./output.js";

interface Flags {
  readonly target?: string;
  readonly json?: boolean;
}

interface Named {
  readonly name: string;
  readonly description: string;
}

function section(title: string, entries: readonly Named[]): string {
  const rows = entries.map(({ name, description }) => [`  ${printable(name)}`, printable(description)]);
  return [paint()("bold", printable(title)), ...table(rows, "ll"), ""].join("\n");
}

function programSections(programs: readonly Program[], foldGenerated: boolean): string[] {
  return [...new Set(programs.map(({ suite }) => suite))].map((suite = "") => {
    const members = programs.filter((program) => (program.suite ?? "") === suite);
    if (!foldGenerated || !(suite in GENERATED_SUITES)) return section(suite || "programs", members);
    const description = `generated for the target; \`firstlight list ${suite}\` names them`;
    return section(suite, [{ name: `${members.length} programs`, description }]);
  });
}

const TOPICS = ["programs", "targets", "configs"];

async function programsIn(topic: string, target: Target, store: FolderStore): Promise<Program[]> {
  const meant = isFolder(topic) ? "" : didYouMean(topic, TOPICS);
  return findPrograms([topic], target, store).catch((error: unknown) => {
    throw meant && error instanceof UsageError ? new UsageError(`There is no list of "${topic}".${meant}`) : error;
  });
}

async function action(topic: string | undefined, flags: Flags): Promise<void> {
  const shows = (name: string): boolean => topic === undefined || topic === name;
  const [tools, target] = [new BuildTools({}), loadTarget(flags.target)];
  const store = generatedStore(tools.cache, () => Builder.create(tools, target));
  const chosen = topic && !TOPICS.includes(topic) ? await programsIn(topic, target, store) : undefined;
  const programs = chosen ?? (shows("programs") ? await listShipped(target, store) : undefined);
  const targets = shows("targets") ? shippedTargetNames().map((name) => loadTarget(name)) : undefined;
  const configs = shows("configs") ? allConfigs() : undefined;
  if (flags.json) {
    const listing: ListAnswer = {
      schema: 1,
      programs: programs?.map(({ name, suite = null, description, needs }) => ({ name, suite, description, needs })),
      targets: targets?.map(({ name, description, arch, runner }) => ({
        name,
        description,
        arch,
        runner: runner.kind,
      })),
      configs,
    };
    return printJson(listing);
  }
  const others = Object.entries({ targets, configs }).flatMap(([title, entries]) =>
    entries ? [section(title, entries)] : [],
  );
  print([...programSections(programs ?? [], !chosen), ...others].join("\n"));
}

export function define(command: Command): void {
  command
    .description("Shows what there is to run, and what to run it on.")
    .addArgument(new Argument("[what]", `programs, targets, configs, a folder, or a suite: ${suiteNames().join(", ")}`))
    .option("-t, --target <target>", "the target to list generated programs for (default: rv32imc)")
    .option("--json", "print JSON")
    .action(action);
  withExamples(command, "list", "list targets", "list apps --json");
}
