import { expect, test } from "vitest";
import { Emitter } from "../../src/fuzz/code/emitter.js";
import { FIRST_FLOAT } from "../../src/fuzz/code/forms.js";
import { opOf } from "../../src/fuzz/code/lines.js";
import { CoverageModel } from "../../src/fuzz/coverage.js";
import { access } from "../../src/fuzz/generate/accesses.js";
import { Dice } from "../../src/fuzz/generate/dice.js";
import { Draft } from "../../src/fuzz/generate/draft.js";
import { drawMix } from "../../src/fuzz/generate/mix.js";
import { wishOf } from "../../src/fuzz/generate/operands.js";
import { Phrase } from "../../src/fuzz/generate/phrase.js";
import { drawRoles } from "../../src/fuzz/generate/roles.js";
import { Values } from "../../src/fuzz/generate/values.js";
import { Programs } from "../../src/fuzz/programs.js";
import { soundness } from "../../src/fuzz/shrink/soundness.js";
import { formsOf } from "../../src/fuzz/subject.js";
import { loadTarget } from "../../src/target/load.js";
import { workspace } from "../support/workspace.js";
import { subjectOf } from "./support.js";

const { write } = workspace();
const FIRST_CORE = "lw sw add sub and or slt addi andi ori slti beq jal".split(" ");
const made = (name, text) => loadTarget(write(`${name}.toml`, text));
const firstCore = (name, size, ...lacking) =>
  made(
    name,
    `isa = "rv32i"
core.instructions = ${JSON.stringify(FIRST_CORE.filter((each) => !lacking.includes(each)))}
memory = { harvard = true, rom = { base = 0, size = ${size} }, ram = { base = 0, size = ${size} } }
console.kind = "none"
exit.kind = "spin"`,
  );
const TARGETS = {
  rv32e: loadTarget("rv32e"),
  rv64gc: loadTarget("rv64gc"),
  "Zcmp and Zfinx": made(
    "zcmp",
    'extends = "rv32imc"\nisa = "rv32imac_zicsr_zcb_zcmp_zfinx_zbb"\ncore.misaligned = "trap"',
  ),
  "ROM, and 2 KB of RAM far away": made(
    "far",
    'isa = "rv64ic"\nmemory.rom = { base = 0, size = "16K" }\nmemory.ram = { base = 0x10_0000_0000, size = "2K" }\nconsole.kind = "htif"\nexit.kind = "htif"',
  ),
  "a fixed mtvec": made("fixed", 'extends = "rv32im"\ncore.mtvec = "fixed"\ncore.reset_trap_vector = 0x8000_0100'),
  "a first core": firstCore("first", 256),
  "a first core with no jal": firstCore("nojal", 8192, "jal"),
  "a first core with no loads or stores": firstCore("nodata", 1024, "lw", "sw"),
};

async function programsOf(target, count, seed = 1) {
  const { tester, abilities, model } = await subjectOf(
    target,
    undefined,
    target.console.kind === "none" ? "hash-alone" : "console",
  );
  const programs = new Programs(seed, abilities, model);
  return {
    tester,
    abilities,
    all: Array.from({ length: count }, (_, index) => programs.make(index, tester, Infinity)),
  };
}

test.each(Object.keys(TARGETS))("programs for %s keep to their own data, and pass on a correct core", async (name) => {
  const target = TARGETS[name];
  const { tester, abilities, all } = await programsOf(target, 6);
  for (const { trial } of all) {
    const watch = soundness(trial.program, target.isa.xlen / 8, abilities.misaligned, 100_000);
    expect(tester.prepare(trial.program, watch)?.results).toEqual(trial.results);
    expect(await tester.run(trial, { timeLimitMs: 60_000 })).toBeUndefined();
  }
});

test("a first core's images hold only its instructions, and fit its ROM", async () => {
  const { all } = await programsOf(TARGETS["a first core"], 30);
  const used = new Set(all.flatMap(({ trial }) => trial.whole.lines.flatMap(({ form }) => form?.name ?? [])));
  expect([...used].sort()).toEqual(FIRST_CORE.toSorted());
  expect(Math.max(...all.map(({ trial }) => trial.code.length))).toBeLessThanOrEqual(256);
});

test("the same seed gives the same images, and another seed gives others", async () => {
  const codes = async (seed) =>
    (await programsOf(TARGETS.rv32e, 3, seed)).all.map(({ trial }) => trial.code.toString("hex"));
  const first = await codes(7);
  expect(await codes(7)).toEqual(first);
  expect(new Set([...first, ...(await codes(8))]).size).toBe(6);
});

test.each([[[]], [["lui"]], [["addi"]], [["lui", "slli", "addi", "xori"]]])(
  "constants are right without %j",
  async (lacking) => {
    const { tester } = await subjectOf(TARGETS.rv64gc);
    const dice = new Dice("constants");
    const values = [
      0x7fff_f800n,
      0x8000_0000n,
      -2049n,
      1n << 63n,
      ...Array.from({ length: 12 }, (_, at) => dice.bits(64 - 4 * at)),
    ];
    const code = new Emitter(tester.style.forms.without(lacking));
    for (const [index, value] of values.entries()) code.constant(10 + index, value);
    const state = values.map((_, index) => ({ kind: "register", index: 10 + index, value: { number: 0n } }));
    const trial = tester.prepare({ lines: code.lines, offset: 0, spare: 5, state });
    expect(values.map((_, at) => tester.valueIn(trial.results, trial, at))).toEqual(
      values.map((value) => BigInt.asUintN(64, value)),
    );
  },
);

async function emptyDraft() {
  const { isa } = TARGETS.rv64gc;
  const { abilities, model } = await subjectOf(TARGETS.rv64gc);
  const dice = new Dice("link");
  const roles = drawRoles(dice, { isa, dataBytes: 4096, hasSignature: true, hasFloats: true });
  const draft = new Draft(dice, abilities, model, roles, new Values(dice, isa, 64));
  draft.mix = drawMix(draft);
  draft.changeRegisters();
  return draft;
}

test("a misaligned access through a computed base stays in eight bytes, since that base may be another's", async () => {
  const draft = await emptyDraft();
  draft.mix = { ...draft.mix, misaligned: 1 };
  const [window] = draft.roles.windows;
  const ends = Array.from({ length: 40 }, () => {
    const op = access(draft, "load", { window, offset: window.offset + 7 }, wishOf(), {
      register: 5,
      offset: window.offset,
    });
    return op.imm + op.form.traits.access.bytes;
  });
  expect(new Set(ends)).toEqual(new Set([8]));
});

test("a jump that is to overwrite a load's result links to an integer register, though the load was of a float", async () => {
  const draft = await emptyDraft();
  new Phrase(draft, [
    { name: "load", writes: FIRST_FLOAT },
    { name: "jump", uses: { step: 0, port: "rd" } },
  ]).write();
  const [load, jump] = draft.code.lines;
  expect([load.form.traits.destination.file, jump.form.base.name]).toEqual(["f", "jal"]);
  expect([0, ...draft.data]).toContain(jump.rd);
});

test("load a0; add a1, zero, a0; a taken branch on a0 reaches exactly its own points", () => {
  const forms = formsOf(loadTarget("rv32i"));
  const model = new CoverageModel(forms.all);
  const reached = new Uint8Array(model.points.length);
  const observe = model.observer(reached);
  observe({ op: opOf(forms.first("lw"), 10, 2), isTaken: false, offset: 0 });
  observe({ op: opOf(forms.first("add"), 11, 0, 10), isTaken: false, offset: 0 });
  observe({ op: opOf(forms.first("bne"), 0, 10, 0), isTaken: true, offset: 0 });
  expect(
    model.points
      .filter((_, index) => reached[index])
      .map(({ classes, hazard }) => `${classes}: ${hazard}`)
      .sort(),
  ).toEqual([
    "alu,taken branch: none",
    "load,alu,taken branch: second reads first",
    "load,alu,taken branch: third reads first",
    "load,alu: rs2",
  ]);
});
