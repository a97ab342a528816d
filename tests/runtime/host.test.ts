import { describe, expect, test } from "vitest";
import { observe, outputOf } from "./support/programs.js";

// The tests hand printf odd formats and cut strings short on purpose.
const allowed = [
  "-Wformat",
  "-Wformat-overflow",
  "-Wformat-truncation",
  "-Wformat-extra-args",
  "-Wstringop-truncation",
];

describe.for([
  ["host", "-O2", 20_000],
  ["sanitized", "-O0", 2_000],
])("%s", ([platform, level, ROUNDS]) => {
  test.for(["printf", "scan", "strings", "sort"])("%s agrees with the host's C library", async (name, context) => {
    expect(await outputOf(context, platform, `host/${name}.c`, { level, allowed, defines: { ROUNDS } })).toBe("");
  });

  test("the heap aligns, reuses and merges blocks", async (context) => {
    expect(await outputOf(context, platform, "portable/heap.c", { level })).toBe("");
  });
});

const complaints = "tool: invalid option -- 'x'\nX\ntool: option requires an argument -- 'n'\nN\n";

const ending = { kind: "failure", code: 1 };

test("a false assertion names its line and fails", async (context) => {
  const seen = await observe(context, "host", "portable/failures.c");
  expect(seen).toMatchObject({ ending, output: `${complaints}assertion failed at line 120\n` });
});

test("opening a memory file for writing fails", async (context) => {
  const seen = await observe(context, "host", "portable/failures.c", { defines: { WRITE_TO_FILE: 1 } });
  expect(seen).toMatchObject({
    ending,
    output: `${complaints}libmin_mopen: memory files are read-only; use mode "r"\n`,
  });
});
