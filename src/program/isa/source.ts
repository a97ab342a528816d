// Puts the cases of one instruction together as a program.
import { hex } from "../../hex.js";
import { fnv64a } from "../fnv.js";
import { type CaseCode, writeCase } from "./case-code.js";
import { Messages } from "./draft.js";
import type { PlannedCase } from "./plan.js";
import type { TestedInstruction } from "./subject.js";

export const expectedOutput = ({ instruction }: TestedInstruction): string => `${instruction.name} passed\n`;

/** Neighbours that differ only in their records. */
function groupByCode(cases: CaseCode[]): CaseCode[][] {
  const groups: CaseCode[][] = [];
  for (const each of cases) {
    const last = groups.at(-1)?.[0]?.code;
    const isSame = last?.length === each.code.length && last.every((line, index) => line === each.code[index]);
    if (isSame) groups.at(-1)?.push(each);
    else groups.push([each]);
  }
  return groups;
}

function writeGroup(group: CaseCode[]): string[] {
  const { code, free } = group[0] as CaseCode;
  const records = group.map(({ record }) => record.join("; "));
  if (group.length === 1) return ["", ...code, "records", ...records, "code"];
  return ["", `lla ${free}, 5f`, "4:", ...code, `bne RECORD, ${free}, 4b`, "records", ...records, "5:", "code"];
}

export function writeSource(subject: TestedInstruction, cases: readonly PlannedCase[]): string {
  const messages = new Messages();
  const body = groupByCode(cases.map((test) => writeCase(subject, test, messages))).flatMap(writeGroup);
  const output = expectedOutput(subject);
  const characters = [...Buffer.from(output)];
  const tail = characters.splice(-subject.widths.x);
  const indented = [
    "begin",
    ...body,
    "",
    `end "${subject.instruction.name}", ${hex(fnv64a(Buffer.from(output)))}, "${characters.join(",")}", "${tail.join(",")}"`,
    ...messages.lines,
  ].map((line) => (line === "" || /^[.\w]+:/.test(line) ? line : `  ${line}`));
  return [
    `/* ${cases.length} cases of ${subject.instruction.name}, generated from the instruction table. */`,
    `#define TESTING_${subject.base.name.toUpperCase().replace(/\W/g, "_")} 1`,
    '#include "harness.h"',
    "",
    ...indented,
    "",
  ].join("\n");
}
