import type { FaultRecord } from "../faults/campaign/shard.js";
import type { ControlFlowChange, Moment, Place, ReplayRecord } from "../faults/sim/replay-record.js";
import { count, type Paint, plain, printable, table } from "./text.js";

const OUTCOMES = { ne: "no effect", sdc: "silent data corruption", sefi: "functional interrupt" } as const;

function where({ pc, function: name, line }: Place | FaultRecord): string {
  return printable([pc, name && `in ${name}`, line && `at ${line}`].filter(Boolean).join(" "));
}

function momentRows(label: string, moment: Moment, { time }: FaultRecord): string[][] {
  const later = moment.time - time;
  const when = later === 0 ? "at once" : `${count(later)} instruction${later === 1 ? "" : "s"} later`;
  return [
    [label, `${when}, ${where(moment)}`],
    ["", moment.disassembly ?? "(no instruction)"],
  ];
}

function controlFlowRows(change: ControlFlowChange, fault: FaultRecord): string[][] {
  return [
    ...momentRows("control flow", change, fault),
    ...change.operands.map(({ register, expected, actual }) => ["", `${register} is ${actual}, not ${expected}`]),
    ["  expected", where(change.expected)],
    ["  actual", change.trap ? `a trap: ${change.trap}` : where(change.actual)],
  ];
}

function outputRows(output: NonNullable<ReplayRecord["output"]>, fault: FaultRecord): string[][] {
  const shown = (text: string | null): string => (text === null ? "(nothing)" : printable(text));
  return [
    ...(output.printedBy ? momentRows("output", output.printedBy, fault) : [["output", "stops early"]]),
    ["", `line ${output.line}, column ${output.column}`],
    ["  expected", shown(output.expected)],
    ["  actual", shown(output.actual)],
  ];
}

export function formatReplay(record: ReplayRecord, paint: Paint = plain): string {
  const { fault, controlFlow, output, instructions } = record;
  const { id, register, bit, address, before, after, outcome, cause, detail } = fault;
  const what = [printable(register ?? ""), address && `at ${address}`, bit !== null && `bit ${bit}`].filter(Boolean);
  const title = paint(outcome === "ne" ? "green" : "red", `${OUTCOMES[outcome]} (${outcome})`);
  const rows = [
    ["fault", `${what.join(" ")}: ${before} -> ${after}`],
    ["", `after ${count(fault.time)} instructions, ${where(fault)}`],
    ...(controlFlow ? controlFlowRows(controlFlow, fault) : [["control flow", "never changes"]]),
    ...(output ? outputRows(output, fault) : [["output", "the console is unchanged"]]),
    ...(record.results ?? []).map(({ name, offset, expected, actual }) => [
      "result",
      `${printable(name)}${offset > 0 ? ` + ${offset}` : ""} is ${actual}, not ${expected}`,
    ]),
    ["end", `after ${count(instructions.actual)} instructions; the golden run has ${count(instructions.expected)}`],
  ];
  return `${[
    `Fault ${id}: ${title}${cause ? `, ${cause}: ${printable(detail ?? "")}` : ""}`,
    "",
    ...table(rows, "ll"),
    ...(record.agrees === false ? ["", paint("red", "The campaign's own record of this fault differs.")] : []),
  ].join("\n")}\n`;
}
