// An app with undefined behaviour would blame a correct CPU or compiler, so each must run clean
// under the host's sanitizers, with the real runtime compiled the same way.
import { execFileSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeEach, describe, expect, test } from "vitest";
import { shippedPath } from "../../src/files/shipped.js";
import { loadProgram } from "../../src/program/program.js";
import { run } from "../../src/run/run.js";
import { requireTool } from "../support/tools.js";
import { cacheFolder } from "../support/workspace.js";

const suite = shippedPath("guest", "programs", "apps");
const apps = readdirSync(suite).map((name) => loadProgram(join(suite, name)));

const scratch = mkdtempSync(join(tmpdir(), "firstlight-sanitizers-"));
afterAll(() => rmSync(scratch, { recursive: true, force: true }));

const STRICT = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all", "-Wall", "-Wextra", "-Werror"];

async function runSanitized(folders, extraFlags = []) {
  const { results } = await run({
    programs: folders,
    target: "host",
    cc: "gcc",
    config: "debug",
    cflags: [...STRICT, ...extraFlags],
    cacheFolder,
    timeLimitMs: 60_000,
  });
  expect(results).toHaveLength(folders.length);
  return results;
}

const faultsIn = (results) =>
  results.filter(({ status }) => status !== "pass").map(({ program, reason, detail }) => ({ program, reason, detail }));

/** A program that prints what is expected of it, so that only a sanitizer can fail it. */
function plant(name, statements) {
  const folder = join(scratch, name);
  mkdirSync(folder);
  writeFileSync(join(folder, `${name}.out`), "done\n");
  writeFileSync(
    join(folder, `${name}.c`),
    `#include "libmin.h"\nint main(void) { ${statements} libmin_puts("done"); libmin_success(); }\n`,
  );
  return folder;
}

/** libmin's heap is one block to the address sanitizer. These flags give it each allocation instead. */
function hostHeapFlags() {
  const [source, object] = [join(scratch, "heap.c"), join(scratch, "heap.o")];
  writeFileSync(
    source,
    `#include <stdlib.h>
    void *__wrap_libmin_malloc(size_t size) { return malloc(size); }
    void *__wrap_libmin_calloc(size_t count, size_t size) { return calloc(count, size); }
    void *__wrap_libmin_realloc(void *block, size_t size) { return realloc(block, size); }
    void __wrap_libmin_free(void *block) { free(block); }`,
  );
  execFileSync("gcc", ["-fPIE", "-c", source, "-o", object]);
  return [`-Wl,${object}`, ...["malloc", "calloc", "realloc", "free"].map((name) => `-Wl,--wrap=libmin_${name}`)];
}

describe("under gcc's address and undefined-behaviour sanitizers", () => {
  beforeEach((context) => requireTool(context, "gcc"));

  test("a signed overflow and a write past an array are caught", async () => {
    const [overflow, overrun] = await runSanitized([
      plant("overflow", "volatile int n = INT_MAX; n = n + 1;"),
      plant("overrun", "static char bytes[4]; char *volatile start = bytes; start[4] = 1;"),
    ]);
    expect(overflow).toMatchObject({ status: "failed", detail: expect.stringContaining("signed integer overflow") });
    expect(overrun).toMatchObject({ status: "failed", detail: expect.stringContaining("global-buffer-overflow") });
  });

  test("every app builds without a warning and prints its expected output", async () => {
    expect(faultsIn(await runSanitized(apps.map(({ folder }) => folder)))).toEqual([]);
  });

  test("the apps that use the heap stay inside their blocks", async () => {
    const heapUsers = apps.filter(({ needs }) => needs.heap > 0).map(({ folder }) => folder);
    expect(heapUsers).not.toEqual([]);
    const planted = plant("stale", "char *block = libmin_malloc(4); libmin_free(block); *block = 1;");
    const [stale, ...results] = await runSanitized([planted, ...heapUsers], hostHeapFlags());
    expect(stale).toMatchObject({ status: "failed", detail: expect.stringContaining("heap-use-after-free") });
    expect(faultsIn(results)).toEqual([]);
  });
});
