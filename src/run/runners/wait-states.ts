import type { Target } from "../../target/load.js";
import type { RunExtras } from "../observation.js";
import type { ProgramResult } from "../record.js";
import { isBreach } from "./breach.js";

/** Tries a failing program again without the bench's wait states, and adds to its reason if it then passes. */
export async function blameWaitStates(
  { runner }: Target,
  result: ProgramResult,
  tryWith: (extras: RunExtras) => Promise<ProgramResult>,
): Promise<ProgramResult> {
  const hasWaitStates = runner.kind === "command" && Boolean(runner.wait_arguments?.length);
  if (!hasWaitStates || result.blame?.mayBeSlow || !["core", "undecided"].includes(result.blame?.on ?? ""))
    return result;
  if ((await tryWith({ waitStates: false })).status !== "pass") return result;
  return {
    ...result,
    reason: `${result.reason}; it fails only with wait states`,
    pointsTo: isBreach(result)
      ? result.pointsTo
      : "how the core waits for a slow memory: the bus handshake, and the stalls behind it",
    blame: { on: "core", why: "the same image passes without wait states" },
    onlyWithWaitStates: true,
  };
}
