// Finds the functions, by linking both builds of each culprit and taking each function from one or the other.
import { basename, join } from "node:path";
import { withMainFor } from "../build/arch/host-main.js";
import { readObject } from "../build/object-symbols.js";
import type { Toolchain } from "../build/toolchain.js";
import type { Culprits } from "./culprits.js";
import { fewest } from "./fewest.js";
import { listFunction } from "./listing.js";
import type { Listing } from "./record.js";
import { type Part, Splice } from "./splice.js";
import { failsLike, type Outcome, type Unit, withLastFlags } from "./trials.js";

const GCC_APART = ["-fno-inline", "-fno-ipa-cp", "-fno-ipa-sra", "-fno-partial-inlining", "-fno-ipa-icf"];
const KEEP_VARIABLES = "-fkeep-persistent-storage-variables";

/** Flags that keep functions apart and calls plain, the most first. Any of them may also make the failure go away. */
const SEPARATING = {
  gcc: [[...GCC_APART, "-fno-ipa-ra"], ["-fno-ipa-ra"], ["-fno-ipa-ra"], []],
  clang: [["-fno-inline", KEEP_VARIABLES], ["-fno-inline"], [KEEP_VARIABLES], []],
  other: [[], [], [], []],
};

export interface Functions {
  readonly functions: readonly string[];
  readonly variables: readonly string[];
  readonly listings: readonly Listing[];
  readonly note?: string;
}

interface Build {
  readonly toolchainOf: (unit: Unit) => Toolchain;
  readonly outcome: Outcome;
}

const none = (why: string): Functions => ({
  functions: [],
  variables: [],
  listings: [],
  note: `No function is named: ${why}.`,
});
const shownName = ({ name }: Part): string => (name === "__real_main" ? "main" : name);

async function separatedBuilds(culprits: Culprits): Promise<{ good: Build; bad: Build; flags: string[] } | undefined> {
  for (const tier of SEPARATING.gcc.keys()) {
    const flagsFor = ({ compiler }: Toolchain): string[] => SEPARATING[compiler.family][tier] ?? [];
    const build = async (side: "goodToolchain" | "badToolchain"): Promise<Build> => {
      const toolchainOf = (unit: Unit): Toolchain => {
        const plain = culprits[side](unit);
        return withLastFlags(plain, [...flagsFor(plain), "-fno-lto"]);
      };
      return { toolchainOf, outcome: await culprits.run(toolchainOf) };
    };
    const bad = await build("badToolchain");
    const good = failsLike(culprits.failure, bad.outcome) ? await build("goodToolchain") : undefined;
    if (good?.outcome.status === "pass") return { good, bad, flags: flagsFor(culprits.bad.toolchains.programs) };
  }
  return undefined;
}

async function spliceOf(culprits: Culprits, unit: Unit, builds: readonly Build[]): Promise<Splice | undefined> {
  if (!unit.source.endsWith(".c")) return undefined;
  const objects: Buffer[] = [];
  for (const toolchain of builds.map(({ toolchainOf }) => toolchainOf(unit))) {
    const object = await toolchain.compile(unit.source, unit.flags, unit.lastFlags);
    const conventions = [toolchain.platform.mainConvention, culprits.linking.platform.mainConvention] as const;
    objects.push(readObject((await withMainFor(culprits.bad.tools, object, ...conventions)).path));
  }
  return Splice.of(objects[0] as Buffer, objects[1] as Buffer, `__bisect${culprits.units.indexOf(unit)}_`);
}

export async function findFunctions(culprits: Culprits): Promise<Functions> {
  const builds = await separatedBuilds(culprits);
  if (!builds) return none("the failure needs link-time optimisation or the link itself");
  const splices = new Map<Unit, Splice>();
  for (const unit of culprits.units) {
    const splice = await spliceOf(culprits, unit, [builds.good, builds.bad]);
    if (splice) splices.set(unit, splice);
  }
  if (splices.size === 0) return none("only C that is compiled to ELF objects can be taken apart");

  const run = async (shared: readonly Part[], fromBad: readonly Part[]): Promise<Outcome> => {
    const paths = new Map<Unit, string[]>();
    for (const [unit, splice] of splices) {
      const own = (parts: readonly Part[]) => parts.filter((part) => splice.parts.includes(part));
      const names = ["good", "bad"].map((side) => `${basename(unit.source)}.${side}.o`);
      const files = splice.objects(own(shared), own(fromBad)).map((bytes, at) => [names[at], bytes]);
      const folder = await culprits.bad.tools.cache.store(Object.fromEntries(files));
      paths.set(
        unit,
        names.map((name) => join(folder, name)),
      );
    }
    const choose = (unit: Unit): Toolchain => {
      const path = paths.get(unit)?.[0];
      return path
        ? { ...culprits.linking, compile: async () => ({ path, messages: "" }) }
        : builds.bad.toolchainOf(unit);
    };
    return culprits.run(choose, [...paths.values()].flat());
  };
  const search = async (shared: readonly Part[]) => {
    const fails = async (fromBad: readonly Part[]) => failsLike(culprits.failure, await run(shared, fromBad));
    if ((await run(shared, [])).status !== "pass" || !(await fails(shared))) return undefined;
    const parts = await fewest(shared, fails);
    // Builds that cannot call each other fail the other way round too.
    const rest = shared.filter((part) => !parts.includes(part));
    return { parts, isConfirmed: (await run(shared, rest)).status === "pass" };
  };

  const all = [...splices.values()]
    .flatMap(({ parts }) => parts)
    .sort((a, b) => Number(b.isFunction) - Number(a.isFunction));
  const outer = all.filter(({ isFunction, isGlobal }) => isGlobal || !isFunction);
  let found = await search(all);
  // Clang may change a static function's arguments and keep its name. Then each build must call its own.
  const mayDiffer =
    [culprits.good, culprits.bad].some(({ compiler }) => compiler.family === "clang") || builds.flags.length === 0;
  const isCoarse = !found?.isConfirmed && mayDiffer && outer.length < all.length;
  if (isCoarse) found = await search(outer);
  if (!found || (!found.isConfirmed && [...splices.values()].some(({ hasSplitState }) => hasSplitState)))
    return none("the two builds' functions do not work together");

  const { parts, isConfirmed } = found;
  const listings: Listing[] = [];
  for (const [unit, splice] of splices) {
    for (const part of parts.filter((each) => each.isFunction && splice.parts.includes(each))) {
      const list = (side: "good" | "bad"): Promise<string[]> => {
        const { toolchainOf, outcome } = builds[side];
        const wanted = { name: part.name, size: splice.sizeOf(part.name, side) };
        return listFunction(culprits.bad, outcome.image, wanted, toolchainOf(unit), unit);
      };
      listings.push({
        function: shownName(part),
        file: culprits.nameOf(unit),
        good: await list("good"),
        bad: await list("bad"),
      });
    }
  }
  const remarks = [
    builds.flags.includes("-fno-inline") && culprits.bad.flags.some((flag) => /^-O(?!0)/.test(flag))
      ? "The listings were compiled with -fno-inline, which keeps the failure."
      : "",
    isCoarse ? "The fault may be in a static function that is called from there." : "",
    isConfirmed
      ? ""
      : "The program also fails when only the other functions are built the bad way, so there is more to find.",
  ];
  return {
    functions: parts.filter(({ isFunction }) => isFunction).map(shownName),
    variables: parts.filter(({ isFunction }) => !isFunction).map(shownName),
    listings,
    note: remarks.filter(Boolean).join(" ") || undefined,
  };
}
