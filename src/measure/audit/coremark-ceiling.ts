// Whether a core could really have earned a CoreMark/MHz figure, and whether a wrapped counter would explain it.
import { type CoremarkRun, contextsOf } from "./coremark-log.js";
import { ticksOf } from "./coremark-ticks.js";
import { show } from "./figure.js";
import type { Flag } from "./finding.js";

/** An iteration takes over 200,000 instructions, and several times that unoptimised or with no multiplier. */
const MOST_FOR_EACH_ISSUE_SLOT = 5;
const MOST_FOR_ANY_CORE = 15;
const MOST_WHEN_HANDICAPPED = 2.5;
const FEWEST_AFTER_A_WRAP = 0.1;

function handicapOf(flags: string): string | undefined {
  if (flags.match(/(?<!\S)-O\w*/g)?.at(-1) === "-O0") return "at -O0";
  const isa = /-march=rv\d+([a-y]+)(\S*)/i.exec(flags);
  return isa && !/[mg]/i.test(isa[1] ?? "") && !/zmmul/i.test(isa[2] ?? "") ? "with no multiplier" : undefined;
}

/** What the figure would be after the two fewest wraps that bring it under `ceiling`. */
function afterWraps(perMHz: number, ticks: number, bits: number, ceiling: number): number[] {
  if (ticks >= 2 ** bits) return [];
  const fewest = Math.max(1, Math.ceil((ticks * (perMHz / ceiling - 1)) / 2 ** bits));
  const figures = [fewest, fewest + 1].map((wraps) => (perMHz * ticks) / (ticks + wraps * 2 ** bits));
  return (figures[0] ?? 0) >= FEWEST_AFTER_A_WRAP ? figures : [];
}

export interface Claim {
  /** For all contexts together. */
  readonly perMHz: number;
  readonly issueWidth: number | undefined;
  readonly cannotWrap: boolean;
}

export function checkCeiling(run: CoremarkRun, claim: Claim, flag: Flag): void {
  const { issueWidth, cannotWrap } = claim;
  const perMHz = claim.perMHz / contextsOf(run);
  const ticks = cannotWrap ? Infinity : (ticksOf(run)?.value ?? Infinity);
  const handicap = handicapOf(run.fields.flags?.text ?? "");
  const forWidth = (width: number) => Math.min(MOST_FOR_ANY_CORE, width * MOST_FOR_EACH_ISSUE_SLOT);
  const ceiling = handicap ? MOST_WHEN_HANDICAPPED : forWidth(issueWidth ?? Infinity);
  const usual = Math.min(ceiling, forWidth(issueWidth ?? 1));
  if (perMHz <= usual) return;
  const figure = `${show(perMHz, 3)} CoreMark/MHz${contextsOf(run) > 1 ? " a context" : ""}`;
  if (perMHz > ceiling) {
    const limit = handicap ? `any core ${handicap}` : issueWidth ? `a core of issue width ${issueWidth}` : "any core";
    const fix = "Check --clock and the timer's rate against a stopwatch. An emulator's time is not a core's.";
    flag(
      "unsound",
      "too-good",
      `${figure} is too good to be true: ${limit} stays under ${ceiling}.`,
      fix,
      run.fields.ticks,
    );
  }
  // A narrower counter would have wrapped so often that only an impossible figure points to it.
  for (const bits of perMHz > ceiling ? [16, 24, 32] : [32]) {
    const figures = afterWraps(perMHz, ticks, bits, usual).map((each) => show(each, 2));
    if (figures.length === 0) continue;
    const suspicion = perMHz > ceiling ? "" : ` ${figure} is beyond a single-issue core.`;
    const problem = `A ${bits}-bit counter has probably wrapped.${suspicion} The true figure would be ${figures.join(", ")} or less.`;
    const fix = `Count in 64 bits, as \`firstlight port coremark\` does${suspicion && "; or, for a wider core, give --issue-width"}.`;
    flag("unsound", "counter-wrapped", problem, fix, run.fields.ticks);
    return;
  }
}
