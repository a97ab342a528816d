import { describe, expect, test } from "vitest";
import { insertField } from "../../src/isa/encoding.js";
import { InstructionSet, instructionSetFor } from "../../src/isa/instruction-set.js";
import { parseIsa } from "../../src/isa/isa-string.js";
import { OP, register } from "../../src/isa/table/forms.js";
import { INSTRUCTIONS } from "../../src/isa/table/index.js";
import { untestedIn } from "../../src/program/isa/coverage.js";
import { Oracle } from "../../src/program/isa/oracle.js";
import { planCases } from "../../src/program/isa/plan.js";
import { TestedInstruction } from "../../src/program/isa/subject.js";
import { programsFor } from "../../src/program/isa/suite.js";

const EVERYTHING = "gc_zicond_zba_zbb_zbs";
const coreOf = (set) => ({ set, allowsMisaligned: false });

function planner(set) {
  const oracle = new Oracle(set);
  return (name) => {
    const subject = new TestedInstruction(coreOf(set), set.named(name));
    return { subject, cases: planCases(subject, oracle) };
  };
}

describe.for(["rv32ec", `rv32${EVERYTHING}`, `rv64${EVERYTHING}`])("%s", (isa) => {
  const set = instructionSetFor(parseIsa(isa));
  const names = programsFor(coreOf(set)).map(({ name }) => name);
  const plans = names.map(planner(set));

  test("each instruction has a program, or a reason why not", () => {
    const untested = untestedIn(set).flatMap(({ instructions }) => instructions);
    expect([...names, ...untested].sort()).toEqual(set.instructions.map(({ name }) => name).sort());
    expect(untested.filter((name) => !/^(csrr|ecall|(c\.)?ebreak|mret|wfi)/.test(name))).toEqual([]);
  });

  test("every bit of every field is tried as 0 and as 1", () => {
    for (const { subject, cases } of plans) {
      const ones = cases.reduce((bits, { decoded }) => bits | decoded.bits, 0);
      const zeros = cases.reduce((bits, { decoded }) => bits | ~decoded.bits, 0);
      for (const field of subject.fields.values()) {
        const absent = set.isa.embedded && field.name !== "imm" && !field.bias ? 16 : 0;
        const bits = insertField(field, field.bias + ~absent);
        expect(ones & zeros & bits, `${subject.instruction.name} ${field.name}`).toBe(bits);
      }
    }
  });

  test("every source and every result has dependences at distances 1 to 3", () => {
    for (const { subject, cases } of plans) {
      const distances = (wanted) => [
        ...new Set(cases.filter(({ timing }) => timing && wanted(timing)).map(({ timing }) => timing.distance)),
      ];
      const label = subject.instruction.name;
      for (const source of subject.sources.keys()) {
        for (const by of subject.isStoreConditional ? ["move"] : ["move", "load"])
          expect(
            distances((timing) => timing.source === source && timing.by === by),
            label,
          ).toEqual([1, 2, 3]);
      }
      if (subject.destination)
        expect(
          distances(({ kind }) => kind === "read"),
          label,
        ).toEqual([1, 2, 3]);
    }
  });

  test("branches go both ways in both directions, and accesses use each aligned lane", () => {
    for (const { subject, cases } of plans) {
      const { name } = subject.instruction;
      const { cost, bytes } = subject.base;
      const kinds = (describe) => new Set(cases.map(describe)).size;
      if (cost === "branch")
        expect(
          kinds(({ decoded, outcome }) => `${decoded.imm < 0} ${outcome.taken}`),
          name,
        ).toBe(4);
      if (bytes)
        expect(
          kinds(({ lane }) => lane),
          name,
        ).toBe(subject.windowBytes / bytes);
    }
  });
});

test("an instruction added to the table gets its program", () => {
  const average = register("avg", "1111111 000", OP, (a, b) => a.and(b).add(a.xor(b).shr(1)));
  const set = new InstructionSet(parseIsa("rv32i"), [...INSTRUCTIONS, average]);
  const program = programsFor(coreOf(set)).find(({ name }) => name === "avg");
  expect(program.files()["avg.S"]).toContain(".4byte 0xfec58533 /* avg a0, a1, a2 */");
  const plain = planner(set)("avg").cases.filter(({ timing, checksOtherRegister }) => !timing && !checksOtherRegister);
  expect(plain.length).toBeGreaterThan(100);
  for (const { outcome } of plain) expect(outcome.result).toBe((outcome.inputs[0] + outcome.inputs[1]) / 2n);
});

// QEMU 7.2 cannot vouch for these: it lacks Zicond, and its ctzw counts on into the upper word.
test.for([
  ["czero.eqz", ([a, b]) => (b === 0n ? 0n : a)],
  ["czero.nez", ([a, b]) => (b === 0n ? a : 0n)],
  ["ctzw", ([a]) => BigInt(/0*$/.exec((a | (1n << 32n)).toString(2))[0].length)],
])("%s expects what the specification says", ([name, rule]) => {
  const { cases } = planner(instructionSetFor(parseIsa(`rv64${EVERYTHING}`)))(name);
  const once = cases.filter(({ timing, decoded }) => timing?.kind !== "repeated" && decoded.rd !== 0);
  expect(once.length).toBeGreaterThan(200);
  for (const { outcome } of once) expect(outcome.result).toBe(rule(outcome.inputs));
});

test("a program does not depend on which others were generated before it", () => {
  const programs = () =>
    programsFor(coreOf(instructionSetFor(parseIsa("rv32gc")))).filter(({ name }) => /^(sc|lr|fdiv)\./.test(name));
  const forwards = programs().map(({ files }) => files());
  expect(
    programs()
      .reverse()
      .map(({ files }) => files())
      .reverse(),
  ).toEqual(forwards);
});

test("a program that two cores share through the cache is the same for both", () => {
  const programsOf = (isa, allowsMisaligned) =>
    programsFor({ set: instructionSetFor(parseIsa(isa)), allowsMisaligned });
  const plain = new Map(programsOf("rv32ic", false).map((program) => [program.name, program]));
  const sharedWith = (isa, allowsMisaligned) =>
    programsOf(isa, allowsMisaligned).filter(
      ({ name, dependsOn }) => JSON.stringify(dependsOn) === JSON.stringify(plain.get(name)?.dependsOn),
    );
  const shared = sharedWith("rv32imac_zicntr_zicond_zifencei_zba_zbb_zbs", true);
  expect(shared.map(({ name }) => name)).toContain("add");
  for (const { name, files } of shared) {
    const source = `${name}.S`;
    expect(files()[source] === plain.get(name).files()[source], name).toBe(true);
  }
  for (const isa of ["rv32i", "rv32ec", "rv64ic", "rv32ifc"]) expect(sharedWith(isa, false), isa).toEqual([]);
});
