import { describe, expect, test } from "vitest";
import { MACHINE_BUGS_BY_KIND, SYSTEM_BUGS_BY_KIND } from "../../bench/bugs/system/catalogue.js";
import { checkingWith } from "../../bench/bugs/system/pmp-model.js";
import { changesBehaviour, Trials } from "../../bench/bugs/system/trials.js";
import { targetFor } from "../../bench/bugs/targets.js";

const BUGS = Object.values(SYSTEM_BUGS_BY_KIND).flat();

describe("the planted system bugs", () => {
  test("have names of their own", () => {
    expect(new Set(BUGS.map(({ name }) => name)).size).toBe(BUGS.length);
  });

  test("are planted in a core that otherwise runs as the simulator does", () => {
    for (const target of new Set(BUGS.map((bug) => targetFor(bug)))) {
      const [stepped, alone] = [new Trials(target), new Trials(target, true)];
      for (let trial = 0; trial < 100; trial++) {
        const expected = alone.onMachine(trial);
        expect(stepped.withFault(trial, {})).toBe(expected);
        if (target === "rv32imc") expect(stepped.withFault(trial, checkingWith({}))).toBe(expected);
      }
    }
  });

  // The benchmark shows this of every bug: by a program that fails, or else by these trials.
  test.for(Object.entries(MACHINE_BUGS_BY_KIND))("in %s change what a program can see", ([, [first]]) => {
    expect(changesBehaviour(first)).toBe(true);
  });
});
