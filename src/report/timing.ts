// The text of `bench timing`.
import type { Timing } from "../measure/timing/record.js";
import type { TerminalOptions } from "./terminal.js";
import { printable, table } from "./text.js";

const cycles = (count: number | null): string => count?.toFixed(2) ?? "";

const PREDICTION = {
  backward: "predicts that backward branches are taken",
  dynamic: "learns how each branch goes",
} as const;

function shiftRow(shifts: readonly number[]): string[] {
  const [least, most] = [Math.min(...shifts), Math.max(...shifts)];
  return ["shift", most - least < 0.5 ? cycles(most) : `${cycles(least)} to ${cycles(most)}`, ""];
}

/** As the target file takes it. */
export function cyclesTable({ cycles: costs }: Timing): string[] {
  const textOf = (value: Timing["cycles"][string]): string =>
    typeof value === "object" ? `[${value.join(", ")}]` : JSON.stringify(value);
  return ["[cycles]", ...Object.entries(costs).map(([key, value]) => printable(`${key} = ${textOf(value)}`))];
}

export function timingLines(timing: Timing, { paint }: TerminalOptions): string[] {
  const { classes, shifts, loadUse, predictor, mispredict, cautions } = timing;
  const rows = classes.flatMap(({ name, throughput, latency }) => [
    [printable(name), cycles(throughput), cycles(latency)],
    ...(name === "alu" ? [shiftRow(shifts)] : []),
  ]);
  return [
    ...table([["cycles", "throughput", "latency"].map((title) => paint("bold", title)), ...rows], "lrr"),
    "",
    `The load-use delay is ${cycles(loadUse)} cycles.`,
    predictor
      ? `The core ${PREDICTION[predictor]}. A mispredicted one costs ${cycles(mispredict)} cycles more.`
      : "No branch prediction shows: a branch costs the same whether or not it follows a pattern.",
    ...cautions.map((caution) => paint("yellow", printable(caution))),
    "",
    "For the target file, in place of any table that it has:",
    "",
    ...cyclesTable(timing),
  ];
}
