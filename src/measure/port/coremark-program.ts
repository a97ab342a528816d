// What makes the folder of a CoreMark port a program like any other: its settings, and the output to expect.
import { hex } from "../../hex.js";
import { finalAfter, PARTS, PERFORMANCE } from "../audit/coremark-seeds.js";
import type { PortPlan } from "./record.js";

/** The verdict is among them, since it turns on the ten seconds. A wrong CRC shows in its own line. */
const VARYING = [
  ...["Total ticks", "Total time", "Iterations/Sec", "Must execute for", "Compiler version", "Compiler flags"],
  ...["Memory location", "Correct operation validated", "Errors detected", "CoreMark 1.0", "Port timer"],
];
const OF_THE_COUNT = ["Iterations", "crcfinal"];

/** A plain core with no multiplier stays below this. */
const MOST_CYCLES_AN_ITERATION = 4e6;
const TIME_LIMIT_SECONDS = { least: 60, most: 3600 };
const LABEL_COLUMNS = 17;

const listOf = (texts: readonly string[]): string => `[\n${texts.map((text) => `  "${text}",\n`).join("")}]`;

export function programSettings({ iterations, clockHz }: PortPlan): string {
  const longest = Math.ceil((iterations * MOST_CYCLES_AN_ITERATION) / (clockHz ?? Infinity));
  return `description = "Your copy of CoreMark"

# Lines that hold one of these are not compared with coremark.out.
varies = ${listOf(iterations > 0 ? VARYING : [...VARYING, ...OF_THE_COUNT])}

[defines]
FLAGS_STR = "{flags}"
PORT_TIME = "{time}"

[needs]
seconds = ${Math.min(TIME_LIMIT_SECONDS.most, Math.max(TIME_LIMIT_SECONDS.least, longest))}

# bench times one iteration, and repeats it.
[bench]
defines = { PORT_UNDER_BENCH = 1 }
varies = ${JSON.stringify(OF_THE_COUNT).replace(",", ", ")}
`;
}

/** Of the performance run, without the lines that vary. */
export function expectedOutput({ iterations }: PortPlan): string {
  const final = finalAfter(PERFORMANCE, iterations);
  const rows = [
    ["CoreMark Size", PERFORMANCE.size],
    ["Iterations", iterations || undefined],
    ["seedcrc", hex(PERFORMANCE.seedcrc, 4)],
    ...PARTS.map((part) => [`[0]crc${part}`, hex(PERFORMANCE[part], 4)] as const),
    ["[0]crcfinal", final === undefined ? undefined : hex(final, 4)],
  ] as const;
  const lines = rows.flatMap(([label, value]) =>
    value === undefined ? [] : `${label.padEnd(LABEL_COLUMNS)}: ${value}\n`,
  );
  return `${PERFORMANCE.name} run parameters for coremark.\n${lines.join("")}`;
}
