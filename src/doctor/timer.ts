import { hex } from "../hex.js";
import type { Observation } from "../run/observation.js";
import { judgeEnding } from "../run/verdict.js";
import type { Board } from "../target/board.js";
import { counterOf } from "../target/timer.js";
import { describeDevice } from "./console.js";
import { type CheckResult, failed, ok, warning } from "./finding.js";

/** Judges the readings that guest/doctor/timer printed. */
export function checkTimer(board: Board, { ending, output, log }: Observation): CheckResult {
  const { bits, hz, countsDown } = counterOf(board);
  const name = describeDevice(board.timer);
  const place = board.timer.kind === "csr" ? "that the core has the cycle CSRs" : "timer.address and timer.bits";
  const narrower = bits === 64 ? "If the counter has only 32 bits, set timer.bits = 32. " : "";
  if (ending.kind !== "success") {
    const { reason } = judgeEnding(ending, undefined);
    // The console is known to work, so the runner's advice about silence does not apply.
    const detail = log?.replace(/^nothing was printed.*\n?/m, "") || undefined;
    return failed(
      `${name}: reading it ended badly: ${reason}`,
      `${narrower}Check ${place}, or set timer.kind = "none".`,
      detail,
    );
  }
  const readings = (output?.toString().match(/^[0-9a-f]{16}$/gm) ?? []).map((digits) => BigInt(`0x${digits}`));
  const detail = `it read: ${readings.map((value) => hex(value)).join(", ")}`;
  if (readings.length < 2) {
    return failed(
      `${name}: it does not count`,
      `Check ${place}, and whether it must be started (timer.setup).`,
      detail,
    );
  }
  const steps = readings.slice(1).map((value, index) => BigInt.asIntN(bits, value - (readings[index] as bigint)));
  if (steps.every((step) => step < 0n)) {
    return failed(`${name}: it runs backwards`, `Set timer.direction = "${countsDown ? "up" : "down"}".`, detail);
  }
  // The reads are a few instructions apart, so a step of 2^32 means that the high word is something else.
  if (steps.some((step) => step < 0n || step >= 2n ** 32n)) {
    return failed(`${name}: it jumps about`, `${narrower}Check ${place}: the low word comes first.`, detail);
  }
  if (hz === undefined) {
    return warning(
      `${name}: it counts, at a rate that is not stated`,
      "Set clock_hz, so that ticks can be turned into seconds.",
    );
  }
  return ok(`${name}: it counts; the file says ${bits} bits at ${hz.toLocaleString("en-US")} Hz`);
}
