// A campaign on RTL belongs to one design. The "simulator" is a shell, and the "design" says what a flip prints.
import { expect, test } from "vitest";
import { inject } from "../../src/faults/inject.js";
import { cacheFolder, workspace } from "../support/workspace.js";

const { root, write, program } = workspace();
const star = program("star", 'libmin_printf("*");', { "star.out": "*" });
const design = (flipped) =>
  `case "$*" in *+bit=*) printf '${flipped}';; *) printf '*';; esac; printf '\\n@@exit 00\\n'; echo $$ > '${root}/waves'\n`;

function campaignOn(name, command) {
  const target = write(
    `${name}.toml`,
    `isa = "rv32i"
    memory.ram = { base = 0x8000_0000, size = "1M" }
    console = { kind = "register", address = 0x1000_0000 }
    exit = { kind = "register", address = 0x1000_0004, success = 0 }
    runner = { kind = "command", command = ${JSON.stringify([...command, "+image={vmem}", "+waves={here}/waves"])}, inject = { registers = ["r 2"], arguments = ["+bit={bit}", "+cycle={cycle}"], cycles = 1 } }`,
  );
  return () => inject(star, { target, cacheFolder, faults: 2, jobs: 1, out: `${root}/${name}` });
}

test("a file that the command names is part of the design, unless the simulator writes it", async () => {
  write("named.sh", design("!"));
  const run = campaignOn("named", ["sh", "{here}/named.sh"]);
  await run();
  expect((await run()).outcomes.sdc).toBe(2);
  write("named.sh", design("?"));
  await expect(run()).rejects.toThrow("named.sh has changed");
});

test("a design that no word names is known by its outcomes", async () => {
  write("hidden.sh", design("!"));
  write("wrapper.sh", `. '${root}/hidden.sh'`);
  const run = campaignOn("wrapped", ["sh", "{here}/wrapper.sh"]);
  await run();
  write("hidden.sh", design("*"));
  await expect(run()).rejects.toThrow("was sdc, and is now ne");
});
