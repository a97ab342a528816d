// Puts the cases of one instruction together as a program.
import { hex } from "../../hex.js";
import { fnv64a } from "../fnv.js";
import type { CaseCode } from "./case-code.js";
import type { TestedInstruction } from "./subject.js";

export const expectedOutput = (program: string): string => `${program} passed\n`;

/** Whether two cases differ only in their records, so that one loop can run both. */
export function sharesCode(first: CaseCode | undefined, { code }: CaseCode): boolean {
  return first?.code.length === code.length && first.code.every((line, index) => line === code[index]);
}

function groupByCode(cases: readonly CaseCode[]): CaseCode[][] {
  const groups: CaseCode[][] = [];
  for (const each of cases) {
    if (sharesCode(groups.at(-1)?.[0], each)) groups.at(-1)?.push(each);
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

export function writeSource(subject: TestedInstruction, program: string, cases: readonly CaseCode[]): string {
  const groups = groupByCode(cases);
  const messages = new Map(groups.flatMap(([first]) => [...(first as CaseCode).messages]));
  const body = groups.flatMap(writeGroup);
  const output = expectedOutput(program);
  const characters = [...Buffer.from(output)];
  const tail = characters.splice(-subject.widths.x);
  const indented = [
    "begin",
    ...body,
    "",
    `end "${program}", ${hex(fnv64a(Buffer.from(output)))}, "${characters.join(",")}", "${tail.join(",")}"`,
    ...[...messages].map(([label, text]) => `${label}: .asciz "${text}"`),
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
