import { expect, test } from "vitest";
import { footprintOf } from "../../src/diagnose/suspects/evidence.js";
import { weighEvidence } from "../../src/diagnose/suspects.js";
import { Golden } from "../../src/faults/sim/golden.js";
import { requestOf } from "../../src/faults/sim/setup.js";
import { oneImage } from "../../src/run/one-image.js";
import { openSession } from "../../src/run/session.js";
import { machineSpecFor } from "../../src/run/twin.js";
import { loadTarget } from "../../src/target/load.js";
import { requireTool } from "../support/tools.js";
import { cacheFolder, runOne, workspace } from "../support/workspace.js";

const { write, program } = workspace();
let count = 0;
const targetFile = (base, more) => write(`t${count++}.toml`, `extends = "${base}"\n${more}\n`);

async function footprints(programs, target, mode) {
  const { builder, each } = await openSession({ programs, target, mode, cacheFolder });
  return each(async (one) => footprintOf(builder, one, (await builder.build(one)).image));
}

/** Declares no needs, and writes single bytes deep in its stack and its heap. */
const greedy = program(
  "greedy",
  `volatile char deep[300000], *heap = libtarg_sbrk(3), *more = libtarg_sbrk(70001);
  deep[1] = 'o', heap[2] = 'k', more[70000] = '\\n';
  libtarg_putc(deep[1]), libtarg_putc(heap[2]), libtarg_putc(more[70000]);`,
);

test.each([
  ["rv32imc", "", "standalone"],
  ["rv64imac", 'memory.rom = { base = 0, size = "64K" }\nmemory.ram.size = "16G"', "console"],
])("on %s no word is used before it is written whole", async (base, memory, mode) => {
  const target = targetFile(base, `${memory}\nmemory.ram.clear = true`);
  const found = await footprints(["07-data", "10-heap", "13-printf", greedy], target, mode);
  for (const { unwritten, instructions, program } of found) {
    expect(unwritten).toEqual(base === "rv32imc" ? { 4: "none" } : { 4: "none", 8: "none" });
    // However large RAM is.
    expect(instructions).toBeLessThan(program === "greedy" ? 500_000 : 50_000);
  }
});

test("when just the programs that use unwritten words fail, the key is named", async () => {
  const ladder = await footprints(["ladder"], "rv32im");
  const failing = (...names) =>
    weighEvidence(ladder.map((each) => ({ ...each, failed: names.includes(each.program) })));
  // These are the three that fail on a model of a core with ECC.
  const found = failing("10-heap", "12-wide", "13-printf");
  expect(found).toMatchObject({ kind: "unwritten-ram", instructions: [] });
  expect(found.summary).toMatch(/10-heap writes part of the 32-bit word at 0x8.*memory\.ram\.clear = true/);
  expect(failing("12-wide", "13-printf").kind).not.toBe("unwritten-ram");
  expect(failing("04-load-store", "10-heap", "12-wide", "13-printf").kind).not.toBe("unwritten-ram");
});

/** Dirties its heap and stack, and starts again. It counts its starts at the heap's end, which is never cleared. */
const restarting = program(
  "restarting",
  `extern char __heap_end[];
  extern void _start(void);
  volatile char *starts = __heap_end, *heap = libtarg_sbrk(200);
  volatile char local = 0, *stack = &local;
  __asm__("" : "+r"(starts), "+r"(stack));
  if (!starts[-1]++) {
    heap[0] = heap[199] = stack[-400] = 1;
    _start();
  }
  if (heap[0] || heap[199] || stack[-400]) return 1;
  libtarg_putc('o'), libtarg_putc('k'), libtarg_putc('\\n');`,
  { "program.toml": "needs = { heap = 100, stack = 512 }" },
);

test.for([
  ["rv32imc", []],
  ["microbit", ["qemu-system-arm"]],
  ["atmega1284p", ["avr-gcc", "simavr"]],
])("start-up code clears the heap and stack of %s, if asked", async ([base, tools], context) => {
  requireTool(context, ...tools);
  const target = targetFile(base, "memory.ram.clear = true");
  expect(await runOne(restarting, { target })).toMatchObject({ status: "pass" });
  expect(await runOne(restarting, { target: base })).toMatchObject({ status: "failed" });
});

test("RAM that is only cleared is no place for a fault", async () => {
  const writtenBy = async (target) => {
    const { image } = await oneImage("13-printf", { target, cacheFolder });
    const { written } = await Golden.record(requestOf(machineSpecFor(loadTarget(target), image.elf), {}), image.elf);
    return written.filter(({ address }) => address >= image.elf.symbol("__heap_end").address);
  };
  const plain = await writtenBy("rv32imc");
  expect(plain.length).toBeGreaterThan(0);
  expect(await writtenBy(targetFile("rv32imc", "memory.ram.clear = true"))).toEqual(plain);
});

test("the key has no default, which would change every target's digest", () => {
  expect(Object.keys(loadTarget("rv32imc").memory.ram)).toEqual(["base", "size"]);
});

test("a target's own link script must say what to clear", () => {
  write("own.ld", "__clear_start = 0;");
  const target = targetFile("rv32imc", 'memory.ram.clear = true\nport.link_script = "own.ld"');
  expect(() => loadTarget(target)).toThrow("Define __clear_end, __clear_stack_start in");
});
