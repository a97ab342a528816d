import type { Command } from "commander";
import { type CiOptions, initCi } from "../regression/ci-job.js";
import { printable } from "../report/text.js";
import { parseCount, parsePercentage } from "./numbers.js";
import { collect } from "./options.js";
import { print } from "./output.js";
import { ADDS_TO_FOLDER, declareOutput } from "./overwrite.js";

export function defineCi(command: Command): Command {
  command
    .description("Writes a GitHub Actions or GitLab job that runs the suites on every change, and says what changed.")
    .argument("[service]", "github or gitlab (default: the one that this repository shows signs of)")
    .option("-t, --target <target>", "(default: target.toml or bench/target.toml, if there is one)")
    .option("--programs <names>", "what to run, such as ladder,isa (default: the default suites)", collect)
    .option("--install <source>", "a git URL or a tarball of Firstlight, if package.json does not name it")
    .option("--fail-over <percentage>", "fail if a program takes more cycles by more than this", parsePercentage)
    .option("--fail-over-size <percentage>", "fail if a program's code grows by more than this", parsePercentage)
    .option("--minutes <count>", "stop the run after this long, and keep its verdicts (default: 50)", parseCount)
    .option("--out <file>", "the file to write (default: where the service looks)")
    .action((service: string | undefined, flags: CiOptions) => {
      const { path, steps } = initCi({ ...flags, service });
      print([`Wrote ${path}.`, ...steps].map((line) => `${printable(line)}\n`).join(""));
    });
  return declareOutput(command, "--out", ADDS_TO_FOLDER);
}
