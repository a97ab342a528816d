// Divides a topic's cases among programs that fit. Sizes are upper bounds, so nothing has to be built to measure them.
import type { SystemCore } from "./core.js";
import type { Library } from "./rule.js";
import { type RuleCase, STACK_BYTES, spareSlots, statementsOfCase } from "./source.js";

const LARGEST_PROGRAM_BYTES = 16 << 10;
/** Start-up code, the output routines of any mode and config, and the harness with its data. */
const OVERHEAD_BYTES = { withTraps: 4608, withoutTraps: 3072 };
/** With their messages. That of PMP includes an arena of small grains. */
const LIBRARY_BYTES: Record<Library, number> = {
  encodings: 384,
  interrupts: 384,
  sweep: 1408,
  pmp: 1280,
  locks: 0,
  supervisor: 896,
  paging: 1408,
};

function constantBytes(text: string, xlen: number): number {
  const value = /^-?(0x[\da-f]+|\d+)$/.test(text) ? BigInt(text.replace("-", "")) : 0n;
  return value < 2048n ? 4 : xlen === 32 || value < 2n ** 31n ? 8 : value < 2n ** 32n ? 12 : 32;
}

function statementBytes(statement: string, { xlen, target }: SystemCore): number {
  const [mnemonic = "", ...operands] = statement.split(/[ ,]+/);
  if (mnemonic.endsWith(":") || /section$/.test(mnemonic)) return 0;
  if (mnemonic === ".2byte") return 2;
  if (mnemonic === ".balign") return Number(operands[0]);
  // Where RAM may be far from ROM, an address is loaded from a constant.
  if (mnemonic === "lla") return xlen === 64 && target.memory.rom ? 16 : 8;
  return mnemonic === "li" ? constantBytes(operands[1] ?? "", xlen) : 4;
}

/** What a case costs, by the things that it may share with other cases. */
function costsOf(each: RuleCase, core: SystemCore): Map<unknown, number> {
  const statements = statementsOfCase(each);
  const texts = statements.flatMap((statement) => /\{\{(.*)\}\}/.exec(statement)?.[1] ?? []);
  return new Map<unknown, number>([
    [each, statements.reduce((sum, statement) => sum + statementBytes(statement, core), 0)],
    ...texts.map((text) => [`text ${text}`, text.length + 1] as const),
    ...(each.uses ?? []).map((name) => [name, LIBRARY_BYTES[name]] as const),
  ]);
}

export function splitCases(core: SystemCore, cases: readonly RuleCase[]): RuleCase[][] {
  const { memory, reset } = core.target;
  const { base, size } = memory.rom ?? memory.ram;
  const overhead = core.hasMachineMode ? OVERHEAD_BYTES.withTraps + 4 * spareSlots(core) : OVERHEAD_BYTES.withoutTraps;
  const room = Math.min(LARGEST_PROGRAM_BYTES, base + size - reset) - overhead - STACK_BYTES;
  const total = (costs: Map<unknown, number>): number => [...costs.values()].reduce((sum, bytes) => sum + bytes, 0);
  // With next to no room, one program that is skipped says more than hundreds would.
  const capacity = room < 2048 ? LARGEST_PROGRAM_BYTES - overhead - STACK_BYTES : room;
  const parts: RuleCase[][] = [];
  let spent = new Map<unknown, number>();
  for (const each of cases) {
    const costs = costsOf(each, core);
    spent = new Map([...spent, ...costs]);
    if (parts.length === 0 || each.startsProgram || total(spent) > capacity) {
      parts.push([]);
      spent = costs;
    }
    parts.at(-1)?.push(each);
  }
  return parts;
}
