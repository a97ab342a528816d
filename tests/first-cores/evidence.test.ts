// Verdicts from dumps and traces, with `cp` for a simulator: it leaves the file that the test wrote.
import { describe, expect, test } from "vitest";
import { readVmem } from "../../src/image/dump.js";
import { readRegisterDump } from "../../src/run/runners/register-dump.js";
import { machineSpecFor } from "../../src/run/twin.js";
import { Machine } from "../../src/sim/machine.js";
import { loadTarget } from "../../src/target/load.js";
import { buildOne, runOne, SAVED_FORMS, workspace } from "../support/workspace.js";
import { firstCore } from "./targets.js";

const { write } = workspace();
const word = (value) => value.toString(16).padStart(8, "0");
const upTo = (count) => Array.from({ length: count }, (_, index) => index);

/** What a right core leaves, from the twin. */
const FILES = {
  trace: (_, commits) =>
    commits.map(({ pc, bits, write }) => {
      const [rd, value] = [write?.index ?? 0, word(write?.value ?? 0)];
      return `retire pc=${word(pc)} insn=${word(bits)} rd=${rd} value=${value}`;
    }),
  memory_dump: (machine) =>
    upTo(256).map((index) => word(Buffer.from(machine.readMemory(4 * index, 4)).readUInt32LE())),
  register_dump: (machine) => upTo(32).map((index) => `x${index} = ${word(machine.readRegister("x", index))}`),
};

async function judged(key, program, change = (text) => text) {
  const runner = `[runner]\nkind = "command"\ncommand = ["cp", "{here}/left.txt", "left.txt"]\n${key} = "left.txt"`;
  const memory = "memory.ram = { base = 0, size = 1024 }";
  const settings = program === "01-character" ? { instructions: "all", memory } : { size: 1024 };
  const target = write(`${key}.toml`, firstCore({ ...settings, more: runner }));
  const { elf } = (await buildOne(program, { target })).image;
  const [machine, commits] = [new Machine(machineSpecFor(loadTarget(target)), elf), []];
  while (!commits.at(-1)?.stop) commits.push(machine.step());
  write("left.txt", change(`${FILES[key](machine, commits).join("\n")}\n`));
  return runOne(program, { target });
}

describe.each(Object.keys(FILES))("runner.%s", (key) => {
  // The first rung sets a register to 42, and the C program ends with a status of 0x600d0000.
  describe.each([
    ["00a-start", "0000002a"],
    ["01-character", "600d0000"],
  ])("with %s", (program, result) => {
    const changed = (digits) => (text) => text.replaceAll(result, result.slice(0, -digits.length) + digits);

    test("passes a right core", async () => expect((await judged(key, program)).status).toBe("pass"));
    test.each(["b", "x", "xxxx"])("does not pass a result that ends in %s", async (digits) => {
      expect((await judged(key, program, changed(digits))).status).toBe("failed");
    });
  });

  test("is read as people save it", async () => {
    expect((await judged(key, "00a-start", SAVED_FORMS["UTF-16 with CRLF"])).status).toBe("pass");
  });
  test("does not pass when it is empty", async () => {
    expect((await judged(key, "00a-start", () => "")).status).toBe("failed");
  });
});

test.each([
  ["shows no values", (text) => text.replace(/ rd=.*/g, ""), "failed", "shows none of the values"],
  ["leaves out one value", (text) => text.replace(/ rd=.*/, ""), "failed", "leaves out 1 of the values"],
  ["stops early", (text) => `${text.split("\n")[0]}\n`, "timeout", "stops after line 1"],
])("a trace that %s is no pass", async (_, change, status, reason) => {
  expect(await judged("trace", "00a-start", change)).toMatchObject({ status, reason: expect.stringContaining(reason) });
});

test("a trace need not show the last jump", async () => {
  expect((await judged("trace", "00a-start", (text) => text.replace(/.*\n$/, ""))).status).toBe("pass");
});

test.each([
  "x5 = 0000002a\nx6 = xxxxxxxx",
  "x[5]: 0x2A, x[6]: XXXXXXXX",
  "pc=00000010 t0=0000002a t1=zzzzzzzz",
  "x5 (t0) = 32'h0000_002a\ndut.regs[ 6] = x",
  "x 5: 00000001\nx 5: 0000002a\nx 6: xxxxxxxx",
  `// 0x00000000\n${"00000000\n".repeat(5)}0000002a\n${"xxxxxxxx\n".repeat(26)}`,
  `${"00000000\n".repeat(4)}0000002a\n${"xxxxxxxx\n".repeat(26)}`,
  "@5 0000002a xxxxxxxx",
])("a register dump may be %j", (text) => {
  const registers = readRegisterDump(text, 32);
  expect([registers.get(5), registers.get(6)]).toEqual(["0000002a", "xxxxxxxx"]);
});

test("registers in decimal are refused, and not taken for hexadecimal", () => {
  expect(() => readRegisterDump("x5 = 42", 32)).toThrow("Print each register with %h");
});

test("a memory dump knows its undefined digits and gaps, and a byte-wide memory", () => {
  expect(readVmem("600dxx00 @2 1", 32, 64).unknown.toString("hex")).toBe("00ff0000ffffffff00000000");
  expect([...readVmem("01\n02\n03\n", 32, 64).bytes]).toEqual([1, 2, 3]);
});
