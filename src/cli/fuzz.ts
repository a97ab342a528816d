import { type Command, Option } from "commander";
import { type FuzzOptions, type FuzzProgress, fuzz, RECORD_FILE } from "../fuzz/fuzz.js";
import { formatFuzz, isFaulty } from "../report/fuzz.js";
import { count, counted } from "../report/text.js";
import { addEngineFlags, chooseEngine, type EngineFlags } from "./engines.js";
import { EXIT_INTERRUPTED, EXIT_WRONG } from "./exit.js";
import { withExamples } from "./help.js";
import { addKeepFlags, type KeepFlags, keeping } from "./keeping.js";
import { parseCount, parseSeconds, parseWhole } from "./numbers.js";
import { addToolchainFlags, type BuildFlags, hashAloneFlag, sessionOptions, standaloneFlag } from "./options.js";
import { paint, print, printJson, withTimeLeft } from "./output.js";
import { declareOutput } from "./overwrite.js";

type Flags = BuildFlags &
  EngineFlags &
  KeepFlags &
  Pick<FuzzOptions, "out" | "seconds" | "programs" | "seed" | "simulator" | "golden">;

function describe({ programs, findings, coverage, shrinking }: FuzzProgress): string {
  const now = shrinking === undefined ? "" : `; shrinking, at ${count(shrinking)}`;
  return `${counted(programs, "program")}, ${Math.floor(100 * coverage)}% covered, ${counted(findings, "finding")}${now}`;
}

async function action(flags: Flags): Promise<void> {
  const { programs: _, ...session } = sessionOptions([], flags);
  const record = await keeping(flags, () =>
    withTimeLeft((showLine) => {
      const { engine, show } = chooseEngine(flags, showLine);
      show(undefined, "trying an empty program");
      return fuzz({ ...flags, ...session, engine, onProgress: (progress) => show(progress.share, describe(progress)) });
    }),
  );
  if (flags.json) printJson(record);
  else print(formatFuzz(record, paint()));
  if (isFaulty(record)) process.exitCode = EXIT_WRONG;
  else if (record.stoppedBy === "interrupt") process.exitCode = EXIT_INTERRUPTED;
}

export function define(command: Command): void {
  addToolchainFlags(command)
    .description(
      "Runs random programs on a RISC-V core, and shrinks each failure to the few instructions that show it.",
    )
    .option("-o, --out <dir>", "the folder for the findings and the record", "fuzz")
    .option("--seconds <seconds>", "how long to search (default: 60, unless --programs is given)", parseSeconds)
    .option("--programs <count>", "how many programs to run", parseCount)
    .option("--seed <number>", "the same seed gives the same programs (default: 1)", parseWhole)
    .option("-j, --jobs <count>", "how many simulators to run at once (default: one for each processor)", parseCount)
    .addOption(hashAloneFlag())
    .addOption(standaloneFlag())
    .option("--simulator <path>", "your own simulator, in place of the one that the target names")
    .addOption(new Option("--golden", "use the target's twin on the built-in simulator").conflicts("simulator"))
    .option("--json", "print the record as JSON")
    .action(action);
  addEngineFlags(addKeepFlags(command));
  declareOutput(command, "--out", {
    files: { [RECORD_FILE]: { endings: [], start: /^\{\s*"schema": \d+,\s*"kind": "fuzz"/ } },
  });
  withExamples(
    command,
    "fuzz --target core.toml --seconds 60 --seed 1 --out fuzz",
    "fuzz --target core.toml --programs 200 --json",
    'fuzz --target core.toml --seconds 3600 --jobs 100 --engine slurm --sbatch "--time=70"',
  );
}
