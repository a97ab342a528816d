// What differs between the set-ups of two runs.
import { basename } from "node:path";
import type { MatrixRun } from "../run/record-schema.js";

type SetUp = Pick<MatrixRun, "provenance" | "simulator">;

function simulatorDifferences({ simulator: a }: SetUp, { simulator: b }: SetUp): string[] {
  if (!a || !b) return [];
  const changed = b.files.filter(({ sha256 }) => !a.files.some((file) => file.sha256 === sha256));
  return [
    ...(a.sources !== b.sources ? ["the simulator's sources"] : []),
    ...changed.map(({ path }) => `the simulator's file ${basename(path)}`),
  ];
}

export function differencesBetween(a: SetUp, b: SetUp): string[] {
  const named = (what: string, read: (provenance: SetUp["provenance"]) => string): string[] => {
    const [before, after] = [read(a.provenance), read(b.provenance)];
    return before === after ? [] : [`${what}: ${before} in A, ${after} in B`];
  };
  const targets = named("the target", ({ target }) => target.name);
  const isEdited = targets.length === 0 && a.provenance.target.digest !== b.provenance.target.digest;
  return [
    ...targets,
    ...(isEdited ? ["the target's settings"] : []),
    ...named("the runner", ({ target }) => target.runner),
    ...simulatorDifferences(a, b),
    ...named("the config", ({ config }) => config),
    ...named("the compiler", ({ compiler }) => compiler.version),
    ...named("the flags", ({ flags }) => flags.join(" ")),
    ...named("the output", ({ mode }) => mode),
    ...named("the runtime", ({ runtime }) => JSON.stringify(runtime ?? "unnamed")),
    ...named("Firstlight", ({ firstlight }) => firstlight),
  ];
}
