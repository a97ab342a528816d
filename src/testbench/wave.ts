// `run --wave`: runs a failing program again with a waveform, and finds the time at which it went wrong.
import { copyFileSync, createReadStream, mkdirSync } from "node:fs";
import { join, resolve } from "node:path";
import { createInterface } from "node:readline";
import { UsageError } from "../errors.js";
import { isFile } from "../files/folders.js";
import { expectationsOf } from "../image/expectations.js";
import type { Expected } from "../program/expected.js";
import { expectedOf } from "../program/expected.js";
import { attempt } from "../run/attempt.js";
import { commonLength } from "../run/difference.js";
import type { FinishedRun } from "../run/observation.js";
import { isFault, type ProgramResult } from "../run/record.js";
import type { RunOptions } from "../run/run.js";
import { chooseTarget, openSession } from "../run/session.js";

type Wave = NonNullable<ProgramResult["wave"]>;
type Moment = Omit<Wave, "file">;
type Pinned = ProgramResult & {
  readonly lockstep?: { readonly divergence: { readonly instructionLine: number } | null };
};

const WAVES_FOLDER = join(".firstlight", "waves");

function timeIn(text = ""): string | undefined {
  const [, amount, unit] = /\btime[= ] *(\d+(?:\.\d+)?) ?([fpnum]?s\b)?/.exec(text) ?? [];
  return amount && [amount, unit].filter(Boolean).join(" ");
}

async function findLine(
  path: string | undefined,
  matches: (line: string, number: number) => boolean,
  which: "first" | "last" = "first",
): Promise<string | undefined> {
  if (path === undefined || !isFile(path)) return undefined;
  const input = createReadStream(path);
  try {
    let [number, found] = [0, undefined as string | undefined];
    for await (const line of createInterface({ input })) {
      if (matches(line, ++number)) found = line;
      if (found !== undefined && which === "first") break;
    }
    return found;
  } finally {
    input.destroy();
  }
}

/** The earliest sign of trouble that has a time. */
async function momentOf(
  { folder, trace, image, observation }: FinishedRun,
  result: Pinned,
  { outputs }: Expected,
): Promise<Moment> {
  const { output = Buffer.alloc(0), ending, found = [] } = observation;
  const log = join(folder, "simulator.stderr");
  const wrongLine = result.lockstep?.divergence?.instructionLine;
  const rightBytes = Math.max(0, ...outputs.map((each) => commonLength(each, output)));
  const character = (index: number) => findLine(log, (line) => line.includes(`character ${index} at time`));
  const wrongWord = expectationsOf(image.elf)?.checks.find(
    ({ digits }, index) => digits !== (found[index] ?? digits),
  )?.address;
  const storeTo = (address: number) =>
    findLine(log, (line) => line.includes(`store to 0x${address.toString(16)} at time`), "last");
  const signs: [string, string | false | undefined][] = [
    [
      "the first wrong instruction retires",
      wrongLine !== undefined && (await findLine(trace, (_, number) => number === wrongLine)),
    ],
    ["the first wrong character is printed", rightBytes < output.length && (await character(rightBytes))],
    ["the first wrong result is stored", wrongWord !== undefined && (await storeTo(wrongWord))],
    ["the bench stops the run", "how" in ending && ending.how],
    ["the program starts to report its end", await character(output.length)],
    ["the run ends", await findLine(log, (line) => line.startsWith("bench: end: "))],
  ];
  const [event = "the end of the waveform", text] = signs.find(([, line]) => line && timeIn(line)) ?? [];
  return { event, time: timeIn(text || "") ?? null };
}

/** The name of the waveform that the target's simulator writes. */
export function requireWave(options: RunOptions): string {
  const { name, runner } = chooseTarget(options);
  if (runner.kind === "command" && runner.wave) return runner.wave;
  throw new UsageError(
    `${name} does not say how to get a waveform. Set runner.wave and runner.wave_arguments, or leave out --wave.`,
  );
}

/** Takes the options of a run and its results, and returns them with a waveform for the first that failed. */
export async function withWave<Result extends Pinned>(
  options: RunOptions,
  results: readonly Result[],
): Promise<readonly Result[]> {
  const name = requireWave(options);
  const failure = results.find((result) => isFault(result) && result.status !== "build-error");
  if (!failure) return results;
  const { builder, programs } = await openSession(options);
  const program = programs.find((each) => each.name === failure.program && (each.suite ?? null) === failure.suite);
  if (!program) return results;
  const expected = expectedOf(program);
  const file = resolve(WAVES_FOLDER, `${program.name.replace(/[^\w.-]/g, "_")}${/\.\w+$/.exec(name)?.[0] ?? ""}`);
  let wave: Wave | undefined;
  const inspect = async (run: FinishedRun): Promise<void> => {
    if (!isFile(join(run.folder, name))) return;
    mkdirSync(WAVES_FOLDER, { recursive: true });
    copyFileSync(join(run.folder, name), file);
    wave = { file, ...(await momentOf(run, failure, expected)) };
  };
  await attempt(builder, program, expected, options.timeLimitMs, { wave: true, trace: true, inspect });
  if (!wave) throw new UsageError(`${name} was never written. Check runner.wave and runner.wave_arguments.`);
  return results.map((result) => (result === failure ? { ...result, wave } : result));
}
