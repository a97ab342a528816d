import { spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { afterAll } from "vitest";
import { firstError } from "../../src/build/messages.js";
import { shippedPath } from "../../src/files/shipped.js";
import { run } from "../../src/run/run.js";
import { openSession } from "../../src/run/session.js";

/** One cache for all test files, so that the runtime is compiled once for each set of flags. */
const CACHE_PARENT = shippedPath(".firstlight", "tests");
export const cacheFolder = join(CACHE_PARENT, "firstlight-cache");
export const BIN = shippedPath("bin", "firstlight.js");
export const CLI_ENVIRONMENT = { ...process.env, FIRSTLIGHT_CACHE: CACHE_PARENT };

/** A scratch folder for one test file. Its name has a space, as users' paths do. */
export function workspace() {
  const root = mkdtempSync(join(tmpdir(), "first light "));
  afterAll(() => rmSync(root, { recursive: true, force: true }));

  function write(name, contents) {
    mkdirSync(dirname(join(root, name)), { recursive: true });
    writeFileSync(join(root, name), contents);
    return join(root, name);
  }

  return {
    root,
    write,
    /** A program whose main has this body. It expects "ok\n" unless `files` says otherwise; null leaves a file out. */
    program(name, body, files = {}) {
      const all = {
        [`${name}.c`]: `#include "libmin.h"\nint main(void) {\n${body}\n}\n`,
        [`${name}.out`]: "ok\n",
        ...files,
      };
      for (const [file, contents] of Object.entries(all)) if (contents !== null) write(join(name, file), contents);
      return join(root, name);
    },
    /** Runs the real command here. */
    cli(words, env = {}) {
      return spawnSync(process.execPath, [BIN, ...words], {
        cwd: root,
        env: { ...CLI_ENVIRONMENT, ...env },
        encoding: "utf8",
      });
    },
  };
}

/** The time limit is generous, since test files share the processors. */
export async function runAll(programs, options = {}) {
  return (await run({ programs, cacheFolder, timeLimitMs: 60_000, ...options })).results;
}

export async function runOne(program, options = {}) {
  return (await runAll([program], options))[0];
}

/** Unlike a run, this needs no simulator. */
export async function buildOne(program, options = {}) {
  const { builder, programs } = await openSession({ programs: [program], cacheFolder, ...options });
  const built = await builder.build(programs[0]);
  return built.status === "build-error" ? { ...built, reason: firstError(built.message) } : built;
}

/** The ways that people's editors save a text. */
export const SAVED_FORMS = {
  CRLF: (text) => text.replaceAll("\n", "\r\n"),
  "byte-order mark": (text) => `\ufeff${text}`,
  "UTF-16 with CRLF": (text) => Buffer.from(`\ufeff${text.replaceAll("\n", "\r\n")}`, "utf16le"),
  "big-endian UTF-16": (text) => Buffer.from(`\ufeff${text}`, "utf16le").swap16(),
  "UTF-16 with no mark": (text) => Buffer.from(text, "utf16le"),
};
