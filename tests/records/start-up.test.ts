import { expect, test } from "vitest";
import { releasedPath } from "../released/files.js";
import { workspace } from "../support/workspace.js";

const { cli, write } = workspace();
const tell = write("tell.cjs", 'process.on("exit", () => console.error(Object.keys(require.cache).join("\\n")));');
const ELF = releasedPath("campaigns", "registers", "image.elf");

test("exec loads zod only to read a target's file", () => {
  const loadsZod = (...words) => {
    const { status, stderr } = cli(["exec", ELF, "--json", ...words], { NODE_OPTIONS: `--require "${tell}"` });
    expect(status).toBe(0);
    return /node_modules.zod/.test(stderr);
  };
  expect([loadsZod("--trace", "trace.log"), loadsZod("--target", "rv32imc")]).toEqual([false, true]);
});
