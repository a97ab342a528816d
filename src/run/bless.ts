import { Builder } from "../build/builder.js";
import { portablePart } from "../build/config.js";
import { UsageError } from "../errors.js";
import { writeAtomically } from "../files/write.js";
import { steadyPart } from "../image/varying.js";
import { allFinished } from "../process/limit.js";
import { type Expected, undoSaving } from "../program/expected.js";
import { fnv64a, hashLine } from "../program/fnv.js";
import { GENERATED_SUITES } from "../program/generated.js";
import type { Program } from "../program/program.js";
import { DEFAULT_TARGET, loadTarget } from "../target/load.js";
import { type Attempt, attempt, resultOf } from "./attempt.js";
import { type ProgramResult, runRecord } from "./record.js";
import type { BlessRecord } from "./record-schema.js";
import type { RunOptions } from "./run.js";
import { openSession } from "./session.js";

const VARIES_HINT = 'If that line holds a time or the like, name it in program.toml: varies = ["some of its text"].';

function outputOf(tried: Attempt): Buffer {
  return (tried.status === "ran" && tried.observation.output) || Buffer.alloc(0);
}

const expecting = (output: Buffer, { varies }: Program): Expected => ({
  outputs: [output],
  hashes: [fnv64a(output)],
  varies,
});

function record(program: Program, output: Buffer): string[] {
  const { stem } = program;
  const files: [string, string | Buffer][] = [[program.outFile ?? `${stem}.out`, output]];
  // The hash also tells a carriage return that the program prints from one that an editor added.
  if (program.hashFile || !undoSaving(output).equals(output)) {
    files.push([program.hashFile ?? `${stem}.hash`, hashLine(fnv64a(output))]);
  }
  for (const [path, contents] of files) writeAtomically(path, contents);
  return files.map(([path]) => path);
}

/** Records each program's output as its expected one, if the target and a quite different one both succeed and agree. */
export async function bless(options: RunOptions): Promise<BlessRecord> {
  if (!options.programs?.length)
    throw new UsageError("--bless overwrites expected outputs. Name the folders to record.");
  const { builder, programs, each } = await openSession(options);
  if (builder.mode !== "console") throw new UsageError("--bless needs the whole output. Use a target's console.");
  const generated = programs.find(({ suite = "" }) => suite in GENERATED_SUITES);
  if (generated) throw new UsageError(`${generated.name} is generated, with its output. Leave it out of --bless.`);
  const prebuilt = programs.find((program) => program.prebuilt);
  if (prebuilt)
    throw new UsageError(
      `${prebuilt.name} is built already, so no second target can agree. Save its output from run --print.`,
    );
  const second = loadTarget(builder.target.arch === "host" ? DEFAULT_TARGET : "host");
  const witness = await Builder.create(builder.tools, second, portablePart(builder));
  const written: string[] = [];

  const results = await each(async (program): Promise<ProgramResult> => {
    const tries = [builder, witness].map((using) => attempt(using, program, undefined, options.timeLimitMs));
    const [first, other] = (await allFinished(tries)) as [Attempt, Attempt];
    const output = steadyPart(outputOf(first), program.varies);
    const [own, seconded] = [first, other].map((tried) => resultOf(program, tried, expecting(output, program))) as [
      ProgramResult,
      ProgramResult,
    ];
    if (own.status !== "pass") return own;
    if (seconded.status !== "pass") {
      return {
        ...seconded,
        reason: `not recorded, since ${second.name} does not agree with ${builder.target.name}: ${seconded.reason}`,
        detail: [seconded.detail, seconded.difference && VARIES_HINT].filter(Boolean).join("\n") || undefined,
      };
    }
    written.push(...record(program, output));
    return own;
  });
  return { ...(await runRecord(builder, results)), witness: second.name, written };
}
