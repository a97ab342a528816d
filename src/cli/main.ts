import { CommanderError } from "commander";
import { runCommand } from "./commands.js";
import { EXIT_UNABLE, onOutputError, reportFailure } from "./exit.js";

process.stdout.on("error", onOutputError);
// With standard error gone there is nowhere to say so, and the verdict still stands.
process.stderr.on("error", () => {});

runCommand(process.argv.slice(2)).catch((error: unknown) => {
  if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? 0 : EXIT_UNABLE;
  else reportFailure(error, process.argv.includes("--json"));
});
