import { CommanderError } from "commander";
import { runCommand } from "./commands.js";
import { EXIT_UNABLE, reportFailure } from "./exit.js";
import { handleStreamErrors } from "./standard-streams.js";

handleStreamErrors();
runCommand(process.argv.slice(2)).catch((error: unknown) => {
  if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? 0 : EXIT_UNABLE;
  else reportFailure(error, process.argv.includes("--json"));
});
