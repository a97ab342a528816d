import { expect, test } from "vitest";
import { formatMatrix } from "../../src/report/matrix.js";
import { mostlySkipped } from "../../src/report/skips.js";
import { formatRun } from "../../src/report/terminal.js";
import { plain } from "../../src/report/text.js";
import { runMatrix } from "../../src/run/matrix.js";
import { run } from "../../src/run/run.js";
import { cacheFolder, workspace } from "../support/workspace.js";

const { write } = workspace();
const lastLine = (text) => text.trimEnd().split("\n").at(-1);
const pass = (program, suite = "apps") => ({ program, suite, status: "pass" });
const skip = (program, reason) => ({ program, suite: "apps", status: "skipped", reason });
const ram = (program, size) => skip(program, `needs ${size} of RAM (${size} data); t has 2 KB`);

test("a run that skipped most ends by saying so, with the reason and the remedy", async () => {
  const options = { cacheFolder, programs: ["isa/add", "isa/sub", "isa/fence"] };
  const record = await run({ ...options, maxInstructions: 1000 });
  expect(lastLine(formatRun(record, { paint: plain }))).toMatch(
    /^This run skipped 2 of 3 programs\. The commonest reason \(2\): add needs .* Raise --max-instructions/,
  );
  expect(lastLine(formatRun(await run(options), { paint: plain }))).toBe("3 programs: 3 pass");
});

test("so does a matrix in which one run did", async () => {
  const tiny = write("tiny.toml", 'extends = "rv32imc"\nmemory.ram.size = "1K"\n');
  const matrix = await runMatrix({ cacheFolder, programs: ["13-printf"], targets: ["rv32imc", tiny] });
  expect(lastLine(formatMatrix(matrix, { paint: plain }))).toMatch(
    /^Most programs were skipped in 1 of 2 runs: tiny with baseline skipped 1 of 1 program\. 13-printf needs .* memory\.ram\.size/,
  );
});

test("reasons that differ only in their figures are one reason", () => {
  const rom = (program) => skip(program, "needs 20 KB of ROM; t has 16 KB");
  const said = mostlySkipped([rom("a"), rom("b"), ram("c", "3 KB"), ram("d", "4 MB"), ram("e", "5 KB"), pass("f")]);
  expect(said).toMatch(/^skipped 5 of 6 programs\. The commonest reason \(3\): c needs 3 KB of RAM.*memory\.ram\.size/);
});

test("half is not most, and the parts of one program do not outnumber the skips", () => {
  expect(mostlySkipped([ram("a", "3 KB"), pass("b")])).toBeUndefined();
  const parts = [1, 2, 3].map((number) => pass(`add-${number}of3`, "isa"));
  expect(mostlySkipped([ram("a", "3 KB"), ram("b", "3 KB"), ...parts])).toContain("2 of 3 programs, counting a split");
});
