import { UsageError } from "../errors.js";
import { findExecutable } from "../process/which.js";
import { checkRunner } from "../run/runners/check.js";
import { runsOutside } from "../run/runners/outside.js";
import { loadTarget, shippedTargetNames } from "../target/load.js";
import type { Readiness } from "./record.js";

function missingFor(name: string): Readiness[] {
  const target = loadTarget(name);
  if (!runsOutside(target)) return [];
  if (target.cc && !findExecutable(target.cc)) return [{ name, missing: `${name} needs ${target.cc}. Install it.` }];
  try {
    checkRunner(target, "console");
    return [{ name, missing: null }];
  } catch (error) {
    if (!(error instanceof UsageError)) throw error;
    return [{ name, missing: error.message }];
  }
}

/** Which of the things that need outside tools could be used on this computer. None of them is required. */
export function surveyTools(): Readiness[] {
  const hasGdb = ["gdb-multiarch", "gdb"].some(findExecutable);
  return [
    ...shippedTargetNames().flatMap(missingFor),
    { name: "debug", missing: hasGdb ? null : "debug needs GDB. Install the package gdb-multiarch." },
    {
      name: "debug panes",
      missing: findExecutable("tmux") ? null : "debug has panes only with tmux. Install the package tmux.",
    },
  ];
}
