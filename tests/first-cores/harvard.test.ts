import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { lockstep } from "../../src/diagnose/lockstep.js";
import { inject } from "../../src/faults/inject.js";
import { shippedPath } from "../../src/files/shipped.js";
import { instructionSetFor } from "../../src/isa/instruction-set.js";
import { codeBytesOf } from "../../src/program/minimal/files.js";
import { readConsole } from "../../src/run/evidence.js";
import { build } from "../../src/run/export.js";
import { machineSpecFor } from "../../src/run/twin.js";
import { GdbStub } from "../../src/sim/gdb/stub.js";
import { Machine } from "../../src/sim/machine.js";
import { loadTarget } from "../../src/target/load.js";
import { buildOne, cacheFolder, runOne, workspace } from "../support/workspace.js";
import { firstCore } from "./targets.js";

const { root, write } = workspace();
const whole = { instructions: "all", size: 16384, console: true };
const target = write("harvard.toml", firstCore(whole));
const { isa } = loadTarget(target);
const code = (...lines) => codeBytesOf(lines.map((line) => ({ bits: instructionSetFor(isa).encode(...line) })));

/** Adds the word at 0 to a0 a thousand times, storing the sum over its own second instruction's address. */
const SUM = code(
  ["addi", { rd: 5, imm: 1000 }],
  ["lw", { rd: 6, imm: 0 }],
  ["add", { rd: 10, rs1: 10, rs2: 6 }],
  ["sw", { rs2: 10, imm: 4 }],
  ["addi", { rd: 5, rs1: 5, imm: -1 }],
  ["bne", { rs1: 5, imm: -16 }],
  ["jal", {}],
);

function machineWith(bytes, options, path = target) {
  const segments = [
    { address: 0, bytes, executable: true },
    { address: 0, bytes: Uint8Array.of(7, 0, 0, 0) },
  ];
  return new Machine(machineSpecFor(loadTarget(path)), { entry: 0, segments }, options);
}

test.each(["never", "always"])(
  "loads and stores reach RAM and fetch reaches ROM, with translation %s",
  (translation) => {
    const machine = machineWith(SUM, { translation });
    expect(machine.run(10_000)).toEqual({ kind: "spin", pc: 24n });
    expect(Buffer.from(machine.readMemory(4, 4)).readUInt32LE()).toBe(7000);
    expect(Buffer.from(machine.readMemory(machine.codeAddress(0), SUM.length))).toEqual(SUM);
    expect(machine.translatedRegions > 0).toBe(translation === "always");
  },
);

test.each([
  ["a load from ROM", [["lw", { rd: 5, imm: 0 }]], "load access fault"],
  ["a jump into RAM", [["jal", { imm: 1024 }]], "instruction access fault"],
])("%s faults", (_, lines, name) => {
  const memory = "memory = { harvard = true, rom = { base = 0, size = 256 }, ram = { base = 1024, size = 256 } }";
  const spec = machineSpecFor(loadTarget(write("apart.toml", firstCore({ memory }))));
  const machine = new Machine(spec, { entry: 0, segments: [{ address: 0, bytes: code(...lines) }] });
  expect(machine.run(10)).toMatchObject({ kind: "trap", trap: { name } });
});

test("the twin has only the listed instructions", () => {
  const stop = machineWith(SUM, {}, write("few.toml", firstCore())).run(100);
  expect(stop).toMatchObject({ kind: "trap", trap: { name: "illegal instruction", pc: 20n } });
});

test("GDB sees RAM where both memories are, until it asks for ROM", () => {
  const stub = new GdbStub(machineWith(SUM));
  expect(stub.answer("m0,4")).toBe("07000000");
  stub.answer(`qRcmd,${Buffer.from("rom").toString("hex")}`);
  expect(stub.answer("m0,4")).toBe(SUM.toString("hex", 0, 4));
});

test("constants go into RAM's image, and none has the null address", async () => {
  const out = join(root, "images");
  await build({ programs: ["06-constants"], target, cacheFolder, out, format: "bin" });
  const { elf } = (await buildOne("06-constants", { target })).image;
  const [text, data] = [elf.section(".text"), elf.section(".data")];
  expect(readFileSync(join(out, "06-constants.bin"))).toEqual(Buffer.from(text.bytes));
  expect(data.address).toBeGreaterThan(0);
  expect(readFileSync(join(out, "06-constants.ram.bin"))).toEqual(
    Buffer.concat([Buffer.alloc(data.address), data.bytes]),
  );
});

test.each([
  ["07-data", target],
  ["00f-memory", write("small.toml", firstCore())],
])("lockstep needs no target to keep the memories of %s apart", async (program, on) => {
  const { elf } = (await buildOne(program, { target: on })).image;
  const [machine, lines] = [new Machine(machineSpecFor(loadTarget(on)), elf), []];
  for (let isOver = false; !isOver; ) {
    const { pc, bits, write: result, stop } = machine.step();
    const [address, insn, value] = [pc, bits, result?.value ?? 0].map((each) => each.toString(16).padStart(8, "0"));
    lines.push(`retire pc=${address} insn=${insn} rd=${result?.index ?? 0} value=${value}\n`);
    isOver = stop !== undefined;
  }
  const record = await lockstep(elf, write(`${program}.log`, lines.join("")));
  expect(record).toMatchObject({ verdict: "match", compared: lines.length, unchecked: { deviceReads: 0 } });
});

test("on RV64, compiled programs are skipped where RAM is out of the code's reach, and minimal ones run", async () => {
  const memory =
    'memory = { harvard = true, rom = { base = 0, size = "64K" }, ram = { base = 0x8000_0000, size = "64K" } }';
  const far = write("far.toml", firstCore({ ...whole, isa: "rv64i", memory }));
  expect(await runOne("07-data", { target: far })).toMatchObject({
    status: "skipped",
    reason: expect.stringContaining("1.5 GB"),
  });
  expect((await runOne("00f-memory", { target: far })).status).toBe("pass");
});

test("where the bench loads no RAM, start-up code builds the data", async () => {
  const runner = '[runner]\nkind = "command"\ncommand = ["bench", "{rom.vmem}"]';
  const unloaded = write("unloaded.toml", firstCore({ ...whole, more: runner }));
  const { elf } = (await buildOne("07-data", { target: unloaded })).image;
  const codeAlone = { entry: 0, segments: elf.segments.filter(({ executable }) => executable) };
  const machine = new Machine(machineSpecFor(loadTarget(unloaded)), codeAlone);
  machine.run(100_000);
  const outFile = shippedPath("guest", "programs", "ladder", "07-data", "07-data.out");
  const { output, ending } = readConsole(Buffer.from(machine.output()), true);
  expect([output.toString(), ending]).toEqual([readFileSync(outFile, "utf8"), { kind: "success" }]);
});

test.each([
  ["a C program", "07-data", target],
  ["a minimal program's memory", "00c-arithmetic", write("memory.toml", firstCore())],
  [
    "a minimal program's registers",
    "00c-arithmetic",
    write("no-store.toml", firstCore({ instructions: ["addi", "or", "jal"] })),
  ],
])("inject finds the same with and without pruning, in %s", async (name, program, on) => {
  const kinds = ["code", "register", ...(name.endsWith("registers") ? [] : ["memory"])];
  expect((await runOne(program, { target: on })).status).toBe("pass");
  const options = { target: on, cacheFolder, faults: 120, seed: 1, jobs: 1, kinds };
  const campaign = (prune) => inject(program, { ...options, prune, out: join(root, `${name} ${prune}`) });
  const [pruned, full] = [await campaign(true), await campaign(false)];
  expect(pruned.outcomes).toEqual(full.outcomes);
  expect(full.outcomes.sdc).toBeGreaterThan(0);
});
