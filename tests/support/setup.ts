import { execSync } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, symlinkSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { findExecutable } from "../../src/process/which.js";
import { ONLY_NODE } from "./tools.js";

/** What any Unix has, and the tests' shell scripts use. */
const UTILITIES = `sh bash env cat cp mv rm ls mkdir rmdir mkfifo chmod touch echo printf sleep true false test kill yes
  head tail tr sed grep cut wc sort tee dd dirname basename uname stty`.split(/\s+/);

/** So a test that starts a tool without `requireTool` fails on every machine, and not just on a new one. */
function hideOutsideTools(folder) {
  mkdirSync(folder);
  symlinkSync(process.execPath, join(folder, "node"));
  for (const name of UTILITIES) {
    const path = findExecutable(name);
    if (path) symlinkSync(path, join(folder, name));
  }
  process.env.PATH = folder;
}

/** Runs once, before the tests. */
export default function setup() {
  // Every start of Node would read these certificates, and the tests use no network.
  delete process.env.NODE_EXTRA_CA_CERTS;
  // The tests that start the command must never meet a stale dist/.
  execSync("npm run --silent build", { stdio: "inherit" });
  const scratch = mkdtempSync(join(tmpdir(), "firstlight-tests-"));
  // All that the tests leave in the temporary folder then goes with this one.
  process.env.TMPDIR = scratch;
  // Wherever a test runs the command, its record stays out of the checkout.
  process.env.FIRSTLIGHT_RECORDS = join(scratch, "records");
  mkdirSync(process.env.FIRSTLIGHT_RECORDS);
  if (ONLY_NODE && process.platform !== "win32") hideOutsideTools(join(scratch, "bin"));
  return () => rmSync(scratch, { recursive: true, force: true });
}
