// The jobs' own shell steps are run here, in a folder that stands for a checkout.
import { spawnSync } from "node:child_process";
import { chmodSync, existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { joinWords } from "../../src/process/words.js";
import { requireTool } from "../support/tools.js";
import { BIN, CLI_ENVIRONMENT, workspace } from "../support/workspace.js";

/** The block scalars of a YAML file. */
const scriptsIn = (text) => [...text.matchAll(/\|\n(( +).*\n(?:\2.*\n)*)/g)].map(([, script]) => script);
const counting = (count) => `int main(void) { for (volatile int i = 0; i < ${count}; i++); return 0; }`;

test.for(
  [
    ["github", ".github/workflows/firstlight.yml"],
    ["gitlab", ".gitlab-ci.yml"],
  ].map((each) => [...each, workspace()]),
)("the job for %s passes, and then fails on a slower program", ([service, file, { root, write, cli }], context) => {
  requireTool(context, "timeout", "bash");
  write("my test/main.c", counting(100));
  write("my core.toml", 'extends = "rv32imc"');
  chmodSync(write("node_modules/.bin/firstlight", `#!/bin/sh\nexec ${joinWords([process.execPath, BIN])} "$@"`), 0o755);
  const words = ["init", "ci", service, "-t", join(root, "my core.toml"), "--programs", "my test", "--fail-over", "5%"];
  expect(cli(words).stdout).toContain("npm install --save-dev");
  const [, ...steps] = scriptsIn(readFileSync(join(root, file), "utf8"));
  const env = {
    ...CLI_ENVIRONMENT,
    GITHUB_STEP_SUMMARY: "summary.md",
    CI_COMMIT_BRANCH: "main",
    CI_DEFAULT_BRANCH: "main",
  };
  const job = () =>
    steps.map((step) => spawnSync("bash", ["-eo", "pipefail", "-c", step], { cwd: root, env }).status)[0];

  expect([job(), existsSync(join(root, ".firstlight", "baseline.json"))]).toEqual([0, true]);
  write("my test/main.c", counting(200));
  expect(job()).toBe(1);
  expect(readFileSync(join(root, "results", "report.html"), "utf8")).toContain("more instructions");
  expect(readFileSync(join(root, "results", "junit.xml"), "utf8")).toContain('tests="1" failures="0"');
});

const { root, write, cli } = workspace();

test("the job installs the target's simulator, and leaves a user's own GitLab file alone", () => {
  write(".gitlab-ci.yml", "mine");
  const runner = 'kind = "command"\ncommand = ["obj_dir/bench", "{elf}"]\nbuild.command = ["verilator", "core.v"]';
  write("bench/target.toml", `extends = "rv32imc"\n[runner]\n${runner}`);
  expect(cli(["init", "ci"]).stdout).toContain("include: firstlight.gitlab-ci.yml");
  expect(readFileSync(join(root, "firstlight.gitlab-ci.yml"), "utf8")).toMatch(
    /install .* verilator make g\+\+\n.*--target bench\/target.toml/s,
  );
  expect([cli(["init", "ci"]).status, readFileSync(join(root, ".gitlab-ci.yml"), "utf8")]).toEqual([2, "mine"]);
});
