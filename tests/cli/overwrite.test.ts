import { linkSync, readFileSync, symlinkSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { COMMANDS, commandLine, runCommand } from "../../src/cli/commands.js";
import { outputOf } from "../../src/cli/overwrite.js";
import { filesUnder } from "../../src/files/folders.js";
import { report } from "../../src/report/report.js";
import { logOf, pulseCampaign } from "../faults/pulse-campaign.js";
import { fixture, fixturePath } from "../records/fixtures.js";
import { workspace } from "../support/workspace.js";

const { root, write, program } = workspace();

async function leafCommands(name) {
  const command = (await commandLine(name)).commands.find((each) => each.name() === name);
  const leaves = command.commands.length > 0 ? command.commands : [command];
  return leaves.map((leaf) => ({ leaf, words: leaf === command ? [name] : [name, leaf.name()] }));
}

/** Every flag and argument that takes a value, of every command. */
const PARAMETERS = (await Promise.all(Object.keys(COMMANDS).map(leafCommands)))
  .flat()
  .flatMap(({ leaf, words }) =>
    [...leaf.registeredArguments, ...leaf.options.filter(({ required, optional }) => required || optional)].map(
      (parameter) => ({ leaf, words, parameter, label: `${words.join(" ")} ${parameter.long ?? parameter.name()}` }),
    ),
  );
const WRITING = PARAMETERS.filter(({ parameter }) => outputOf(parameter));

/** What help calls the values that are never an output's path. `file`, `dir` and `path` must not be among them. */
const NEVER_WRITTEN =
  `target config compiler flags count seconds hz text port size level percentage command share number
  kinds bits names symbols from..to times id options figure isa cpu base:size address where how which elf log... a b what other
  campaign|ini record|campaign|ini... program|suite|dir... program|suite|dir program|dir|elf elf|program|suite...`.split(
    /\s+/,
  );
const ONLY_READ = [
  / --(simulator|node)$/,
  /^exec --(input|payload|dtb)$/,
  /^debug --gdb$/,
  /^lockstep (trace|--pattern)$/,
  /^bench --(command-file|patterns)$/,
  /^embed (file|name)$/,
  /^init example name$/,
  /^init ci (service|--install)$/,
  /^run --exclude$/,
  /^init bench (files|--(top|file-list|include|library|define|param|map))$/,
];

test("every flag and argument is either declared as an output, or known to write nothing", () => {
  const valueName = (parameter) =>
    /[<[](.*)[>\]]$/.exec(parameter.flags)?.[1] ?? parameter.name() + (parameter.variadic ? "..." : "");
  const unknown = PARAMETERS.filter(
    ({ parameter, label }) =>
      !outputOf(parameter) &&
      !parameter.argChoices &&
      !NEVER_WRITTEN.includes(valueName(parameter)) &&
      !ONLY_READ.some((pattern) => pattern.test(label)),
  );
  expect(
    unknown.map(({ label }) => label),
    "Call declareOutput for one that writes; list any other in this test",
  ).toEqual([]);
  expect(WRITING.map(({ label }) => label)).toEqual(expect.arrayContaining(["analyze --csv", "init target file"]));
});

const ini = pulseCampaign(write, [logOf("soc.uart", "sdc")]);
const record = JSON.stringify(fixture("run"), null, 2);
const plan = write("campaign/plan.json", '{\n  "schema": 1,\n  "kind": "campaign"\n}\n');
symlinkSync(dirname(plan), join(root, "shortcut"));
const CAMPAIGN_PARTS = [
  plan,
  join(root, "shortcut", "plan.json"),
  write("campaign/shards/000000.json", "{}"),
  write("campaign/data/golden.log", "golden"),
  join(root, "campaign", "shards", "000001.json"),
];
const target = write("core.toml", '# Ours\n\nextends = "rv32i"\n');
const OTHER_FILES = [ini, target, write("run.json", record), write("a.elf", "\x7fELF"), write("main.c", "int a;")];
const everything = () => filesUnder(root).map((path) => [path, readFileSync(path, "latin1")]);

/** The command line that gives `path` to this parameter, and `input` to the other arguments. */
function wordsFor({ leaf, words, parameter }, path, input = "input") {
  const values = leaf.registeredArguments.map((each) => (each === parameter ? path : (each.argChoices?.[0] ?? input)));
  return [...words, ...values, ...(parameter.long ? [parameter.long, path] : [])];
}

test.each(WRITING.map((each) => [each.label, each]))("%s cannot replace what users keep", async (_, each) => {
  const output = outputOf(each.parameter);
  const refused = [...CAMPAIGN_PARTS, ...("files" in output ? [] : OTHER_FILES)].map((path) => wordsFor(each, path));
  if (output.endings) {
    const input = write(`input${output.endings[0]}`, "an input");
    const [alias, disguised] = ["alias", "disguised"].map((name) => join(root, each.label + name + output.endings[0]));
    linkSync(input, alias);
    symlinkSync(target, disguised);
    const misnamed = write(`record${output.endings[0]}`, record);
    refused.push(wordsFor(each, disguised), wordsFor(each, misnamed));
    if (each.leaf.registeredArguments.length > 0) refused.push(wordsFor(each, alias, input));
  }
  const before = everything();
  for (const words of refused) await expect(runCommand(words), words.join(" ")).rejects.toThrow("would replace");
  expect(everything()).toEqual(before);
});

test("the files that an input leads to are inputs too", async () => {
  const other = pulseCampaign((name, text) => write(`other/${name}`, text), [logOf("soc.uart", "ne")]);
  for (const path of filesUnder(dirname(other)))
    await expect(runCommand(["analyze", dirname(other), "--csv", path])).rejects.toThrow(
      "a file that the command reads",
    );
  const logo = program("logo", "", { "program.toml": '[embed]\nlogo = "logo.bin"', "logo.bin": "pixels" });
  await expect(runCommand(["build", logo, "--format", "bin", "--out", logo])).rejects.toThrow("the command reads");
});

test("a folder's files are guarded, and so is a command file's OUTFILE", async () => {
  const site = dirname(write("site/manifest.json", '{"name": "a web page"}'));
  await expect(runCommand(["build", "--out", site])).rejects.toThrow("a file that it did not write");
  await expect(runCommand(["build", "--out", dirname(plan)])).rejects.toThrow("holds a campaign");
  const own = write("port/program.toml", 'extends = "rv32i"');
  await expect(runCommand(["port", "coremark", "-t", own, "-o", dirname(own), "--force"])).rejects.toThrow("reads");
  for (const path of [plan, ini, target, join(root, "run.json"), join(root, "COM.DAT")])
    await expect(runCommand(["bench", "-c", write("COM.DAT", `OUTFILE=${path}`)])).rejects.toThrow("would replace");
});

test("a flag may replace an empty file, its own kind of file, and its own output under any name", async () => {
  const reports = ["html", "markdown", "csv", "junit"].map(async (format) => [
    ["report", "--out"],
    write(`earlier-${format}`, await report([fixturePath("run")], { format })),
  ]);
  for (const [words, path] of [
    ...(await Promise.all(reports)),
    [["run", "--junit"], join(root, "earlier-junit")],
    [["run", "--junit"], write("empty", "")],
    [["analyze", ini, "--csv"], write("campaign/runs.CSV", "edited since")],
    [["analyze", ini, "--csv"], write("runs.txt", "run,register,outcome\n")],
    [["exec", "a.elf", "--trace"], write("trace.out", "core   0: 3 0x80000000 (0x00000013)\n")],
    [["exec", "a.elf", "--trace"], "/dev/stdout"],
    [["inject", "--out"], dirname(plan)],
  ]) {
    const [{ leaf }] = await leafCommands(words[0]);
    leaf.parent.hook("preAction", () => Promise.reject(new Error("let through")));
    await expect(leaf.parent.parseAsync([...words, path], { from: "user" }), path).rejects.toThrow("let through");
  }
});
