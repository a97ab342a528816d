import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { chmodSync, existsSync, openSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { bundle } from "../../src/build/bundled.js";
import { readElf } from "../../src/image/elf.js";
import { machineSpecFor } from "../../src/run/twin.js";
import { simulate } from "../../src/sim/simulate.js";
import { loadTarget } from "../../src/target/load.js";
import { BIN, workspace } from "../support/workspace.js";

const { cli, program, write, root } = workspace();
const read = (name) => readFileSync(join(root, name), "utf8");

test("run ends with a table, and exit status 0", () => {
  const { stdout, stderr, status } = cli(["run", "character", "ladder/02-alu"]);
  expect(stdout).toMatch(/program +verdict +instructions +code bytes\n01-character +pass +\d+ +\d+\n02-alu +pass/);
  expect({ stderr, status }).toEqual({ stderr: "", status: 0 });
});

test("a fault gives exit status 1, and cannot send escape codes to the terminal", () => {
  program("escapes", 'libmin_printf("\\033[2J\\n");');
  const { stdout, status } = cli(["run", "escapes"]);
  expect(stdout).toContain('line 1, expected: "ok"\n    line 1, actual:   "\\x1b[2J"');
  expect(stdout).not.toContain("\x1b");
  expect(status).toBe(1);
  const record = JSON.parse(cli(["run", "escapes", "--json"]).stdout);
  expect(record).toMatchObject({ schema: 1, provenance: { target: { name: "rv32imc" }, config: "baseline" } });
  expect(record.results).toMatchObject([
    { program: "escapes", status: "wrong-output", instructions: expect.any(Number) },
  ]);
});

test("skips are fine beside a pass, but alone they show nothing", () => {
  expect(cli(["run", "01-character", "13-printf", "--max-instructions", "1k"]).status).toBe(0);
  expect(cli(["run", "13-printf", "--max-instructions", "1k"]).status).toBe(2);
});

test.each([
  [["run", "ladr"], 'Did you mean "ladder"?'],
  [["run", "./absent"], "There is no folder ./absent"],
  [["run", "--target", "rv23i"], 'Did you mean "rv32i"?'],
  [["run", "ladder", "--config", "fast"], "Choose one of: baseline"],
  [["run", "ladder", "--cc", "no-such-gcc"], "was not found. Install it"],
  [["run", "typo"], 'unknown key "need". Did you mean "needs"?'],
  [["run", "typo/typo.out"], "Name a .c or .S file"],
  [["run", "--jobs", "0"], "whole number"],
  [["run", "--hash-alone", "--standalone"], "cannot be used with"],
  [["run", "--bless"], "Name the folders"],
  [["rnu"], "Did you mean run?"],
  [["help", "rnu"], "Did you mean run?"],
  [["list", "targest"], 'Did you mean "targets"?'],
  [["run", "--target", "\x1b[2J"], 'no target "\\x1b[2J"'],
  [["build", "ladder"], "--out"],
  [["build", "01-character", "--out", "typo/typo.c/images"], "Check the path"],
  [["embed", "absent", "a.h", "a"], "does not exist"],
  [["embed", "typo/typo.c", "typo/typo.c", "a"], "cannot be the header"],
  [["embed", "typo/typo.c", "a.h", "1st"], "not a C identifier"],
  [["embed", "typo/typo.c", "a.h", "int"], "already has a meaning in C"],
  [["embed", "typo/typo.c", "a.h", "__COUNTER__"], "already has a meaning in C"],
  [["init", "program", "typo"], "exists already"],
])("%j gets one line and exit status 2", (words, message) => {
  program("typo", "", { "program.toml": 'need.heap = "1K"' });
  const { stderr, stdout, status } = cli(words);
  expect(stderr).toContain(message);
  expect(stderr).toMatch(/^firstlight: [^\n]*\n$/);
  expect({ stdout, status }).toEqual({ stdout: "", status: 2 });
});

test("a cache that cannot be written names the variable that moves it", () => {
  const { stderr, status } = cli(["list", "isa"], { FIRSTLIGHT_CACHE: write("a file", "") });
  expect([status, stderr]).toEqual([2, expect.stringContaining("Set FIRSTLIGHT_CACHE")]);
});

test.skipIf(!existsSync("/dev/full"))("a full disk behind standard output is one line and exit status 2", () => {
  const stdio = ["ignore", openSync("/dev/full", "w"), "pipe"];
  const { stderr, status } = spawnSync(process.execPath, [BIN, "list", "configs"], { stdio, encoding: "utf8" });
  expect([status, stderr]).toEqual([2, expect.stringMatching(/^firstlight: standard output [^\n]*\n$/)]);
});

test("a new program passes, and --bless records a new output once two targets agree", () => {
  expect(cli(["init", "program", "my test"]).status).toBe(0);
  expect(cli(["run", "my test"]).status).toBe(0);
  write("my test/my test.c", read("my test/my test.c").replace("start = 27", "start = 97"));
  expect(cli(["run", "my test"]).status).toBe(1);
  expect(cli(["run", "--bless", "my test"]).stdout).toContain("host agrees");
  expect(read("my test/my test.out")).toBe("118 steps\n");
});

test.each([
  ['libmin_printf("%d\\n", (int)sizeof(long));', "host does not agree with rv32imc"],
  ['libmin_printf("new\\n"); return 1;', "reported failure"],
])("--bless keeps the old output for %s", (body, message) => {
  program("unblessed", body);
  const { stdout, status } = cli(["run", "--bless", "unblessed"]);
  expect(stdout).toContain(message);
  expect([status, read("unblessed/unblessed.out")]).toEqual([1, "ok\n"]);
});

test("--bless pins carriage returns that the program really prints", () => {
  program("dos", 'libmin_printf("ok\\r\\n");');
  expect(cli(["run", "--bless", "dos"]).status).toBe(0);
  expect(cli(["run", "dos", "--hash-alone"]).status).toBe(0);
  write("dos/dos.c", read("dos/dos.c").replace("\\r", ""));
  expect(cli(["run", "dos"]).status).toBe(1);
});

test("embed writes a header that a Bringup-Bench program can use", () => {
  const source = `#include "libmin.h"\n#include "words.h"\nMFILE file = {"words", __words_sz, __words, 0};
    int main(void) { char line[9]; libmin_printf("%d %s", __words_sz, libmin_mgets(line, 9, &file)); libmin_success(); }`;
  program("reader", "", { "reader.c": source, words: "one\ntwo\n", "reader.out": "8 one" });
  expect(cli(["embed", "reader/words", "reader/words.h", "__words"]).status).toBe(0);
  expect(cli(["run", "reader"]).status).toBe(0);
});

test("the manifest is enough to judge a bin image with nothing but a memory probe", async () => {
  expect(cli(["build", "13-printf", "--hash-alone", "--format", "bin", "--out", "out dir"]).status).toBe(0);
  const { loadAddress, exitStatusValues, results } = JSON.parse(read("out dir/manifest.json"));
  const [{ file, addresses, expectedHash }] = results;
  const segments = [{ address: Number(loadAddress), bytes: readFileSync(join(root, "out dir", file)) }];
  const { stop, machine, output } = await simulate(machineSpecFor(loadTarget()), {
    entry: Number(addresses.entry),
    segments,
  });
  const probe = (address) => Buffer.from(machine.readMemory(Number(address), 8));
  expect([file, stop, output.length]).toEqual(["13-printf.bin", { kind: "spin", pc: BigInt(addresses.success) }, 0]);
  expect(probe(addresses.hashval).readBigUInt64LE()).toBe(BigInt(expectedHash));
  expect(probe(addresses.exitStatus).readUInt32LE()).toBe(Number(exitStatusValues.success));
});

test("build leaves no stale image of a program that no longer builds", () => {
  program("breaks", "");
  expect(cli(["build", "breaks", "--out", "stale"]).status).toBe(0);
  program("breaks", "not C");
  expect(cli(["build", "breaks", "--out", "stale"]).status).toBe(1);
  expect(readdirSync(join(root, "stale"))).toEqual(["manifest.json"]);
});

test("an ELF is refused by the twin of a target that it was not built for", () => {
  cli(["build", "01-character", "--out", "elf"]);
  const elf = readElf(join(root, "elf", "01-character.elf"));
  expect(cli(["exec", join(root, "elf", "01-character.elf"), "--trace", "elf/01-character.elf"]).stderr).toContain(
    "--trace would replace",
  );
  expect(() => machineSpecFor(loadTarget("rv64gc"), elf)).toThrow("is RV32, and rv64gc is RV64");
  const moved = loadTarget(write("moved.toml", 'extends = "rv32imc"\nmemory.ram.base = 0x4000_0000'));
  expect(() => machineSpecFor(moved, elf)).toThrow("loads at 0x80000000");
});

test("list names programs, targets and configs", () => {
  const { programs, targets, configs } = JSON.parse(cli(["list", "--json"]).stdout);
  const names = [...programs, ...targets, ...configs].map(({ name }) => name);
  expect(names).toEqual(expect.arrayContaining(["01-character", "sha256", "host", "ibex-model", "size"]));
  expect(cli(["list", "ladder"]).stdout).toMatch(/^ladder\n {2}01-character +One character/);
});

test("clean removes the cache and nothing beside it", () => {
  write("shared/firstlight-cache/objects/x", "");
  write("shared/precious", "");
  expect(cli(["clean"], { FIRSTLIGHT_CACHE: "shared" }).status).toBe(0);
  expect(readdirSync(join(root, "shared"))).toEqual(["precious"]);
});

test("Ctrl-C leaves no child process and no half-written file", async () => {
  // A compiler that starts a helper, writes half an object, and hangs.
  const hang = `for last; do :; done; echo half > "$last"; sleep 1000 & echo $$ $! > "${root}/pids.new"; mv "${root}/pids.new" "${root}/pids"; wait`;
  const cc = write("slow-cc", `#!/bin/sh\ncase "$*" in *-MD*) ${hang};; esac\nexec "${bundle().zig}" clang "$@"\n`);
  chmodSync(cc, 0o755);
  const env = { ...process.env, FIRSTLIGHT_CACHE: join(root, "own") };
  const child = spawn(process.execPath, [BIN, "build", "ladder", "-j", "1", "--cc", cc, "--out", "cut"], {
    cwd: root,
    env,
  });
  await vi.waitUntil(() => existsSync(join(root, "pids")), { timeout: 120_000, interval: 100 });
  child.kill("SIGINT");
  expect(await once(child, "close")).toEqual([130, null]);
  const isRunning = (pid) => existsSync(`/proc/${pid}`) && !/\) Z/.test(readFileSync(`/proc/${pid}/stat`, "utf8"));
  expect(read("pids").trim().split(" ").filter(isRunning)).toEqual([]);
  expect(readdirSync(join(root, "own/firstlight-cache/scratch"))).toEqual([]);
  expect([existsSync(join(root, "own/firstlight-cache/objects")), existsSync(join(root, "cut"))]).toEqual([
    false,
    false,
  ]);
});
