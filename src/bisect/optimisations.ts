// Finds the optimisation: a pass of Clang's, or the options behind a level of GCC's.
import { BuildError, keepBuildError } from "../build/tools.js";
import type { Culprits } from "./culprits.js";
import { fewest, shortestFailing } from "./fewest.js";
import type { Pass } from "./record.js";
import { isLevel } from "./sides.js";
import { type Unit, withLastFlags } from "./trials.js";

const RUNNING_PASS = /^BISECT: running pass \((\d+)\) (.*?) on (.*?)\r?$/gm;

/** Null if no culprit is mended by skipping all of its optional passes. */
export async function findPass(culprits: Culprits): Promise<Pass | null> {
  for (const unit of culprits.units.filter(({ source }) => source.endsWith(".c"))) {
    const limitedTo = (limit: number) =>
      withLastFlags(culprits.badToolchain(unit), ["-mllvm", `-opt-bisect-limit=${limit}`]);
    const choosing = (limit: number) => (each: Unit) =>
      each === unit ? limitedTo(limit) : culprits.badToolchain(each);
    const whole = await limitedTo(-1).compile(unit.source, unit.flags, unit.lastFlags).catch(keepBuildError);
    // A compiler that crashes has still listed the passes up to the crash.
    const passes = [...(whole instanceof BuildError ? whole.message : whole.messages).matchAll(RUNNING_PASS)];
    if (passes.length === 0 || (await culprits.run(choosing(0))).status !== "pass") continue;
    if (!(await culprits.fails(choosing(passes.length)))) continue;
    const limit = await shortestFailing(passes.length, (count) => culprits.fails(choosing(count)));
    const [, , name = "", on = ""] = passes[limit - 1] ?? [];
    return { name, on, file: culprits.nameOf(unit), limit };
  }
  return null;
}

/** Undefined without a level, or if the compiler does not list what it turns on. */
export async function findOptions(culprits: Culprits): Promise<string[] | undefined> {
  const { compiler, platform, chosenFlags } = culprits.bad.toolchains.programs;
  const enabledBy = async (level: string): Promise<string[]> => {
    const command = [...compiler.command, ...platform.flags, level, "-Q", "--help=optimizers"];
    const said = await culprits.bad.tools.run(command).catch(keepBuildError);
    const listed = said instanceof BuildError ? [] : [...said.stdout.matchAll(/^ +(-f[\w-]+)\s+\[enabled\]/gm)];
    return listed.map(([, option = ""]) => option);
  };
  const always = await enabledBy("-O0");
  const opposite = (option: string): string => option.replace(/^-f(no-)?/, (_, no) => (no ? "-f" : "-fno-"));
  const isChosen = (option: string): boolean => chosenFlags.includes(option) || chosenFlags.includes(opposite(option));
  const enabled = await enabledBy(chosenFlags.findLast(isLevel) ?? "-O0");
  const options = enabled.filter((option) => !always.includes(option) && !isChosen(option));
  if (options.length === 0) return undefined;
  // GCC runs no optimisation at -O0, whatever options are added. So the level stays, and the others are turned off.
  return fewest(options, (kept) => {
    const off = options.filter((option) => !kept.includes(option)).map(opposite);
    return culprits.fails((unit) => withLastFlags(culprits.badToolchain(unit), off));
  });
}
