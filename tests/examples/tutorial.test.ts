import { spawnSync } from "node:child_process";
import { chmodSync, mkdirSync, readFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { expect, test } from "vitest";
import { shippedPath } from "../../src/files/shipped.js";
import { joinWords } from "../../src/process/words.js";
import { requireTool } from "../support/tools.js";
import { BIN, CLI_ENVIRONMENT, workspace } from "../support/workspace.js";

const { root, write } = workspace();

/** Each `sh` block of the page, with the `text` block that follows it. */
function stepsOf(page) {
  const blocks = [...page.matchAll(/^```(sh|text)\n(.*?)^```$/gms)];
  return blocks.flatMap(([, kind, script], index) => {
    const [, nextKind, shown] = blocks[index + 1] ?? [];
    return kind === "sh" ? [{ script, shown: nextKind === "text" ? shown : "" }] : [];
  });
}

/** Three dots stand for the rest of a line or, alone, for any lines. */
function patternOf(shown) {
  const lines = shown.trimEnd().split("\n");
  const escaped = (line) => line.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&").replace(/ \\\.\\\.\\\.$/, ".*");
  return new RegExp(`^${lines.map((line) => (line === "..." ? "(.*\n)*" : `${escaped(line)}\n`)).join("")}`, "m");
}

function tool(name, script) {
  chmodSync(write(join("bin", name), `#!/bin/sh\nset -e\n${script}\n`), 0o755);
}

test("the tutorial's commands work, and print what it shows", { timeout: 300_000 }, (context) => {
  requireTool(context, "iverilog", "vvp");
  tool("firstlight", `exec ${joinWords([process.execPath, BIN])} "$@"`);
  const env = { ...CLI_ENVIRONMENT, PATH: join(root, "bin") + delimiter + process.env.PATH };
  let cwd = join(root, "empty");
  mkdirSync(cwd);

  const steps = stepsOf(readFileSync(shippedPath("docs", "tutorial.md"), "utf8"));
  expect(steps.filter(({ shown }) => shown).length).toBeGreaterThan(3);
  for (const { script, shown } of steps) {
    const stdio = ["ignore", "pipe", "pipe", "pipe"];
    const result = spawnSync("sh", ["-ec", `trap 'pwd >&3' EXIT\n${script}`], { cwd, env, stdio, encoding: "utf8" });
    expect(result.status, script + result.stdout + result.stderr).toBe(
      Number(/# exit status (\d)/.exec(script)?.[1] ?? 0),
    );
    if (shown) expect(result.stdout).toMatch(patternOf(shown));
    cwd = result.output[3].trimEnd();
  }
});
