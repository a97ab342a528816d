import { Builder, type BuildSettings, type Image, outputModeFor } from "../build/builder.js";
import { generatedStore } from "../build/generated-store.js";
import { firstError } from "../build/messages.js";
import { BuildTools } from "../build/tools.js";
import { UsageError } from "../errors.js";
import { isFile } from "../files/folders.js";
import { shippedPath } from "../files/shipped.js";
import { type Elf, readElf } from "../image/elf.js";
import { findPrograms } from "../program/find.js";
import { needsMinimalPrograms } from "../program/minimal/core.js";
import { loadProgram, type Program } from "../program/program.js";
import { attempt } from "../run/attempt.js";
import { twinKnowsPort } from "../run/golden.js";
import type { Observation } from "../run/observation.js";
import type { RunOptions } from "../run/run.js";
import { silentChannelOf } from "../run/runners/channel.js";
import { checkRunner } from "../run/runners/check.js";
import { runsOutside } from "../run/runners/outside.js";
import { chooseTarget } from "../run/session.js";
import type { Target } from "../target/load.js";
import type { RiscvTarget } from "../target/riscv.js";
import { CONSOLE_TEXT, checkConsole } from "./console.js";
import { checkCore } from "./core.js";
import { checkExit } from "./exit.js";
import { checkExtensions } from "./extensions.js";
import { type CheckResult, failed, failedWith, ok, skipped, warning } from "./finding.js";
import { checkInstructions } from "./instructions.js";
import type { Check, DoctorRecord } from "./record.js";
import { Surveyor } from "./survey.js";
import { checkTimer } from "./timer.js";
import { surveyTools } from "./tools.js";

export interface DoctorOptions
  extends Omit<RunOptions, "programs" | "mode" | "maxInstructions" | "keep" | "onProgress"> {
  /** ELF files, programs and suites to search for instructions outside the target's ISA. */
  readonly images?: readonly string[];
  readonly onCheck?: (check: Check) => void;
}

const PROBES = ["console", "failure", "timer", "helpers"] as const;
const BUILT_IN = "the built-in simulator, and not a core of yours";
const RUN_PROBES: readonly Check["name"][] = ["runner", "console", "exit", "timer"];
type Probe = (typeof PROBES)[number];

/** The console's text is the longest that any probe prints, so it sizes the output buffer of them all. */
function probe(name: Probe): Program {
  return { ...loadProgram(shippedPath("guest", "doctor", name)), name: `doctor-${name}`, outFile: CONSOLE_TEXT };
}

/** The checks, in order. Each may rely on what those before it have shown. */
class Examination {
  private builder!: Builder;
  private readonly images = new Map<Probe, Image>();
  private readonly elfs: Elf[] = [];
  private first!: Observation;
  /** Why the probes, which are C, cannot run on this target. */
  private unfit: string | undefined;
  private surveyed: Promise<CheckResult> | undefined;
  private claims: Promise<CheckResult> | undefined;

  constructor(
    private readonly tools: BuildTools,
    private readonly target: Target,
    private readonly options: DoctorOptions,
  ) {}

  private get isSilent(): boolean {
    return outputModeFor(this.target) !== "console";
  }

  private get settings(): DoctorOptions & BuildSettings {
    const { runner } = this.target;
    const seesOnlyHash = runner.kind === "command" && silentChannelOf(this.target, runner, "standalone") === undefined;
    return { ...this.options, mode: !this.isSilent ? "console" : seesOnlyHash ? "hash-alone" : "standalone" };
  }

  async compiler(programs: readonly Program[]): Promise<CheckResult> {
    this.builder = await Builder.create(this.tools, this.target, this.settings);
    for (const [index, program] of [...PROBES.map(probe), ...programs].entries()) {
      const name = PROBES[index];
      const built = await this.builder.build(program);
      if (built.status === "build-error") {
        const remedy = "Check cc and cflags; without them, the bundled Clang is used.";
        return failed(`${program.name} did not build: ${firstError(built.message)}`, remedy, built.message);
      }
      if (built.status === "skipped") {
        if (name === "helpers") continue;
        if (needsMinimalPrograms(this.target)) {
          if (name) this.unfit ??= `its probe ${built.reason}`;
          continue;
        }
        return failed(`${program.name} ${built.reason}`, "Check the sizes in [memory].");
      }
      if (name) this.images.set(name, built.image);
      if (built.image.elf) this.elfs.push(built.image.elf);
    }
    const { compiler, lacking } = this.builder;
    const works = `${compiler.bundled ? "bundled " : ""}${compiler.version} compiles and links`;
    if (lacking.length === 0) return ok(works);
    return warning(
      `${works}, but without ${lacking.join(", ")}`,
      "Use a newer compiler for C code to use the whole ISA.",
    );
  }

  instructions(given: readonly Elf[]): CheckResult {
    if (this.target.arch !== "riscv") return skipped("only RISC-V images can be searched");
    if (given.length + this.elfs.length === 0) return skipped("no C program suits this core");
    return checkInstructions(this.target, [...given, ...this.elfs]);
  }

  async runner(): Promise<CheckResult> {
    const { kind } = this.target.runner;
    checkRunner(this.target, this.builder.mode);
    if (this.unfit) return ok(kind === "builtin" ? BUILT_IN : `the ${kind} runner is set up`);
    this.first = await this.observe("console");
    const { ending, output, log, setupFault } = this.first;
    if (setupFault?.includes("runner.output")) return failed(setupFault, "Change that in the [runner] table.");
    if (ending.kind === "unreported" && !output?.length) {
      const remedy =
        "Check the [runner] table: its arguments, the image's format, and runner.output, which says where the console goes.";
      return failed(`${ending.how} before the program printed anything`, remedy, log);
    }
    return ok(kind === "builtin" ? BUILT_IN : `the ${kind} runner starts`);
  }

  console(): CheckResult {
    if (this.isSilent) return skipped("results are read from memory");
    return this.unfit ? skipped(this.unfit) : checkConsole(this.target, this.first);
  }

  async exit(): Promise<CheckResult> {
    if (this.unfit) return skipped(this.unfit);
    const [success, failure] = [this.first.ending, (await this.observe("failure")).ending];
    // An image without I/O never takes the exit.
    const image = this.isSilent ? undefined : this.images.get("console");
    return checkExit(this.target, { success, failure, image }, this.options.timeLimitMs);
  }

  async timer(): Promise<CheckResult> {
    const { target } = this;
    if (!("timer" in target) || target.timer.kind === "none") return skipped("there is none; only benchmarks need one");
    return this.unfit ? skipped(this.unfit) : checkTimer(target, await this.observe("timer"));
  }

  /** Boards are slow to load, so they are surveyed only if nothing else can run. A port's own code may be needed. */
  get surveysCore(): boolean {
    const { target } = this;
    return (
      twinKnowsPort(target) && (target.runner.kind === "command" || (runsOutside(target) && this.unfit !== undefined))
    );
  }

  core(): Promise<CheckResult> {
    const target = this.target as RiscvTarget;
    this.surveyed ??= new Surveyor(this.tools, target, this.options.timeLimitMs)
      .survey()
      .then((survey) => checkCore(target, survey, this.unfit !== undefined));
    return this.surveyed;
  }

  async extensions(): Promise<CheckResult> {
    const { tools, target } = this;
    if (target.arch !== "riscv") return skipped("only RISC-V has an ISA string");
    if (target.isa.only || this.unfit) return skipped("the core check tries each instruction");
    this.claims ??= checkExtensions(tools, target, this.settings);
    return this.claims;
  }

  /** The probes are built for the core that the file describes, so a false claim can make any of them fail. */
  async unlessFalseClaim(finding: CheckResult): Promise<CheckResult> {
    if (finding.status !== "failed") return finding;
    if (this.surveysCore && (await this.core()).status === "failed") return skipped("mend the core first");
    return (await this.extensions()).status === "failed" ? skipped("mend the extensions first") : finding;
  }

  private async observe(name: Probe): Promise<Observation> {
    const tried = await attempt(this.builder, probe(name), undefined, this.options.timeLimitMs);
    if (tried.status !== "ran") throw new Error(`${name} was built once, and then not again`);
    return tried.observation;
  }
}

/** Checks each thing that a run on a target depends on, and says what to change. */
export async function doctor(options: DoctorOptions = {}): Promise<DoctorRecord> {
  const { images = [] } = options;
  const [buildTools, target] = [new BuildTools(options), chooseTarget(options)];
  if (images.length > 0 && target.arch !== "riscv") {
    throw new UsageError(`Only RISC-V images can be searched, and ${target.name} is not RISC-V. Name no image.`);
  }
  const given = images.filter(isFile).map(readElf);
  const names = images.filter((name) => !isFile(name));
  const programs = names.length > 0 ? await findPrograms(names, target, generatedStore(buildTools.cache)) : [];

  const examination = new Examination(buildTools, target, options);
  const checks: Check[] = [];
  /** For each check that did not pass: what to say of those that need it. */
  const blockers = new Map<Check["name"], CheckResult>();
  const examined = async (name: Check["name"], examine: () => Promise<CheckResult> | CheckResult) => {
    try {
      const finding = await examine();
      const meant = RUN_PROBES.includes(name) ? await examination.unlessFalseClaim(finding) : finding;
      if (meant !== finding) blockers.set(name, meant);
      return meant;
    } catch (error) {
      if (!(error instanceof UsageError)) throw error;
      return failedWith(error);
    }
  };
  const check = async (
    name: Check["name"],
    needs: Check["name"][],
    examine: () => Promise<CheckResult> | CheckResult,
  ) => {
    let finding = needs.map((each) => blockers.get(each)).find(Boolean);
    if (finding) blockers.set(name, finding);
    else {
      finding = await examined(name, examine);
      if (finding.status === "failed") blockers.set(name, skipped(`mend the ${name} first`));
    }
    checks.push({ name, ...finding });
    options.onCheck?.({ name, ...finding });
  };
  await check("compiler", [], () => examination.compiler(programs));
  await check("instructions", given.length > 0 ? [] : ["compiler"], () => examination.instructions(given));
  await check("runner", ["compiler"], () => examination.runner());
  await check("console", ["compiler", "runner"], () => examination.console());
  await check("exit", ["compiler", "runner", "console"], () => examination.exit());
  await check("timer", ["compiler", "runner", "console", "exit"], () => examination.timer());
  // A probe that was excused by a false claim does not hold up the check that reports the claim.
  const broken = (): Check["name"][] =>
    checks.flatMap(({ name, status }) =>
      status === "failed" && !["instructions", "timer"].includes(name) ? name : [],
    );
  if (examination.surveysCore) await check("core", broken(), () => examination.core());
  if (target.arch === "riscv") await check("extensions", broken(), () => examination.extensions());
  const tools = options.target === undefined ? surveyTools() : undefined;
  return { schema: 1, kind: "doctor", target: target.name, checks, tools };
}
