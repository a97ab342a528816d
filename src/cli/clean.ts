import type { Command } from "commander";
import { Cache } from "../build/cache.js";
import type { CleanAnswer } from "../records/answers.js";
import { withExamples } from "./help.js";
import { print, printJson } from "./output.js";

export function define(command: Command): void {
  command
    .description("Removes the build cache: .firstlight/cache in this folder, or the one under FIRSTLIGHT_CACHE.")
    .option("--json", "print JSON")
    .action(({ json }: { json?: boolean }) => {
      const cache = new Cache();
      const result: CleanAnswer = { schema: 1, folder: cache.folder, removed: cache.clean() };
      if (json) printJson(result);
      else print(result.removed ? `Removed ${cache.folder}.\n` : `There is no cache at ${cache.folder}.\n`);
    });
  withExamples(command, "clean");
}
