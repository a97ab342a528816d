import { execFileSync } from "node:child_process";
import { basename, join } from "node:path";
import { afterEach, expect, test, vi } from "vitest";
import { findExecutable } from "../../src/process/which.js";
import { inTcl, isTcl } from "../../src/run/runners/tcl.js";
import { requireTool } from "../support/tools.js";
import { workspace } from "../support/workspace.js";

const { root, write } = workspace();
afterEach(() => vi.restoreAllMocks());

test("on Windows a launcher is found, before a shell script of its name", () => {
  for (const name of ["xsim", "xsim.bat", "pyocd.cmd", "sim-1.2.exe"]) write(name, "");
  const found = (name) => basename(findExecutable(join(root, name)) ?? "");
  expect(["xsim", "pyocd"].map(found)).toEqual(["xsim", ""]);
  vi.spyOn(process, "platform", "get").mockReturnValue("win32");
  expect(["xsim", "pyocd", "pyocd.cmd", "sim-1.2"].map(found)).toEqual([
    "xsim.bat",
    "pyocd.cmd",
    "pyocd.cmd",
    "sim-1.2.exe",
  ]);
});

test.each([
  [["openocd", "-c", "mww 0 0; script {folder}"], true],
  [["sudo", "/opt/openocd-0.12/bin/openocd", "--command=program {elf}"], true],
  [["flash-wrapper", "-c", "init; program {elf} verify"], true],
  [["openocd", "-f", "{folder}/board.cfg"], false],
  [["sh", "-c", "my program {elf}"], false],
])("the last word of %j is Tcl: %s", (command, expected) => {
  expect(isTcl(command, command.length - 1)).toBe(expected);
});

test("Jim, OpenOCD's Tcl, reads a path back as one word: bare, in quotes and in braces", (context) => {
  requireTool(context, "jimsh");
  const path = '/tmp/a b/[x]$y;\\n"z".elf';
  const read = (open, close) =>
    execFileSync("jimsh", ["-e", `lindex [list ${open}${inTcl(path, open, false)}${close}] 0`]);
  expect([read("", ""), read('"', '"'), read("{", "}")].map(String)).toEqual(Array(3).fill(`${path}\n`));
});

test("a path on Windows gets forward slashes", () => {
  expect(inTcl("C:\\Users\\A B\\image.elf", "program ", true)).toBe("C:/Users/A\\ B/image.elf");
});
