// What passes on a target's timer: real time, a simulator's cycles, or an emulator's stand-in for either.
import { basename } from "node:path";
import type { BareTarget, Target } from "./load.js";

export type TimeKind = "real" | "modelled" | "emulated";

function simulatorWords({ runner }: BareTarget): readonly string[] {
  return runner.kind === "command" ? runner.command : runner.kind === "gdb" ? (runner.server ?? []) : [];
}

/** Under QEMU's -icount, an instruction takes 2^shift ns. */
export function icountShiftOf(target: BareTarget): number | undefined {
  const words = simulatorWords(target);
  const option = words[words.findLastIndex((word) => /^--?icount$/.test(word)) + 1 || words.length];
  const shift = /(?:^|shift=)(\d+)/.exec(option ?? "")?.[1];
  return shift === undefined ? undefined : Number(shift);
}

/** As `runner.time` would give it. Undefined for a simulator of which nothing is known. */
export function timeMeaningOf(target: BareTarget): "real" | "cycles" | "instructions" | "emulated" | undefined {
  const { runner } = target;
  if (runner.kind === "builtin") return target.arch === "riscv" && target.cycles ? "cycles" : "instructions";
  if (runner.time) return runner.time;
  if (icountShiftOf(target) !== undefined) return "instructions";
  if (basename(simulatorWords(target)[0] ?? "").startsWith("qemu")) return "emulated";
  return runner.kind === "command" ? undefined : "real";
}

/** With no table of costs, the built-in simulator's model is one cycle an instruction. */
export function timeKindOf(target: Target): TimeKind {
  if (target.arch === "host") return "real";
  const meaning = timeMeaningOf(target) ?? "cycles";
  if (target.runner.kind === "builtin" || meaning === "cycles") return "modelled";
  return meaning === "real" ? meaning : "emulated";
}
