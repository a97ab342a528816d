import { FIRST_LIBMIN_VERSION } from "../build/libmin-form.js";
import type { Provenance } from "../run/record.js";

type Source = Pick<Provenance, "runtime">;

const versionOf = ({ runtime }: Source): number => runtime?.version ?? FIRST_LIBMIN_VERSION;

export function describeRuntime(source: Source): string {
  return `libmin ${versionOf(source)}, ${source.runtime?.form ?? "small"}`;
}

/** For two records whose libraries differ, which moves a score while the core and the compiler stay the same. */
export function runtimeWarningFor(a: Source, b: Source): string | undefined {
  if (versionOf(a) === versionOf(b)) return undefined;
  return (
    `The runtimes differ: libmin is version ${versionOf(a)} in A, and version ${versionOf(b)} on the other side. ` +
    "Work that copies memory or calls maths functions differs for that reason alone. Measure both with one Firstlight."
  );
}
