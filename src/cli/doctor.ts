import type { Command } from "commander";
import { doctor } from "../doctor/doctor.js";
import type { Check } from "../doctor/record.js";
import { formatCheck, formatTools } from "../report/doctor.js";
import { EXIT_WRONG } from "./exit.js";
import { withExamples } from "./help.js";
import { parseSeconds } from "./numbers.js";
import { addToolchainFlags, type BuildFlags, sessionOptions } from "./options.js";
import { paint, print, printJson } from "./output.js";

interface Flags extends BuildFlags {
  readonly simulator?: string;
  readonly timeout?: number;
}

async function action(images: string[], flags: Flags): Promise<void> {
  const record = await doctor({
    ...sessionOptions([], flags),
    images,
    simulator: flags.simulator,
    timeLimitMs: flags.timeout && Math.ceil(flags.timeout * 1000),
    onCheck: flags.json ? undefined : (check: Check) => print(formatCheck(check, paint())),
  });
  if (flags.json) printJson(record);
  else if (record.tools) print(formatTools(record.tools, paint()));
  if (record.checks.some(({ status }) => status === "failed")) process.exitCode = EXIT_WRONG;
}

export function define(command: Command): void {
  addToolchainFlags(command)
    .description(
      "Checks a target's compiler, runner, console, exit and timer in turn, and says what to install or change.",
    )
    .argument("[elf|program|suite...]", "more images to search for instructions outside the target's ISA")
    .option("--simulator <path>", "your own simulator, in place of the one that the target names")
    .option("--timeout <seconds>", "the time limit for each check's program", parseSeconds)
    .option("--json", "print the record as JSON")
    .action(action);
  withExamples(command, "doctor", "doctor --target my-core.toml", "doctor firmware.elf --target rv32i");
}
