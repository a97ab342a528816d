import { describe, expect, test } from "vitest";
import { possibleClasses } from "../../bench/bugs/float-classes.js";
import { FLOAT_CORNER_BUGS_BY_KIND, spoiling } from "../../bench/bugs/float-corner-bugs.js";
import { Rig } from "../../bench/bugs/rig.js";
import { instructionSetFor } from "../../src/isa/instruction-set.js";
import { parseIsa } from "../../src/isa/isa-string.js";
import { Oracle } from "../../src/program/isa/oracle.js";
import { planCases } from "../../src/program/isa/plan.js";
import { TestedInstruction } from "../../src/program/isa/subject.js";
import { cacheFolder } from "../support/workspace.js";

const TOWARD_ZERO = 1;
const LIMITS = { f32: [2 ** -126, (2 - 2 ** -23) * 2 ** 127], f64: [2 ** -1022, Number.MAX_VALUE] };

function numberIn(bits, type) {
  const { buffer } = BigUint64Array.of(bits);
  return (type === "f32" ? new Float32Array(buffer) : new Float64Array(buffer))[0];
}

const signOf = (value) => (value < 0 || Object.is(value, -0) ? "-" : "+");

function resultClass({ base, destination, sources }, { result, inputs }) {
  const [operation, to] = base.name.split(".");
  if (destination.floatType) {
    const value = numberIn(result, destination.floatType);
    const [size, [smallest, largest]] = [Math.abs(value), LIMITS[destination.floatType]];
    const edges = { 0: "0", [smallest]: "smallest normal", [largest]: "largest", Infinity: "infinity" };
    return Number.isNaN(value) ? "NaN" : signOf(value) + (edges[size] ?? (size < smallest ? "subnormal" : "normal"));
  }
  if (operation !== "fcvt") return `${result}`;
  const operand = numberIn(inputs[0], sources[0].floatType);
  const width = to[0] === "w" ? 32 : 64;
  const limits = to[1] === "u" ? [-1n] : [2n ** BigInt(width - 1) - 1n, -(2n ** BigInt(width - 1))];
  const place = result === 0n ? "0" : limits.includes(BigInt.asIntN(width, result)) ? "limit" : "inside";
  return Number.isNaN(operand) ? "NaN" : signOf(operand) + place;
}

const labelOf = (mode, { result, flags, isRaised }) =>
  `mode ${mode}: ${result}, flags ${flags}${isRaised ? ", raised" : ""}`;

describe.for(["rv64ifd", "rv32i_zfinx"])("on %s", (isa) => {
  const set = instructionSetFor(parseIsa(isa));
  const oracle = new Oracle(set);
  const subjects = set.bases
    .map((instruction) => new TestedInstruction({ set, allowsMisaligned: false }, instruction))
    .filter(({ isFloat, base }) => isFloat && !/^(f[ls][wd]$|fmv)/.test(base.name));

  test.for(subjects.map((subject) => [subject.base.name, subject]))(
    "%s reaches exactly the classes that it can have",
    ([name, subject]) => {
      const rounds = subject.fields.has("rm");
      const isBoxed = ({ values }) =>
        !isa.endsWith("d") ||
        subject.sources[0].floatType !== "f32" ||
        values.every((value) => value >> 32n === 0xffffffffn);
      const plain = planCases(subject, oracle).filter(
        (each) => !each.timing && !each.checksOtherRegister && each.fcsr === undefined && isBoxed(each),
      );
      const reached = plain.map((each) => {
        const { outcome, operands, decoded } = each;
        const truncated = oracle.run(subject, each, subject.decode({ ...operands, rm: TOWARD_ZERO })).result;
        const flags = Number(outcome.fcsr);
        const isRaised = (flags & 1) === 1 && truncated !== outcome.result;
        return labelOf(decoded.rm, { result: resultClass(subject, outcome), flags, isRaised });
      });
      const possible = (rounds ? [0, 1, 2, 3, 4] : [0]).flatMap((mode) =>
        possibleClasses(name, mode).map((each) => labelOf(mode, each)),
      );
      const lacking = (from, list) => [...new Set(list)].filter((label) => !from.includes(label));
      expect(possible).not.toEqual([]);
      expect({ missed: lacking(reached, possible), impossible: lacking(possible, reached) }).toEqual({
        missed: [],
        impossible: [],
      });
    },
  );
});

test("every planted bug in the corners of fdiv.s and fcvt.s.d is caught", async () => {
  const names = ["fdiv.s", "fcvt.s.d"];
  const rig = await Rig.build({ cacheFolder, target: "rv64gc", programs: names.map((name) => `isa/${name}`) });
  const bugs = Object.values(FLOAT_CORNER_BUGS_BY_KIND)
    .flat()
    .filter(({ target, instructions }) => target === "rv64-all" && names.includes(instructions[0]));
  expect(bugs.map(({ name }) => name)).toContain("fdiv.s: never raises underflow");
  for (const entry of rig.entries) {
    const harmless = spoiling(rig.set.named(entry.footprint.program), "", () => false);
    expect((await rig.plant(harmless)(entry)).failed).toBe(false);
  }
  for (const bug of bugs) {
    const entry = rig.entries.find(({ footprint }) => footprint.program === bug.instructions[0]);
    expect((await rig.plant(bug)(entry)).output, bug.name).toMatch(/expected 0x/);
  }
});
