// [runner.build] and a bench's alarms, with shell scripts for the compiler and the simulator.
import { readFileSync, rmSync, utimesSync } from "node:fs";
import { hostname } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { execa } from "execa";
import { expect, test } from "vitest";
import { listArguments, readFileList } from "../../src/files/file-list.js";
import { buildSimulator, withSimulator } from "../../src/run/runners/build/build.js";
import { loadTarget } from "../../src/target/load.js";
import { BIN, CLI_ENVIRONMENT, runOne, SAVED_FORMS, workspace } from "../support/workspace.js";

const { root, write } = workspace();
const RIGHT = "printf '*\\n@@exit 00\\n'";
const runnerOf = (keys) =>
  `extends = "rv32i"\n[runner]\nkind = "command"\ncommand = ["sh", "{here}/sim.sh", "{elf}"]\n${keys}\n`;

/** Its build leaves a broken simulator for a while, and then copies core.v over it. */
function project(name, keys = 'command = ["sh", "make.sh", "core.v"]') {
  const put = (file, text) => write(join(name, file), text);
  put(
    "make.sh",
    "echo >> builds; echo 'exit 1' > sim.sh; sleep 0.1; grep -q broken core.v && echo 'core.v:1: error: no' && exit 1; cp core.v sim.sh",
  );
  put("core.v", `${RIGHT}\n`);
  const target = put("t.toml", runnerOf(`[runner.build]\n${keys}`));
  const builds = () => readFileSync(join(root, name, "builds")).length;
  const buildsAfter = async (change) => {
    change?.();
    await buildSimulator(loadTarget(target));
    return builds();
  };
  return { put, target, builds, buildsAfter, folder: join(root, name) };
}

test("two commands at once build once, and an edit is what is judged next", async () => {
  const { put, target, builds } = project("parallel");
  const command = () =>
    execa(process.execPath, [BIN, "run", "01-character", "-t", target], { env: CLI_ENVIRONMENT, cwd: root });
  const said = (await Promise.all([command(), command()])).map(({ stderr }) => stderr).join("");
  expect([builds(), said.match(/building the simulator/g).length]).toEqual([1, 1]);
  put("core.v", RIGHT.replace("*", "?"));
  expect((await runOne("01-character", { target })).status).toBe("wrong-output");
});

test("a failed build runs nothing, and is not taken for a finished one", async () => {
  const { put, target, buildsAfter } = project("failing");
  await buildsAfter();
  put("core.v", "broken");
  await expect(runOne("01-character", { target })).rejects.toThrow(/did not build.*\ncore.v:1: error: no/s);
  expect(await buildsAfter(() => put("core.v", `${RIGHT}\n`))).toBe(3);
});

test("included files, lists, patterns and the product count; a mere touch does not", async () => {
  const keys = 'command = ["sh", "make.sh", "{list:all.f}"]\nsources = ["**/*.cfg"]\nenvironment.SUB = "sub"';
  const { put, folder, buildsAfter } = project("sources", keys);
  put("all.f", "core.v\n-F $SUB/more.f");
  put("sub/more.f", "alu.v");
  put("sub/alu.v", '`define NAME "deep/widths.vh"\n`include `NAME');
  put("sub/deep/widths.vh", '`include "last.txt"');
  put("sub/deep/last.txt", "1");
  put("sub/a.cfg", "1");
  expect(await buildsAfter()).toBe(1);
  expect(await buildsAfter(() => utimesSync(join(folder, "core.v"), 1, 1))).toBe(1);
  expect(await buildsAfter(() => put("sub/deep/last.txt", "2"))).toBe(2);
  expect(await buildsAfter(() => put("sub/more.f", "alu.v +define+FAST"))).toBe(3);
  expect(await buildsAfter(() => put("sub/deep/new.cfg", "1"))).toBe(4);
  expect(await buildsAfter(() => rmSync(join(folder, "sim.sh")))).toBe(5);
});

test("a build waits for a run that has started, but not for a process that is gone", async () => {
  const { put, target, builds, buildsAfter } = project("waiting");
  put(`.firstlight/simulator/build@${hostname()}@${2 ** 30}@0`, "");
  const { rebuilding } = await withSimulator(loadTarget(target), async () => {
    const rebuilding = buildsAfter(() => put("core.v", "# new"));
    await sleep(200);
    expect(builds()).toBe(1);
    return { rebuilding };
  });
  expect(await rebuilding).toBe(2);
});

test("a build must name its sources", async () => {
  await expect(project("bare", 'command = ["sh", "make.sh"]').buildsAfter()).rejects.toThrow("runner.build.sources");
  await expect(project("typo", 'command = ["sh"]\nsources = ["cor.v"]').buildsAfter()).rejects.toThrow(
    "cor.v, which does not",
  );
});

test.each(Object.entries(SAVED_FORMS))("a file list saved with %s", (form, save) => {
  write(`${form}/a.v`, "");
  const list = write(
    `${form}/x.f`,
    save('// ours\n+incdir+$(UP)/i+j\n\n/* b.v */ "a.v" # c.v\n+define+A=1+B --top x\n'),
  );
  const words = listArguments(readFileList(list, { folder: root, environment: { UP: "up" } }));
  expect(words).toEqual(["-DA=1", "-DB", `-I${join(root, "up/i")}`, `-I${join(root, "j")}`, join(root, form, "a.v")]);
});

const ALARMS =
  "failure_pattern = '^bad: (.*)'\ntimeout_pattern = '^late: (.*)'\nwait_arguments = ['slow']\nlimit_arguments = ['{limit}']";

test.each([
  [
    "after the program's success",
    `${RIGHT}; echo 'bad: X on the bus' >&2`,
    "failed",
    /^the bench reports: X on the bus$/,
  ],
  ["from a bench that runs on", "echo 'bad: stray'; exec sleep 60", "failed", /stray$/],
  [
    "at the cycle limit",
    'for last; do :; done; echo "late: $last cycles" >&2',
    "timeout",
    /reports: \d{5} cycles \(runner.cycles_per/,
  ],
  [
    "only with wait states",
    `test "$2" = slow && echo 'bad: dropped' >&2; ${RIGHT}`,
    "failed",
    /dropped; it fails only with wait states$/,
  ],
])("an alarm %s is the verdict's reason", async (name, script, status, reason) => {
  write(`${name}/sim.sh`, script);
  const result = await runOne("01-character", { target: write(`${name}/t.toml`, runnerOf(ALARMS)) });
  expect(result).toMatchObject({ status, reason: expect.stringMatching(reason) });
});
