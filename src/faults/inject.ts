// Plans a campaign, or takes one up again; runs what it lacks; and analyses it.

import { basename } from "node:path";
import { UsageError } from "../errors.js";
import type { Elf } from "../image/elf.js";
import { Arrivals } from "../jobs/arrivals.js";
import { completeJob, type JobProgress, type ShardEngine } from "../jobs/complete.js";
import { localEngine } from "../jobs/local.js";
import { readExpected } from "../program/expected.js";
import { readConsole } from "../run/evidence.js";
import { campaignSpecFor } from "../run/exec.js";
import type { Observation } from "../run/observation.js";
import { oneImage } from "../run/one-image.js";
import type { SessionOptions } from "../run/session.js";
import { withoutTimings } from "../run/timings.js";
import { machineSpecFor } from "../run/twin.js";
import { judge } from "../run/verdict.js";
import { analyze } from "./analysis/analyze.js";
import type { AnalysisRecord } from "./analysis/record.js";
import { establishCampaign, imageFor, isCampaign, openCampaign } from "./campaign/folder.js";
import type { Campaign } from "./campaign/kind.js";
import { type Design, designDigest, planOf } from "./campaign/plan.js";
import type { Sampling } from "./campaign/plan-file.js";
import { sourceDigest } from "./campaign/same-program.js";
import { type SamplingOptions, samplingFor } from "./campaign/sampling.js";
import { campaignSource } from "./campaign/source.js";
import { checkObserved, nothingToObserve, ONLY_STATUS } from "./observed.js";
import { type FaultOptions, FIRMWARE_KEYS, hangFactorOf, windowOf } from "./options.js";
import { prepare, prepared } from "./sim/experiment.js";
import { inliningWarnings, landmarksIn } from "./sim/landmarks.js";
import { REVISION, requestOf, type SimSetup } from "./sim/setup.js";

export interface InjectOptions extends Omit<SessionOptions, "programs" | "onProgress">, SamplingOptions, FaultOptions {
  /** The campaign's folder: a new one, an empty one, or that of the same campaign. */
  readonly out: string;
  /** What makes the shards. The default is `jobs` of this machine's processors. */
  readonly engine?: ShardEngine<Campaign>;
  readonly onProgress?: (progress: JobProgress) => void;
}

type InjectedProgram = Awaited<ReturnType<typeof oneImage>>;

/** Faults are held against the run without one, so that run must be right. An ELF has nothing to show whether it is. */
function requireRightOutput({ built, image }: InjectedProgram, seen: Pick<Observation, "output" | "hash">): void {
  const expected = built && !built.program.attack && readExpected(built.program);
  if (!expected) return;
  const { status, reason } = judge(withoutTimings({ ...seen, ending: { kind: "success" } }), expected, image.elf);
  if (status !== "pass")
    throw new UsageError(`Even without a fault, the output is wrong: ${reason}. \`firstlight run\` shows more.`);
}

function establish(
  design: Design,
  { target, image, built }: InjectedProgram,
  options: InjectOptions,
  warnings: readonly string[],
): Campaign {
  const about = built
    ? { program: built.program.name, target: target.name, config: built.builder.config.name }
    : { program: basename(image.path), ...(options.target !== undefined && { target: target.name }) };
  return establishCampaign(
    options.out,
    planOf(design, about, built ? sourceDigest(built) : design.image, warnings),
    image.path,
  );
}

/** What a run that --until cuts short has printed is only the start of the expected output. */
function requireRightStart({ built }: InjectedProgram, output: Buffer): void {
  const outputs = (built && readExpected(built.program)?.outputs) ?? [];
  if (outputs.length > 0 && !outputs.some((each) => each.subarray(0, output.length).equals(output)))
    throw new UsageError(
      "Even without a fault, the output up to --until is not how the program's .out file starts. Mend one of them.",
    );
}

const storedPlan = ({ out }: InjectOptions) =>
  isCampaign(out) ? openCampaign<Partial<SimSetup>>(out).plan : undefined;

/** A campaign that is already there was accepted, perhaps by a release that asked less of it. */
const mayBeSilent = (options: InjectOptions): boolean => options.selfChecking === true || isCampaign(options.out);

/** A flag takes the place of the same key of program.toml. */
function withStored(options: InjectOptions, { built }: InjectedProgram): InjectOptions {
  const stored = built?.program.inject;
  const lists = FIRMWARE_KEYS.map((key) => [key, options[key] ?? stored?.[key]]);
  return { ...options, ...Object.fromEntries(lists), selfChecking: options.selfChecking ?? stored?.self_checking };
}

async function planOnBuiltin(subject: InjectedProgram, sampling: Sampling, options: InjectOptions): Promise<Campaign> {
  const elf = subject.image.elf as Elf;
  const hasTarget = subject.built !== undefined || options.target !== undefined;
  // A campaign goes on with the processor and by the rules that it started with.
  const { machine, revision = REVISION } = storedPlan(options)?.setup ?? {};
  const mayHaveSupervisorMode = !machine || (machine.isa.others?.includes("s") ?? false);
  const spec = hasTarget ? machineSpecFor(subject.target, elf) : campaignSpecFor(elf, mayHaveSupervisorMode);
  const request = requestOf(spec, options, Math.min(REVISION, revision));
  const experiment = await prepare(elf, request, sampling, options.signal);
  const { facts } = experiment.golden;
  const { seen } = facts;
  // Only the target says whether its console escapes what it prints.
  const isConsole = subject.built?.builder.mode === "console";
  const shown = isConsole ? readConsole(seen.output as Buffer, false, subject.target) : seen;
  if (!options.until?.length) requireRightOutput(subject, shown);
  else if (isConsole) requireRightStart(subject, readConsole(facts.output, false, subject.target).output as Buffer);
  const warnings = [
    ...checkObserved(facts, mayBeSilent(options)),
    ...inliningWarnings(elf, landmarksIn(elf, request.firmware)),
  ];
  const campaign = establish(experiment.design, subject, options, warnings);
  if (designDigest(experiment.design) === campaign.plan.digest) prepared.set(campaign, experiment);
  return campaign;
}

async function planOnRtl(subject: InjectedProgram, sampling: Sampling, options: InjectOptions): Promise<Campaign> {
  const { kinds, symbols, functions, burst, registers, signal } = options;
  const [foreign] = Object.entries({ kind: kinds, symbol: symbols, function: functions, burst }).filter(
    ([, value]) => value !== undefined,
  );
  if (foreign)
    throw new UsageError(
      `--${foreign[0]} needs the built-in simulator. On RTL use --register and --time, or add --golden.`,
    );
  const named = FIRMWARE_KEYS.find((key) => options[key]?.length);
  if (named)
    throw new UsageError(
      `--${named} needs the built-in simulator, since a bench shows only its console. Add --golden, or leave it out.`,
    );
  const { from, to } = windowOf(options);
  const { designOnRtl } = await import("./rtl/plan.js");
  const design = await designOnRtl(subject.target, subject.image, {
    ...{ sampling, registers, signal, hangFactor: hangFactorOf(options) },
    window: { from, to: to ?? undefined },
    onOutput(output) {
      requireRightOutput(subject, { output });
      if (output.length === 0 && !mayBeSilent(options)) throw nothingToObserve("Print its result.");
    },
  });
  const campaign = establish(design, subject, options, design.setup.golden.outputBytes === 0 ? [ONLY_STATUS] : []);
  await (await import("./rtl/same-design.js")).requireSameOutcomes(campaign, signal);
  return campaign;
}

/** Makes a campaign's folder with its plan, or checks that the folder is that of the same campaign. */
async function planCampaign(name: string, options: InjectOptions): Promise<Campaign> {
  const sampling = samplingFor(options);
  const made = await oneImage(name, { ...options, onProgress: undefined });
  const image = isCampaign(options.out) ? imageFor(openCampaign(options.out), made.image, made.built) : made.image;
  const subject = { ...made, image };
  const { runner, name: targetName, arch } = subject.target;
  if (runner.kind === "builtin") return planOnBuiltin(subject, sampling, withStored(options, subject));
  if (runner.kind === "command" && runner.inject) return planOnRtl(subject, sampling, withStored(options, subject));
  const remedy = arch === "riscv" ? "Add --golden to use its twin on the built-in simulator" : "Choose a RISC-V target";
  const own = runner.kind === "command" ? ", or give it a [runner.inject] table" : "";
  throw new UsageError(`${targetName}'s runner cannot flip bits. ${remedy}${own}.`);
}

/** Runs a campaign of faults on a program, a folder of sources or an ELF. The same call resumes it. */
export async function inject(name: string, options: InjectOptions): Promise<AnalysisRecord> {
  const { engine = localEngine(options.jobs), confidence, signal, onProgress } = options;
  const campaign = await planCampaign(name, options);
  // The analysis keeps up with the shards, so that it does not leave the other processors idle at the end.
  const arrivals = new Arrivals();
  const analysis = analyze(campaignSource(options.out, { campaign, arrivals }), { confidence, signal });
  // Its failure is thrown below, once the engine has stopped.
  analysis.catch(() => {});
  await completeJob(campaign, engine, { signal, onProgress, onShard: (shard) => arrivals.add(shard) });
  arrivals.end();
  return analysis;
}
