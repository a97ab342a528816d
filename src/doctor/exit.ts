import type { Image } from "../build/builder.js";
import type { Ending } from "../run/observation.js";
import { simulatorCommand } from "../run/runners/command.js";
import { withRunFolder } from "../run/runners/folder.js";
import { runsOutside } from "../run/runners/outside.js";
import { Tool } from "../run/runners/tool.js";
import { judgeEnding } from "../run/verdict.js";
import type { Target } from "../target/load.js";
import { describeDevice } from "./console.js";
import { type CheckResult, failed, ok, warning } from "./finding.js";

/** What guest/doctor/failure reports. */
const FAILURE_CODE = 42;

export interface ExitEvidence {
  readonly success: Ending;
  readonly failure: Ending;
  /** A program that succeeds, and takes the exit. */
  readonly image: Image | undefined;
}

const describe = (ending: Ending): string =>
  ending.kind === "success" ? "success" : (judgeEnding(ending, undefined).reason ?? "");

/** `run` stops a simulator at the program's last line, and so never sees whether the exit itself does anything. */
async function checkStopping(
  target: Target,
  name: string,
  image: Image,
  patienceMs?: number,
): Promise<CheckResult | undefined> {
  if (!runsOutside(target) || target.runner.kind !== "command" || target.exit.kind === "spin") return undefined;
  const { runner } = target;
  return withRunFolder({ image }, async (folder) => {
    const tool = await Tool.start("simulator", simulatorCommand(runner), { target, image, folder });
    try {
      const end = performance.now() + (patienceMs ?? 1000 * runner.startup_seconds);
      const trapped = () => /@@exit 00\s+(@@[A-Z]{5}\s+)?@@trap /.test(tool.streams.stdout.readLast(4096).toString());
      while (!tool.trouble() && !trapped() && performance.now() < end) await tool.process.wait(50);
      if (tool.process.exit && !trapped()) return undefined;
      return warning(
        `${name}: success and failure are told apart, but ${trapped() ? "the exit itself traps" : `the exit does not stop ${tool.name}`}`,
        "Check the [exit] table against the bench. Programs pass all the same, but a trace may be cut short.",
      );
    } finally {
      await tool.process.stop();
    }
  });
}

export async function checkExit(target: Target, seen: ExitEvidence, patienceMs?: number): Promise<CheckResult> {
  const { success, failure, image } = seen;
  const name = "exit" in target ? describeDevice(target.exit) : "the exit status";
  const remedy = 'Check the [exit] table. With kind = "spin", only the console is needed.';
  if (success.kind !== "success")
    return failed(`${name}: a program that succeeds was seen as: ${describe(success)}`, remedy);
  // An exit register can say that a program failed, but not with what code.
  const losesCode = "exit" in target && target.exit.kind === "register" && !target.marksEnd;
  if (failure.kind !== "failure" || (failure.code !== FAILURE_CODE && !losesCode)) {
    return failed(`${name}: a program that fails with code ${FAILURE_CODE} was seen as: ${describe(failure)}`, remedy);
  }
  return (
    (image && (await checkStopping(target, name, image, patienceMs))) ??
    ok(`${name}: success and failure are told apart`)
  );
}
