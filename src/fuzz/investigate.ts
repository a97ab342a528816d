// From a failing program to a finding, or to the reason that it is none.
import { describeFinding, mismatchOf, pin, withPinning } from "./finding/describe.js";
import { countDown, handlerThatPasses, harnessThatPasses, written } from "./probes.js";
import { lengthOf } from "./program.js";
import type { Found, SearchResult } from "./record.js";
import { type Failing, Shrinker, type ShrinkSettings } from "./shrink/shrinker.js";
import type { Failure, Tester, Trial } from "./tester.js";

export type Conclusion =
  | { readonly kind: "finding"; readonly found: Found; pinned(): Promise<Found> }
  | { readonly kind: "unrepeated"; readonly failure: SearchResult["unrepeated"][number] }
  /** It only needed more time. */
  | { readonly kind: "slow" }
  /** The simulator gives up on any program of this length. */
  | { readonly kind: "too-long"; readonly instructions: number }
  /** The fault is in an instruction of the harness, which this one does without. */
  | { readonly kind: "harness"; readonly tester: Tester; readonly note: string };

const RERUNS = 2;
/** Cycles that one instruction may take, as a multiple of those of a plain loop's. */
const SLOWEST = { withSlowUnits: 32, otherwise: 3 } as const;
const [COUNTER, SCRATCH] = [10, 11];

const isTimeout = (failure: Failure): boolean => failure.kind === "no-result" && failure.isTimeout;

/** A bench with a limit on cycles stops a correct core too. So a plain loop that takes at least as long must end. */
async function endsWhenPlain(tester: Tester, { program, instructions }: Trial): Promise<boolean> {
  const hasSlowUnits = program.lines.some(({ form }) => /multiply|divide|float|sequence|trap/.test(form?.family ?? ""));
  const turns = ((hasSlowUnits ? SLOWEST.withSlowUnits : SLOWEST.otherwise) * instructions) / 2;
  const write = (code: Parameters<typeof countDown>[0]): void => countDown(code, COUNTER, SCRATCH, Math.ceil(turns));
  const { state, spare } = program;
  const control = tester.prepare(
    written(tester, write, { state: state.map((each) => ({ ...each, value: { number: 0n } })), spare }),
  );
  const failure =
    control && (await tester.run(control, { timeLimitMs: tester.pace.generousLimitMs(control.instructions) }));
  return control !== undefined && failure?.kind !== "no-result";
}

export function unrepeatedFailure(
  tester: Tester,
  { trial, failure }: Failing,
  foundIn: number,
  runs: number,
  failures: number,
): SearchResult["unrepeated"][number] {
  const imageBase64 = Buffer.from(tester.imageOf(trial)).toString("base64");
  return { ...mismatchOf(failure, tester), foundIn, runs, failures, imageBase64 };
}

export async function investigate(
  first: Failing,
  foundIn: number,
  seed: number,
  settings: ShrinkSettings,
): Promise<Conclusion> {
  const { tester, relocation } = settings;
  const { pace } = tester;
  const unrepeated = (failing: Failing, runs: number, failures: number): Conclusion => {
    if (!isTimeout(failing.failure))
      return { kind: "unrepeated", failure: unrepeatedFailure(tester, failing, foundIn, runs, failures) };
    pace.patience *= 1.5;
    return { kind: "slow" };
  };

  let [failing, failures] = [first, 1];
  const reruns = isTimeout(first.failure) ? 1 : RERUNS;
  for (let run = 0; run < reruns; run++) {
    const failure = await tester.run(first.trial, { timeLimitMs: 2 * pace.limitMs(first.trial.instructions) });
    if (failure) [failing, failures] = [{ ...first, failure }, failures + 1];
  }
  if (failures <= reruns) return unrepeated(first, reruns + 1, failures);

  const shrinker = new Shrinker(settings, failing);
  const finding = (best: Failing, isMinimal: boolean): Conclusion => {
    const history = { seed, foundIn, shrunkFrom: lengthOf(first.trial.program), isMinimal };
    const found = describeFinding(tester, best, relocation.resultsOf(tester, best.trial), history);
    return { kind: "finding", found, pinned: async () => withPinning(found, await pin(tester, best)) };
  };
  const tooLong = async ({ trial, failure }: Failing): Promise<Conclusion | undefined> =>
    failure.kind === "no-result" && !(await endsWhenPlain(tester, trial))
      ? { kind: "too-long", instructions: trial.instructions }
      : undefined;

  try {
    await shrinker.locate();
    const limited = await tooLong(shrinker.best);
    if (limited) return limited;
    await shrinker.minimise();
    const { trial } = shrinker.best;
    const failure = await tester.run(trial, { timeLimitMs: pace.generousLimitMs(trial.instructions) });
    if (!failure) return unrepeated(shrinker.best, 2, 1);
    const other = await (lengthOf(trial.program) === 0 ? harnessThatPasses : handlerThatPasses)(tester, trial.program);
    if (other) return { kind: "harness", ...other };
    return (await tooLong({ trial, failure })) ?? finding({ trial, failure }, !shrinker.wasCutShort);
  } catch (error) {
    // Ctrl-C keeps a wrong value, however far it has been shrunk. A hang has yet to be confirmed.
    if (settings.signal?.aborted && shrinker.best.failure.kind !== "no-result") return finding(shrinker.best, false);
    throw error;
  }
}
