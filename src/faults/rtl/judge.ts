import { UsageError } from "../../errors.js";
import type { Ending } from "../../run/observation.js";
import type { RtlGolden } from "../campaign/plan-file.js";
import type { FaultRecord } from "../campaign/shard.js";
import type { Bench, Flip, Simulated } from "./bench.js";
import { firstMatch, outputDigest } from "./golden.js";

const ENDED_FROM_OUTSIDE = /killed by SIG(KILL|TERM|HUP|INT|XFSZ|XCPU)$/;
const ENDED_CALMLY = /status 0$/;

export const ranOutOfTime = (ending: Ending): boolean =>
  ending.kind === "hang" && ending.how.startsWith("still running");

/** Details hold no time in seconds, so that a record depends on the plan alone. */
function interruption(ending: Ending, limitsCycles: boolean): Pick<FaultRecord, "cause" | "detail"> | undefined {
  switch (ending.kind) {
    case "success":
      return undefined;
    case "trap":
      return { cause: "trap", detail: ending.trap.name };
    case "failure":
      return { cause: "failure", detail: `code ${ending.code}` };
    case "hang":
      return { cause: "hang", detail: ranOutOfTime(ending) ? "time limit" : "output limit" };
    case "unreported":
      return { cause: limitsCycles && ENDED_CALMLY.test(ending.how) ? "hang" : "stopped", detail: ending.how };
  }
}

function asHex(value: string | undefined): string | null {
  const digits = /^(?:0x|\d*'h)?([0-9a-fxz_]{1,16384})$/i.exec(value ?? "")?.[1];
  return digits === undefined ? null : `0x${digits.replaceAll("_", "").toLowerCase()}`;
}

export function judgeFlip(bench: Bench, golden: RtlGolden, id: number, flip: Flip, run: Simulated): FaultRecord {
  const { confirm, alerts, limit_arguments } = bench.injection;
  const { ending, log = "" } = run.observation;
  const confirmed = confirm === undefined ? [] : firstMatch(confirm, run);
  // A lost licence or a lack of memory is not the fault's doing, and must not be recorded as its outcome.
  if (
    ending.kind === "unreported" &&
    (ENDED_FROM_OUTSIDE.test(ending.how) || (!confirmed && !ENDED_CALMLY.test(ending.how)))
  ) {
    const lastLine = log && `, saying ${JSON.stringify(log.split("\n").at(-1))}`;
    const words = bench.argumentsFor(flip, undefined).join(" ");
    throw new UsageError(`With ${words}, ${ending.how}${lastLine}. Mend that, and the same command goes on.`);
  }
  const interrupted = interruption(ending, limit_arguments.length > 0);
  return {
    id,
    register: confirmed ? (bench.registers[flip.register]?.path ?? null) : null,
    bit: flip.bit,
    time: flip.cycle,
    weight: 1,
    outcome: interrupted ? "sefi" : outputDigest(run) === golden.output ? "ne" : "sdc",
    cause: interrupted?.cause ?? null,
    detail: interrupted?.detail ?? null,
    before: asHex(confirmed?.[1]),
    after: asHex(confirmed?.[2]),
    address: null,
    pc: null,
    function: null,
    line: null,
    alerts: Object.entries(alerts).flatMap(([name, pattern]) => (firstMatch(pattern, run) ? name : [])),
  };
}
