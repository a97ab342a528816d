// Runs an ELF that was built elsewhere. It prints no end marker of ours, so each runner is watched in the way that it allows.
import { basename } from "node:path";
import type { Builder, Image } from "../../build/builder.js";
import { UsageError } from "../../errors.js";
import { type Elf, readElf } from "../../image/elf.js";
import { expectationsOf } from "../../image/expectations.js";
import { tagOf } from "../../image/tag.js";
import { unmodelledIn } from "../../isa/isa.js";
import { type Expected, MAX_OUTPUT_BYTES } from "../../program/expected.js";
import type { Program } from "../../program/program.js";
import { semihostingCallsIn } from "../../sim/devices/semihosting.js";
import type { Target } from "../../target/load.js";
import type { Attempt } from "../attempt.js";
import { GOLDEN_LIMITS, goldenTwin, twinKnowsPort } from "../golden.js";
import { DEFAULT_TIME_LIMIT_MS, type Observation, type Prebuilt, type RunExtras } from "../observation.js";
import { type ImageRun, runImage } from "../run-image.js";
import { checkRunner } from "../runners/check.js";
import { type OutsideTarget, runsOutside } from "../runners/outside.js";
import { withoutTimings } from "../timings.js";
import { hasTwin } from "../twin.js";
import { hasOurPort, outputModeOf } from "../twin-ending.js";
import { misfitOf, unmetByCore } from "./fit.js";
import { type Rehearsal, rehearse } from "./rehearsal.js";
import { placesFor, readReport, withReporter } from "./reporter.js";
import { judgeSignature, readSignatureFile, signatureOf } from "./signature.js";

type Skip = Extract<Attempt, { status: "skipped" }>;

interface Plan {
  readonly image: Image;
  /** The ELF itself, where `image` is a copy with a reporter. */
  readonly original?: Image;
  /** Undefined for an image that reports as ours do. */
  readonly prebuilt?: Prebuilt;
  readonly read?: (observation: Observation) => Observation;
  /** Undefined where the twin's run is no evidence. */
  readonly onTwin?: Observation;
  /** It took a trap on the twin. */
  readonly traps?: boolean;
}

const STRIPPED = "It has no symbols, so a write to `tohost` cannot be seen. If it ends through HTIF, do not strip it.";

const skip = (reason: string): Skip => ({ status: "skipped", reason });

const reportsAsOurs = (elf: Elf): boolean =>
  expectationsOf(elf) !== undefined ||
  (hasOurPort(elf) && (outputModeOf(elf) !== "console" || tagOf(elf) !== undefined));

const codeOf = ({ ending }: Observation): number | string => (ending.kind === "failure" ? ending.code : ending.kind);

const hasSameResult = (a: Observation, b: Observation): boolean =>
  codeOf(a) === codeOf(b) &&
  (["output", "signature"] as const).every(
    (key) => Buffer.compare(a[key] ?? Buffer.alloc(0), b[key] ?? Buffer.alloc(0)) === 0,
  );

/** The first copy that ends on the twin as the ELF itself does. */
async function planReporter(builder: Builder, elf: Elf, act: NonNullable<Prebuilt["lastAct"]>, onTwin: Observation) {
  const { target, tools } = builder;
  if (!hasTwin(target) || !twinKnowsPort(target) || target.console.kind === "none") return undefined;
  const read = (observation: Observation): Observation => readReport(observation, elf, target, act);
  const maxInstructions = 2 * (onTwin.instructions ?? 0) + 1000 * (onTwin.signature?.length ?? 0) + 1e5;
  for (const place of placesFor(elf, target, act)) {
    const image = await withReporter(builder, elf, act, place);
    const run =
      image &&
      ({
        ...GOLDEN_LIMITS,
        maxInstructions,
        image,
        target: goldenTwin(target),
        mode: "console",
        signal: tools.signal,
      } as const);
    if (run && hasSameResult(read(await runImage(run)), onTwin)) return { image, read };
  }
  return undefined;
}

async function planOutside(builder: Builder, image: Image, rehearsal: Rehearsal | undefined): Promise<Plan | Skip> {
  const { name, runner, console, exit } = builder.target as OutsideTarget;
  const elf = image.elf as Elf;
  const lastAct = await rehearsal?.lastAct();
  const command = runner.kind === "command" ? runner : undefined;
  const hasStub = runner.kind === "gdb" || command?.gdb_arguments !== undefined;
  const usesHtif = elf.symbol("tohost") !== undefined;
  if (hasStub && (lastAct || usesHtif || semihostingCallsIn(elf).length > 0))
    return { image, prebuilt: { watch: "stub", lastAct } };
  if (lastAct?.needsHost) {
    const way = usesHtif ? "HTIF" : "semihosting";
    return skip(
      `needs ${way} for more than its exit, and ${name}'s console is ${console.kind} and its exit ${exit.kind}. With runner.gdb_arguments, Firstlight serves it`,
    );
  }
  const reporting = lastAct && rehearsal && (await planReporter(builder, elf, lastAct, rehearsal.observation));
  if (reporting) return { ...reporting, original: image };
  if (command?.memory_dump && usesHtif) return { image, prebuilt: { watch: "memory" } };
  if (command?.trace && rehearsal) return { image, prebuilt: { watch: "trace" } };
  // What fails on the twin is run all the same, and an older image of ours may have a marker.
  if (runner.kind !== "gdb" && (hasOurPort(elf) || (rehearsal && rehearsal.observation.ending.kind !== "success")))
    return { image };
  const remedy = hasStub
    ? "End it through HTIF or semihosting"
    : `Set runner.gdb_arguments${rehearsal ? " or runner.trace" : ""}`;
  return skip(
    `ends in a way that ${name}'s runner cannot see, and a simulator's exit status proves nothing. ${remedy}`,
  );
}

function unreadableBy(target: Target, elf: Elf): Skip | undefined {
  try {
    checkRunner(target, outputModeOf(elf));
    return undefined;
  } catch (error) {
    if (error instanceof UsageError) return skip(error.message.replace(/\.$/, ""));
    throw error;
  }
}

/** The image that will run in the ELF's place, and how to read its end; or why it cannot run. */
export async function planPrebuilt(builder: Builder, program: Program, timeLimitMs?: number): Promise<Plan | Skip> {
  const { target, tools } = builder;
  const path = program.image as string;
  const elf = { ...readElf(path), name: program.name };
  const misfit = misfitOf(elf, target);
  if (misfit) return skip(misfit);
  const image = { path, elf, warnings: "" };
  const isOurs = reportsAsOurs(elf) && (target.runner.kind !== "gdb" || outputModeOf(elf) !== "console");
  const rehearsal = hasTwin(target)
    ? await rehearse({
        ...{
          image,
          target: goldenTwin(target),
          mode: outputModeOf(elf),
          maxOutputBytes: MAX_OUTPUT_BYTES,
          signal: tools.signal,
        },
        timeLimitMs: runsOutside(target)
          ? Math.max(timeLimitMs ?? 0, DEFAULT_TIME_LIMIT_MS)
          : (timeLimitMs ?? DEFAULT_TIME_LIMIT_MS),
        ...(!isOurs && { isForeign: true, prebuilt: {} }),
      })
    : undefined;
  const lastTrap = rehearsal?.observation.ending.kind === "success" ? undefined : rehearsal?.lastTrap;
  const unmet = lastTrap && hasTwin(target) ? unmetByCore(elf, target, lastTrap) : undefined;
  // A core outside may have an extension that the twin lacks.
  const mayHaveIt =
    runsOutside(target) && hasTwin(target) && unmodelledIn(target.isa).length > 0 && unmet?.includes("does not model");
  if (unmet && !mayHaveIt) return skip(unmet);
  const onTwin = unmet ? undefined : rehearsal?.observation;
  if (!runsOutside(target)) return { image, onTwin };
  if (isOurs) return unreadableBy(target, elf) ?? { image, onTwin };
  return { ...(await planOutside(builder, image, rehearsal)), onTwin, traps: rehearsal?.lastTrap !== undefined };
}

export async function attemptPrebuilt(
  builder: Builder,
  program: Program,
  expected: Expected | undefined,
  timeLimitMs: number | undefined,
  extras: RunExtras,
): Promise<Attempt> {
  const plan = await planPrebuilt(builder, program, timeLimitMs);
  if ("status" in plan) return plan;
  const { image, prebuilt, read = (seen: Observation) => seen, onTwin } = plan;
  const { target, tools } = builder;
  const { signatureFile } = program.prebuilt ?? {};
  const range = signatureOf(image.elf as Elf);
  if (signatureFile && !range)
    return skip(`needs the symbols begin_signature and end_signature, to be compared with ${basename(signatureFile)}`);
  const reference = signatureFile ? readSignatureFile(signatureFile) : onTwin?.signature;
  const judged = (seen: Observation): Observation => {
    if (seen.ending.kind === "hang" && image.elf?.symbols.length === 0)
      return { ...withoutTimings(seen), log: [seen.log, STRIPPED].filter(Boolean).join("\n") };
    if (!range || seen.ending.kind !== "success") return withoutTimings(seen);
    const unknown = {
      status: "skipped",
      reason: `needs ${program.name}.reference_output, since the twin cannot make its signature`,
    } as const;
    const source = signatureFile ? "the reference" : "the twin's";
    const isKnown = reference && (signatureFile || onTwin?.ending.kind === "success");
    return {
      ...withoutTimings(seen),
      onSignature: isKnown ? judgeSignature(range, reference, seen.signature, source) : unknown,
    };
  };
  const twin = onTwin && judged(onTwin);
  // The twin's signature, compared with itself, has not been checked.
  if (twin && target.runner.kind === "builtin")
    return { status: "ran", image, observation: signatureFile ? twin : { ...twin, signature: undefined } };
  // The default is to run the image on the twin, which has been done, or cannot be.
  const length = async () => {
    const outputBytes = onTwin?.output?.length ?? 0;
    return onTwin?.instructions === undefined || onTwin.ending.kind === "hang"
      ? undefined
      : { instructions: onTwin.instructions, outputBytes };
  };
  const run: ImageRun = {
    ...extras,
    image,
    target,
    timeLimitMs,
    prebuilt,
    signal: tools.signal,
    ...(!plan.read && { length, rightOutputs: expected?.outputs }),
  };
  return {
    status: "ran",
    image: plan.original ?? image,
    observation: judged(read(await runImage(run))),
    onTwin: twin ?? null,
    signatureDoubt:
      plan.traps && !signatureFile
        ? `its signature records traps, which depend on misa and on choices that are the core's to make. Put a reference for this core in ${program.name}.signature`
        : undefined,
  };
}
