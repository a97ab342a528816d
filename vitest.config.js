// `npm test` is mode "node", and `npm run test:tools` mode "tools". With neither, every test runs.
import { availableParallelism } from "node:os";
import { defineConfig } from "vitest/config";
import { needsOwnProcess, testFiles, usesOutsideTools } from "./tests/support/test-files.ts";

export default defineConfig(({ mode }) => {
  const files = testFiles().filter((file) => mode !== "tools" || usesOutsideTools(file));
  const project = (name, isolate) => ({
    test: {
      name,
      isolate,
      include: files.filter((file) => needsOwnProcess(file) === isolate),
      // Generous, because many tests compile C and CI machines are small.
      testTimeout: 180_000,
      hookTimeout: 180_000,
    },
  });
  if (mode === "node") process.env.FIRSTLIGHT_TEST_ONLY_NODE = "true";
  return {
    test: {
      // The default leaves a processor idle. One worker more uses the time in which another waits for a process.
      maxWorkers: availableParallelism() + (mode === "node" ? 1 : 0),
      globalSetup: ["tests/support/setup.ts"],
      projects: [project("shared", false), project("isolated", true)],
    },
  };
});
