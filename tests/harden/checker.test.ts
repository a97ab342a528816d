import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { beforeAll, describe, expect, test } from "vitest";
import { checkHardening } from "../../src/checker/check.js";
import { UsageError } from "../../src/errors.js";
import { parseElf, readElf } from "../../src/image/elf.js";
import { build } from "../../src/run/export.js";
import { requireTool } from "../support/tools.js";
import { buildOne, cacheFolder, workspace } from "../support/workspace.js";
import { SMALL_STACK } from "./builds.js";

const { root, program, cli } = workspace();
const image = (config) => join(root, config, "pratt-parser.elf");
const OBJDUMP = "arm-none-eabi-objdump";

beforeAll(async () => {
  for (const config of ["baseline", "hardened"]) {
    await build({ programs: ["pratt-parser"], target: "lm3s6965", config, out: join(root, config), cacheFolder });
  }
}, 300_000);

const dumps = {};

/** The instructions as GNU objdump reads them. */
function disassemble(path) {
  dumps[path] ??= execFileSync(OBJDUMP, ["-d", path], { encoding: "utf8", maxBuffer: 1 << 26 });
  return [...dumps[path].matchAll(/^ +([\da-f]+):\t[\da-f ]+\t([a-z][^@\n]*)/gm)].map(([, address, words]) => ({
    address: Number.parseInt(address, 16),
    text: words.replace(/\s+/g, " ").trim(),
  }));
}

const addresses = (record, kind) =>
  record.findings.filter((each) => each.kind === kind).map(({ address }) => Number(address));
const matching = (lines, pattern) => lines.filter(({ text }) => pattern.test(text)).map(({ address }) => address);
const PRIVILEGED_STORE = /^(?!str[bh]?t(..)? )(v?str|v?stm|v?push)/;

test("in an ordinary image, it finds what objdump shows", (context) => {
  requireTool(context, OBJDUMP);
  const [record, lines] = [checkHardening(readElf(image("baseline"))), disassemble(image("baseline"))];
  expect(addresses(record, "privileged-store")).toEqual(matching(lines, PRIVILEGED_STORE));
  const [returns, branches] = [matching(lines, /^(pop|ldm).*pc}/), matching(lines, /^bl?x\w* (r\d|ip|fp|sl)/)];
  expect(Math.min(returns.length, branches.length)).toBeGreaterThan(2);
  expect(addresses(record, "unprotected-return")).toEqual(expect.arrayContaining(returns));
  expect(addresses(record, "unchecked-branch")).toEqual(expect.arrayContaining(branches));
});

test("in a hardened image, objdump shows no privileged store but pushes and those of lr, and only helpers are trusted", (context) => {
  requireTool(context, OBJDUMP);
  const elf = readElf(image("hardened"));
  const own = disassemble(image("hardened")).filter(({ address }) => address >= elf.symbol("__trusted_end").address);
  expect(own.length).toBeGreaterThan(1000);
  expect(
    own.filter(
      ({ text }) => PRIVILEGED_STORE.test(text) && !/^(str.w lr, |push|stmdb sp!|str.w \w+, \[sp, #-4]!)/.test(text),
    ),
  ).toEqual([]);
  const { findings, trusted, labelled } = checkHardening(elf);
  expect(findings).toEqual([]);
  expect(
    trusted.filter(({ name }) => !/^(_start|__\w+|unexpected)$/.test(name) || /mem(cpy|set|move|clr)/.test(name)),
  ).toEqual([]);
  expect(labelled.length).toBeGreaterThan(0);
  expect(labelled).not.toContain("main");
});

describe("it notices one changed instruction:", () => {
  const NOP = [0xf3af, 0x8000];
  test.for([
    ["strt made str", /^strt /, ([first, second]) => [first | 0x80, second & 0xf0ff], "privileged-store"],
    ["a push on another register", /^stmdb sp!/, ([first, second]) => [first ^ 8, second], "privileged-store"],
    ["a push made to go upwards", /^stmdb sp!/, ([first, second]) => [first ^ 0x180, second], "privileged-store"],
    [
      "another register into the shadow stack",
      /^str.w lr, \[sp, #4092]/,
      ([first, second]) => [first, second & 0xfff],
      "privileged-store",
    ],
    [
      "the wrong distance to the shadow stack",
      /^str.w lr, \[sp, #4092]/,
      ([first, second]) => [first, second - 4],
      "privileged-store",
    ],
    ["a tail call with the stack's copy", /^ldr.w lr, \[sp, #4092]/, () => NOP, "unprotected-return"],
    [
      "a return from a slot whose word was not popped",
      /^ldr.w pc, \[sp, #4092]/,
      () => [0xf10d, 0x0d08],
      "unchecked-branch",
      -4,
    ],
    [
      "a return through the stack's copy",
      /^ldmia.w sp!.*lr}/,
      ([first, second]) => [first, second ^ 0xc000],
      "unprotected-return",
    ],
    ["no comparison with the label", /^cmp.w .*#3724598784/, () => NOP, "unchecked-branch"],
    [
      "the label of another register",
      /^ldr.w \w+, \[\w+, #-5]/,
      ([first, second]) => [first ^ 1, second],
      "unchecked-branch",
    ],
    ["a table with another index", /^tb[bh] /, ([first, second]) => [first, second ^ 1], "unchecked-branch"],
    ["a label inside a function", /^movw /, () => [0xde00, 0xde00], "stray-label"],
    ["msr msp, r0", /^movw /, () => [0xf380, 0x8808], "system-instruction"],
    ["mov.w sp, r0", /^movw /, () => [0xea4f, 0x0d00], "unchecked-stack-pointer"],
  ])("%s", ([, pattern, change, kind, shift = 0], context) => {
    requireTool(context, OBJDUMP);
    const elf = readElf(image("hardened"));
    const address = matching(disassemble(image("hardened")), pattern).find(
      (each) => each >= elf.symbol("__trusted_end").address,
    );
    const { bytes, address: start } = elf.section(".text");
    const view = new DataView(bytes.buffer, bytes.byteOffset + address + shift - start, 4);
    for (const [index, half] of change([view.getUint16(0, true), view.getUint16(2, true)]).entries())
      view.setUint16(2 * index, half, true);
    const record = checkHardening(elf);
    expect(record.verdict).toBe("unprotected");
    expect(addresses(record, kind).filter((each) => each >= address && each < address + 32)).not.toEqual([]);
  });
});

test.for([
  [
    "a return address that goes through memory",
    '__asm__("str lr, [r0]; ldr lr, [r0]; bx lr"); return 0;',
    /^open\.c:3: .*unprotected return/,
  ],
  [
    "a constant that holds the label",
    "static const unsigned c[] = {1, 0xde00de00}; volatile int i = 0; return c[i];",
    /stray label .* in main\.c/,
  ],
])("a build fails on %s", async ([, body, reason]) => {
  const result = await buildOne(program("open", body, SMALL_STACK), { target: "lm3s6965", config: "hardened" });
  expect(result).toMatchObject({ status: "build-error", reason: expect.stringMatching(reason) });
});

test("the command's exit status follows its verdict", () => {
  const good = cli(["check-hardening", image("hardened")]);
  expect([good.status, good.stdout]).toEqual([0, expect.stringMatching(/^__trap_handler .*^protected: no findings/ms)]);
  const bad = cli(["check-hardening", image("baseline"), "--json"]);
  expect([bad.status, JSON.parse(bad.stdout)]).toMatchObject([1, { schema: 1, verdict: "unprotected", trusted: [] }]);
  expect(cli(["check-hardening", join(root, "hardened", "manifest.json")]).status).toBe(2);
});

test("a damaged image gives a verdict or a message", () => {
  const whole = readFileSync(image("hardened"));
  const place = fc.oneof(fc.nat(8000), fc.integer({ min: whole.length - 12_000, max: whole.length - 1 }));
  const survives = fc.property(fc.array(fc.tuple(place, fc.nat(255)), { minLength: 8 }), (changes) => {
    const bytes = Buffer.from(whole);
    for (const [at, value] of changes) bytes[at] = value;
    try {
      return checkHardening(parseElf(bytes)).kind === "hardening";
    } catch (error) {
      return error instanceof UsageError;
    }
  });
  fc.assert(survives, { seed: 10, numRuns: 40 });
});
