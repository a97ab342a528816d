import { spawn } from "node:child_process";
import { existsSync, mkdirSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { BIN, CLI_ENVIRONMENT, workspace } from "../support/workspace.js";

const { root, write } = workspace();
const PATIENCE = { timeout: 60_000 };

/** A process that has ended stays listed until its new parent collects it. */
function isRunning(pid) {
  try {
    process.kill(pid, 0);
    return !existsSync("/proc") || !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, "utf8"));
  } catch {
    return false;
  }
}

test("after kill -9, a simulator and its children end, and its folder goes", async () => {
  const [scratch, pids] = [join(root, "it's scratch"), join(root, "pids")];
  mkdirSync(scratch);
  const script = write("spin.sh", 'sleep 100 &\necho $$ $! > "$1.new"; mv "$1.new" "$1"\nwait\n');
  const command = JSON.stringify(["sh", script, pids, "{elf}"]);
  const target = write("spin.toml", `extends = "rv32imc"\nrunner = { kind = "command", command = ${command} }`);
  const words = [BIN, "run", "01-character", "-t", target, "--timeout", "100", "--no-save"];
  const firstlight = spawn(process.execPath, words, { cwd: root, env: { ...CLI_ENVIRONMENT, TMPDIR: scratch } });
  await expect.poll(() => existsSync(pids), PATIENCE).toBe(true);
  const simulators = readFileSync(pids, "utf8").trim().split(" ").map(Number);
  expect([simulators.map(isRunning), readdirSync(scratch).length]).toEqual([[true, true], 1]);

  firstlight.kill("SIGKILL");
  await expect.poll(() => [simulators.some(isRunning), readdirSync(scratch)], PATIENCE).toEqual([false, []]);
});
