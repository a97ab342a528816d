import { formatSize } from "../files/size.js";
import { hex } from "../hex.js";
import type { Elf } from "../image/elf.js";
import { steadyPart } from "../image/varying.js";
import type { Expected } from "../program/expected.js";
import { fnv64a, formatHash } from "../program/fnv.js";
import { commonLength, describeDifference, firstDifference } from "./difference.js";
import { UNFINISHED_MARKER } from "./evidence.js";
import { describeFailedCheck } from "./expectations.js";
import { droppedStoreHint, hardeningTrap } from "./hardening-traps.js";
import type { Ending, Observation, TrapReport } from "./observation.js";
import type { Verdict } from "./record.js";
import { describeFailedCase } from "./riscv-test.js";

const LAST_OUTPUT = { lines: 5, bytes: 1000 };

export function hashOf({ hash, output }: Observation): bigint | undefined {
  return hash ?? (output && fnv64a(output));
}

/** What was seen, without the lines that may vary. */
export function steadily(observation: Observation, { varies }: Pick<Expected, "varies">): Observation {
  const { output } = observation;
  return output && varies?.length
    ? { ...observation, output: steadyPart(output, varies), hash: undefined }
    : observation;
}

function functionAt(pc: bigint | undefined, elf: Elf | undefined): string | undefined {
  return pc === undefined ? undefined : elf?.functionAt(Number(pc))?.name;
}

function place(pc: bigint | undefined, elf: Elf | undefined): string {
  const name = functionAt(pc, elf);
  return pc === undefined ? "" : ` at pc ${hex(pc, 8)} ${name ? `in ${name}` : "outside any function"}`;
}

function judgeTrap(report: TrapReport, elf: Elf | undefined): Verdict {
  const { cause, pc } = report;
  const { name, defence, remedy, value = report.value } = (elf && hardeningTrap(report, elf)) ?? { name: report.name };
  const text = (number: bigint | undefined, digits: number) => (number === undefined ? undefined : hex(number, digits));
  const trap = {
    name,
    cause: text(cause, 1),
    pc: text(pc, 8),
    value: text(value, 8),
    function: functionAt(pc, elf),
    defence,
  };
  const showValue = value !== undefined && value !== pc && (value !== 0n || /load|store/.test(name));
  const label = !elf || elf.machine === "riscv" ? "mtval" : "address";
  const reason = `${name}${place(pc, elf)}${showValue ? ` (${label} ${trap.value})` : ""}`;
  return { status: "trap", reason: remedy ? `${reason}. ${remedy}` : reason, trap };
}

export function judgeEnding(ending: Exclude<Ending, { kind: "success" }>, elf: Elf | undefined): Verdict {
  switch (ending.kind) {
    case "failure":
      return {
        status: "failed",
        reason:
          ending.how ??
          describeFailedCheck(elf, ending.code) ??
          describeFailedCase(elf, ending.code, ending.lastTrap) ??
          `the program reported failure, with code ${ending.code}`,
        exitCode: ending.how ? undefined : ending.code,
      };
    case "trap":
      return judgeTrap(ending.trap, elf);
    case "hang":
      return { status: "timeout", reason: `${ending.how}${place(ending.pc, elf)}` };
    case "unreported":
      if (ending.isFlagged) return { status: "failed", reason: ending.how };
      return { status: "failed", reason: `${ending.how}, and the program never reported success` };
  }
}

function judgeHash(observation: Observation, { hashes, outputs }: Expected): Verdict {
  const hash = hashOf(observation);
  if (hash === undefined) return { status: "wrong-output", reason: "no hash could be read" };
  if (hashes.includes(hash)) return { status: "pass", reason: null };
  if (observation.overflowedAt !== undefined) {
    const [need, have] = [observation.overflowedAt, observation.output?.length ?? 0].map(formatSize);
    return { status: "skipped", reason: `needs an output buffer of ${need}; without a .out file it has ${have}` };
  }
  const stale = outputs.some((output) => fnv64a(output) === hash)
    ? "; it fits the .out file, so the .hash file is stale"
    : "";
  return {
    status: "wrong-output",
    reason: `the hash is ${formatHash(hash)}, not ${formatHash(hashes[0] ?? 0n)}${stale}`,
  };
}

function judgeOutput(observation: Observation, expected: Expected): Verdict {
  const { output } = observation;
  // That is ANY_OUTPUT, whose module would make `exec` load zod.
  if (expected.outputs.length + expected.hashes.length === 0) return { status: "pass", reason: null };
  if (!output || expected.outputs.length === 0) return judgeHash(observation, expected);
  if (expected.outputs.some((each) => each.equals(output))) return { status: "pass", reason: null };
  const closest = expected.outputs.reduce((a, b) => (commonLength(b, output) > commonLength(a, output) ? b : a));
  const difference = firstDifference(closest, output);
  return { status: "wrong-output", reason: describeDifference(closest, output, difference), difference };
}

function lastOutput(output: Buffer | undefined): string {
  const text = output?.subarray(-LAST_OUTPUT.bytes).toString().trimEnd();
  return text ? `last output:\n${text.split("\n").slice(-LAST_OUTPUT.lines).join("\n")}` : "";
}

function explainNul({ difference }: Verdict): string | undefined {
  if (!difference?.actual?.includes("\0") || difference.expected?.includes("\0")) return undefined;
  return "The line has a zero byte, which is also how a Verilog simulator prints an undefined value (x).";
}

/** A pass takes both a reported success and the right output. */
export function judge(observation: Observation, expected: Expected, elf?: Elf): Verdict {
  const steady = steadily(observation, expected);
  const { ending, output, log } = steady;
  const onOutput = observation.onSignature ?? judgeOutput(steady, expected);
  if (ending.kind === "success" && onOutput.status === "pass") return onOutput;
  if (ending.kind === "success")
    return {
      ...onOutput,
      detail: [explainNul(onOutput), droppedStoreHint(elf), log].filter(Boolean).join("\n") || undefined,
    };
  // That the output of a broken run stops early is no news, but a wrong line before the end is.
  const printed = output && Buffer.from(output.toString("latin1").replace(UNFINISHED_MARKER, ""), "latin1");
  const wentWrong = printed && !expected.outputs.some((each) => commonLength(each, printed) === printed.length);
  const tried = ending.kind === "hang" ? ending.wait?.tried : undefined;
  const dropped = ending.kind === "trap" ? undefined : droppedStoreHint(elf);
  const detail = [dropped, tried, lastOutput(observation.output), log].filter(Boolean).join("\n") || undefined;
  return { ...judgeEnding(ending, elf), difference: wentWrong ? onOutput.difference : undefined, detail };
}
