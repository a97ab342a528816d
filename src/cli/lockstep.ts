import type { Command } from "commander";
import { lockstep } from "../diagnose/lockstep.js";
import { UsageError } from "../errors.js";

import { formatLockstep } from "../report/lockstep.js";
import { count } from "../report/text.js";
import { EXIT_WRONG } from "./exit.js";
import { withExamples } from "./help.js";
import { paint, print, printJson, withTimeLeft } from "./output.js";

interface LockstepFlags {
  readonly target?: string;
  readonly pattern?: string;
  readonly json?: boolean;
}

async function action(elf: string, trace: string, flags: LockstepFlags): Promise<void> {
  const isPiped = trace === "-";
  if (isPiped && process.stdin.isTTY) throw new UsageError("No trace was given. Name its file, or pipe it in.");
  try {
    const record = await withTimeLeft((show) =>
      lockstep(elf, isPiped ? process.stdin : trace, {
        target: flags.target,
        pattern: flags.pattern,
        name: isPiped ? "Standard input" : trace,
        onProgress: ({ lines, share }) => show(share, `${count(lines)} lines`),
      }),
    );
    if (flags.json) printJson(record);
    else print(formatLockstep(record, paint()));
    if (record.verdict !== "match") process.exitCode = EXIT_WRONG;
  } finally {
    // The simulator may go on printing the spin after the exit for ever.
    if (isPiped) process.stdin.destroy();
  }
}

export function define(command: Command): void {
  command
    .description("Replays an ELF on the golden twin beside a core's trace, and names the first wrong instruction.")
    .argument("<elf>")
    .argument("[trace]", "a trace in any format of docs/lockstep.md, gzipped or not; - is standard input", "-")
    .option("-t, --target <target>", "a target's name or file (default: worked out from the ELF and the trace)")
    .option("--pattern <regex>", "the trace's line, with groups such as (?<pc>...), for a format of your own")
    .option("--json", "print the result as JSON")
    .action(action);
  withExamples(
    command,
    "lockstep program.elf trace_core_00000000.log",
    "lockstep program.elf trace.log.gz --target my-core.toml",
  );
}
