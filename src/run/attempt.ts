import type { Builder, BuildResult, Image } from "../build/builder.js";
import { firstError, firstWarnings } from "../build/messages.js";
import { imageSize } from "../build/needs.js";
import { ANY_OUTPUT, type Expected, MAX_OUTPUT_BYTES } from "../program/expected.js";
import { formatHash } from "../program/fnv.js";
import type { Program } from "../program/program.js";
import { suiteOf } from "../program/suites.js";
import { judgeAttack } from "./attack.js";
import { estimateFor } from "./golden.js";
import type { Observation, RunExtras } from "./observation.js";
import { attemptPrebuilt } from "./prebuilt/attempt.js";
import { isFault, type ProgramResult, type Verdict } from "./record.js";
import { judgeRules, SET_UP_POINTS_TO, trapsInSetUp } from "./rules-verdict.js";
import { type ImageRun, runImage } from "./run-image.js";
import { BREACH_POINTS_TO, isBreach } from "./runners/breach.js";
import { checkRunner } from "./runners/check.js";
import { withoutTimings } from "./timings.js";
import { hashOf, judge, steadily } from "./verdict.js";

const SPARE_OUTPUT_BYTES = 1 << 20;

export type Attempt =
  | Exclude<BuildResult, { status: "built" }>
  | {
      readonly status: "ran";
      readonly image: Image;
      readonly observation: Observation;
      /** For a prebuilt ELF, which has been run there already. Null if that showed nothing. */
      readonly onTwin?: Observation | null;
      /** Why a correct core may leave another signature than the twin's. */
      readonly signatureDoubt?: string;
    };

/** Builds a program and runs it. `expected` bounds the output that is kept, and shows whether a slow run is making progress. */
export async function attempt(
  builder: Builder,
  program: Program,
  expected: Expected | undefined,
  timeLimitMs?: number,
  extras: RunExtras & Pick<ImageRun, "maxInstructions"> = {},
): Promise<Attempt> {
  checkRunner(builder.target, builder.mode);
  if (program.prebuilt) return attemptPrebuilt(builder, program, expected, timeLimitMs, extras);
  const built = await builder.build(program);
  if (built.status !== "built") return built;
  const { target, mode, tools } = builder;
  const longest = expected?.outputs.at(-1)?.length;
  const maxOutputBytes = longest === undefined ? MAX_OUTPUT_BYTES : longest + SPARE_OUTPUT_BYTES;
  const { image } = built;
  const limits = {
    ...estimateFor(builder, program, image),
    timeLimitMs,
    maxOutputBytes,
    rightOutputs: expected?.outputs,
  };
  const observation = await runImage({ ...extras, ...limits, image, target, mode, signal: tools.signal });
  return { status: "ran", image, observation: withoutTimings(observation) };
}

function verdictOf({ attack, suite }: Program, tried: Attempt, expected: Expected): Verdict {
  if (tried.status === "skipped") return tried;
  if (tried.status === "build-error")
    return { status: "build-error", reason: firstError(tried.message), detail: tried.message };
  const { observation, image } = tried;
  const onRules = suiteOf({ suite }).checksRules && judgeRules(observation);
  if (onRules) return onRules;
  const verdict = attack
    ? judgeAttack(attack, observation, expected, image.elf)
    : judge(observation, expected, image.elf);
  // A wrong printf format or a missing return is the program's fault, and must not be taken for the core's.
  const warnings = isFault(verdict) ? firstWarnings(tried.image.warnings) : [];
  return { ...verdict, detail: [verdict.detail, ...warnings].filter(Boolean).join("\n") || undefined };
}

function pointsToOf(program: Program, verdict: Verdict): string | undefined {
  if (isBreach(verdict)) return BREACH_POINTS_TO;
  return suiteOf(program).checksRules && trapsInSetUp(verdict) ? SET_UP_POINTS_TO : program.pointsTo;
}

export function resultOf(program: Program, tried: Attempt, expected: Expected): ProgramResult {
  const ran = tried.status === "ran" ? tried : undefined;
  const verdict = verdictOf(program, tried, expected);
  const hash = ran && hashOf(steadily(ran.observation, program));
  return {
    program: program.name,
    suite: program.suite ?? null,
    ...verdict,
    hash: hash === undefined ? null : formatHash(hash),
    instructions: ran?.observation.instructions ?? null,
    modelledCycles: ran?.observation.modelledCycles,
    cycles: verdict.status === "pass" ? ran?.observation.cycles : undefined,
    ...(ran?.image.elf ? imageSize(ran.image.elf) : { codeBytes: null, dataBytes: null }),
    ...(expected === ANY_OUTPUT &&
      verdict.status === "pass" &&
      !ran?.observation.signature?.length && { outputUnchecked: true as const }),
    casesLeftOut: program.casesLeftOut,
    folder: ran?.observation.folder,
    pointsTo: ran && isFault(verdict) ? pointsToOf(program, verdict) : undefined,
  };
}
