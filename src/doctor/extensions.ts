// Tries one instruction of each extension that the target's ISA string claims.
import { Builder, type BuildSettings } from "../build/builder.js";
import { generatedStore } from "../build/generated-store.js";
import type { BuildTools } from "../build/tools.js";
import { aboutExtension, EXTENSIONS, type Extension, familiarName } from "../isa/extensions.js";
import { hasExtension, makeIsa, unmodelledIn, withoutExtensions, withParts } from "../isa/isa.js";
import { extensionNames, formatIsaWithout } from "../isa/isa-string.js";
import { SAMPLE_NAME, sampleOf } from "../program/isa/samples.js";
import { loadProgram } from "../program/program.js";
import { requireExpected } from "../run/run.js";
import { runImage } from "../run/run-image.js";
import { judge } from "../run/verdict.js";
import { abisOf, type RiscvTarget } from "../target/riscv.js";
import { type CheckResult, failed, ok, skipped } from "./finding.js";

type Settings = BuildSettings & { readonly timeLimitMs?: number };

interface SampleRun {
  readonly outcome: "works" | "fails" | "not built";
  readonly text: string;
}

/** The start-up code switches on the floating-point unit only if it is built for one. */
const SET_UP_AT_RESET: readonly string[] = ["f", "d", "zfinx"];

/** The rest of the program is built for the base ISA, so that a false claim of one extension spoils no other's trial. */
async function runSample(
  tools: BuildTools,
  target: RiscvTarget,
  settings: Settings,
  csrs: boolean,
  extension?: Extension,
): Promise<SampleRun> {
  const { xlen, embedded } = target.isa;
  const floats = [...withParts(xlen, extension ? [extension] : [])].filter((name) => SET_UP_AT_RESET.includes(name));
  const isa = makeIsa(xlen, embedded, [...floats, ...(csrs ? ["zicsr"] : [])]);
  const plain = { ...target, isa, abi: abisOf(isa).at(-1) as string, core: { ...target.core, csrs } };
  const builder = await Builder.create(tools, plain, settings);
  const { instruction, files } = sampleOf(target.isa, extension);
  const program = loadProgram(await generatedStore(tools.cache)([SAMPLE_NAME, xlen, embedded, extension], () => files));
  const built = await builder.build(program);
  if (built.status !== "built") return { outcome: "not built", text: instruction };
  const { image } = built;
  const { timeLimitMs } = settings;
  const seen = await runImage({ image, target, mode: builder.mode, timeLimitMs, signal: tools.signal });
  const { status, reason } = judge(seen, requireExpected(program), image.elf);
  if (status === "pass") return { outcome: "works", text: instruction };
  const said = seen.ending.kind === "failure" ? seen.output?.toString().trim() : undefined;
  return { outcome: "fails", text: said || `${instruction}: ${reason}` };
}

function claimedBy({ isa, core }: RiscvTarget): Extension[] {
  const hasOwnInstructions = (name: Extension): boolean => !aboutExtension(name).parts && name !== "zicsr";
  const rest = EXTENSIONS.filter((name) => hasExtension(isa, name) && hasOwnInstructions(name));
  // First, since the others can then have a trap handler. Without machine mode, other extensions bring the only CSRs.
  return core.csrs ? ["zicsr", ...rest] : rest;
}

export async function checkExtensions(
  tools: BuildTools,
  target: RiscvTarget,
  settings: Settings,
): Promise<CheckResult> {
  const [claimed, unmodelled] = [claimedBy(target), unmodelledIn(target.isa)];
  const untried = (names: readonly string[], why: string) => (names.length > 0 ? `; ${names.join(", ")} ${why}` : "");
  const unmodelledNote = untried(unmodelled, "left out: not modelled");
  if (claimed.length === 0) return ok(`the ISA has none to try${unmodelledNote}`);
  // Other harts are parked through CSRs.
  let csrs = target.core.harts > 1;
  if ((await runSample(tools, target, settings, csrs)).outcome !== "works")
    return skipped("a program of the base ISA alone must pass first");

  const runs = new Map<Extension, SampleRun>();
  const having = (outcome: SampleRun["outcome"]) => [...runs].filter(([, run]) => run.outcome === outcome);
  for (const name of claimed) {
    const restsOnFailure = having("fails").some(([other]) => withParts(target.isa.xlen, [name]).has(other));
    if (restsOnFailure) continue;
    const run = await runSample(tools, target, settings, csrs || name === "zicsr", name);
    csrs ||= name === "zicsr" && run.outcome === "works";
    runs.set(name, run);
  }

  const failures = having("fails");
  if (failures.length === 0) {
    const unbuilt = having("not built").map(([name]) => name);
    const working = extensionNames(withoutExtensions(target.isa, unbuilt));
    return ok(
      `an instruction of each works: ${working.join(", ")}${untried(unbuilt, "could not be built")}${unmodelledNote}`,
    );
  }
  const names = failures.map(([name]) => name);
  // People wrote `m` or `c`, and not the names of their parts.
  const stated = new Set(names.map((name) => (extensionNames(target.isa).includes(name) ? name : familiarName(name))));
  const truthful = formatIsaWithout(target.isa, names);
  return failed(
    `the isa claims ${[...stated].join(", ")}, but the core does not run ${stated.size > 1 ? "them" : "it"}`,
    `If the core lacks ${stated.size > 1 ? "them" : "it"}, set isa = "${truthful}"${names.includes("zicsr") ? " and core.csrs = false" : ""}. If not, \`firstlight run isa\` shows what is wrong.`,
    failures.map(([name, { text }]) => `${name}: ${text}`).join("\n"),
  );
}
