// The first line of a run that had failures: whose fault they are.
import type { Blame, ProgramResult } from "../run/record-schema.js";
import { type Paint, printable } from "./text.js";

const LEADS: Record<Blame["on"], string> = {
  setup: "The set-up is at fault",
  toolchain: "The toolchain or the program is at fault",
  core: "The core is at fault",
  undecided: "The fault cannot be placed",
};
const MOST_NAMES = 3;

export function blameLines(results: readonly ProgramResult[], paint: Paint): string[] {
  const sentences = Object.entries(LEADS).flatMap(([on, lead]) => {
    const blamed = results.filter(({ blame, knownFailure }) => blame?.on === on && knownFailure === undefined);
    const names = [...new Set(blamed.map(({ program }) => program))];
    const more = names.length > MOST_NAMES ? ` and ${names.length - MOST_NAMES} more` : "";
    const rest = ` in ${names.slice(0, MOST_NAMES).join(", ")}${more}: ${blamed[0]?.blame?.why.replace(/\.$/, "")}.`;
    return blamed.length > 0 ? [paint("bold", lead) + printable(rest)] : [];
  });
  return sentences.length > 0 ? [sentences.join(" "), ""] : [];
}
