import type { CompareRecord } from "./compare-record.js";
import type { BenchRecord } from "./record.js";
import { describeRuntime } from "./runtime-version.js";

/** The order of flags can matter too, so when neither side has one of its own, both lists are given whole. */
function flagsApart(own: readonly string[], other: readonly string[]): string {
  const apart = own.filter((flag) => !other.includes(flag));
  const isReordered = apart.length === 0 && other.every((flag) => own.includes(flag));
  return (isReordered ? own : apart).join(" ");
}

export const HELPER_LIBRARY = "helper library";

const FACTS: Readonly<Record<string, (own: BenchRecord, other: BenchRecord) => unknown>> = {
  target: ({ provenance }) => provenance.target.name,
  "target's settings": ({ provenance: { target } }, other) =>
    target.name === other.provenance.target.name ? target.digest.slice(0, 12) : "",
  ISA: ({ provenance }) => provenance.target.isa,
  runner: ({ provenance }) => provenance.target.runner,
  time: ({ time }) => `${time.kind} ${time.counts}`,
  "clock, Hz": ({ time }) => time.clockHz,
  config: ({ provenance }) => provenance.config,
  defences: ({ provenance }) => provenance.defences?.join(" "),
  compiler: ({ provenance }) => provenance.compiler.version,
  [HELPER_LIBRARY]: ({ provenance }, other) => other.provenance.helpers && provenance.helpers,
  flags: (own, other) => flagsApart(own.provenance.flags, other.provenance.flags),
  runtime: ({ provenance }) => describeRuntime(provenance),
  size: ({ settings }) => settings.size,
  contexts: ({ settings }) => settings.contexts,
  iterations: ({ settings }) => settings.iterations,
  "least seconds": ({ settings }) => settings.minSeconds,
  "command file": ({ settings }) =>
    Object.entries(settings.commandFile ?? {})
      .map((pair) => pair.join("="))
      .sort()
      .join(" "),
  host: ({ provenance }) => `${provenance.hostCpu}, ${provenance.platform}`,
  Firstlight: ({ provenance }) => provenance.firstlight,
};

/** What differed in the set-up. An empty side has nothing of that kind. */
export function differencesOf(a: BenchRecord, b: BenchRecord): CompareRecord["differences"] {
  return Object.entries(FACTS)
    .map(([what, read]) => ({ what, a: String(read(a, b) ?? ""), b: String(read(b, a) ?? "") }))
    .filter((each) => each.a !== each.b);
}
