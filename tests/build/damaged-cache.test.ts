import { readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { Cache } from "../../src/build/cache.js";
import { isAboutRemovedCache } from "../../src/build/cache-removed.js";
import { BuildTools } from "../../src/build/tools.js";
import { filesUnder } from "../../src/files/folders.js";
import { runAll, workspace } from "../support/workspace.js";

const { root } = workspace();

const DAMAGES = {
  zeroed: (path) => writeFileSync(path, Buffer.alloc(statSync(path).size)),
  empty: (path) => writeFileSync(path, ""),
  missing: (path) => rmSync(path),
  "one bit wrong": (path) =>
    writeFileSync(
      path,
      readFileSync(path).map((byte, at) => byte ^ Number(at === 2)),
    ),
};

test.each(Object.keys(DAMAGES))("an entry whose file is %s is made again, once", async (name) => {
  let made = 0;
  const entry = () =>
    new Cache(join(root, name)).entry("things", 1, (folder) => writeFileSync(join(folder, "a"), `right ${++made}`));
  DAMAGES[name](join(await entry(), "a"));
  await entry();
  expect(readFileSync(join(await entry(), "a"), "utf8")).toBe("right 2");
});

test("a run gives the same results when every file of its cache has been zeroed", async () => {
  const cacheFolder = join(root, "whole");
  const before = await runAll(["02-alu", "add"], { cacheFolder });
  expect(before.map(({ status }) => status)).toEqual(["pass", "pass"]);
  // The lists of headers and the notes of generated programs lead to the entries, so they are spoilt only afterwards.
  for (const isSpoilt of [(path) => !/[\\/](headers|generated)[\\/]/.test(path), () => true]) {
    for (const path of filesUnder(cacheFolder).filter(isSpoilt)) DAMAGES.zeroed(path);
    expect(await runAll(["02-alu", "add"], { cacheFolder })).toEqual(before);
  }
});

test("a tool that fails because the cache was cleaned gives no build error", async () => {
  const tools = new BuildTools({ cacheFolder: join(root, "cleaned") });
  const source = join(await tools.cache.store({ "a.c": "" }), "a.c");
  await expect(tools.run(["cat", "absent.c"])).rejects.toMatchObject({ name: "BuildError" });
  new Cache(tools.cache.folder).clean();
  await expect(tools.run(["cat", source])).rejects.toThrow("removed during this command");
  expect(isAboutRemovedCache("ENOENT: no such file, open '/a/.firstlight/cache/images/1/image.elf'")).toBe(true);
  expect(isAboutRemovedCache("ENOENT: no such file, open '/a/cache/b'")).toBe(false);
});
